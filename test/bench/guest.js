// Runs every capture loop in turn, round after round, inside the guest. Prints JSON: each loop's results.
// Usage: guest.js ROUNDS FLOOR PEER_FOLDER [LOOP...]
import { execFileSync } from 'node:child_process';
import { listDevices, open } from 'v4l2-ffi';

const [rounds, floor, peer, ...wanted] = process.argv.slice(2);
const cameras = (await listDevices()).filter(({ kind }) => kind === 'camera').map(({ path }) => path);
const COUNTS = ['100', '300'];

const node = (...args) => [process.execPath, 'test/bench/loop.js', ...COUNTS, ...args];
const ours = (kind, count = 1) => node(kind, ...cameras.slice(0, count));
const usual = { width: 640, height: 360, fps: 60 };
// vivid offers 1080p at no more than 30 fps, and drawing for eight devices must leave the guest some time.
const loops = {
  c: [usual, [floor, ...COUNTS]],
  peer: [usual, node('peer', peer)],
  bare: [usual, node('bare')],
  zeroCopy: [usual, ours('zero-copy')],
  copy: [usual, ours('copy')],
  at360p: [{ ...usual, fps: 30 }, ours('zero-copy')],
  at1080p: [{ width: 1920, height: 1080, fps: 30 }, ours('zero-copy')],
  oneDevice: [{ width: 320, height: 180, fps: 30 }, ours('zero-copy')],
  eightDevices: [{ width: 320, height: 180, fps: 30 }, ours('zero-copy', 8)],
};

const results = {};
for (let round = 0; round < Number(rounds); round++) {
  for (const name of wanted) {
    const [{ fps, ...size }, [program, ...args]] = loops[name];
    for (const path of cameras) {
      const camera = await open(path);
      await camera.setFormat({ ...size, pixelFormat: 'YUYV' });
      await camera.setFrameRate(fps);
      await camera.close();
    }
    results[name] = [...(results[name] ?? []), JSON.parse(execFileSync(program, args, { encoding: 'utf8' }))];
  }
}
console.log(JSON.stringify(results));
