// Runs in the guest, and prints JSON. Usage: codec.js encode ROUNDS | codec.js convert
import { execFileSync } from 'node:child_process';
import { closeSync, openSync, readSync, writeFileSync, writeSync } from 'node:fs';
import { openConverter, openEncoder } from 'v4l2-ffi/codec';
import { memoryOf } from './slow-consumer.js';

const FRAME_BYTES = 640 * 360 * 1.5;
/** The time of the short clip is taken from that of the long one, which leaves start-up out. */
const [SHORT, LONG] = [4, 104];

function writeClip(count) {
  const ramp = Uint8Array.from({ length: FRAME_BYTES + count }, (_, at) => 128 + 90 * Math.sin((at % 640) / 40));
  const frames = Array.from({ length: count }, (_, frame) => ramp.subarray(frame, frame + FRAME_BYTES));
  writeFileSync(`/tmp/clip${count}`, Buffer.concat(frames));
}

async function encode(rounds) {
  const encoder = await openEncoder({ codec: 'FWHT', width: 640, height: 360, pixelFormat: 'YU12' });
  const programs = {
    async ours(clip) {
      const [from, to] = [openSync(clip, 'r'), openSync('/tmp/ours', 'w')];
      function* frames() {
        for (const frame = new Uint8Array(FRAME_BYTES); readSync(from, frame) > 0; ) yield frame;
      }
      for await (const { data } of encoder.encode(frames())) writeSync(to, data);
      for (const fd of [from, to]) closeSync(fd);
    },
    theirs(clip) {
      const format = '-x width=640,height=360,pixelformat=YU12 --set-selection-output target=crop,width=640,height=360';
      const streaming = `--stream-mmap --stream-out-mmap --stream-from ${clip} --stream-to /tmp/theirs`;
      execFileSync('v4l2-ctl', `-d ${encoder.path} ${format} ${streaming}`.split(' '), { stdio: 'ignore' });
    },
  };
  const timeOf = async (name, count) => {
    const start = performance.now();
    await programs[name](`/tmp/clip${count}`);
    return performance.now() - start;
  };
  for (const count of [SHORT, LONG]) writeClip(count);
  await timeOf('ours', LONG);
  const times = { ours: [], theirs: [] };
  for (let round = 0; round < rounds; round++) {
    for (const name in times)
      times[name].push(((await timeOf(name, LONG)) - (await timeOf(name, SHORT))) / (LONG - SHORT));
  }
  return times;
}

async function convert() {
  const converter = await openConverter({ from: { width: 32, height: 32, pixelFormat: 'RGB3' }, to: {} });
  return memoryOf((source) => converter.convert(source), 32 * 32 * 3);
}

const [part, rounds] = process.argv.slice(2);
console.log(JSON.stringify(await { encode, convert }[part](Number(rounds))));
