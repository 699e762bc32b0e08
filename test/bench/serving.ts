// What `mjpegHandler` costs beside ustreamer, when both serve the photograph as 1080p MJPG at 30 fps over loopback.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../support/preview-client.js';
import { photograph } from './photograph.js';
import type { Result } from './result.js';
import { node, onStandIn, ROUNDS, ratioOf } from './rounds.js';

/** At 30 calls a second, V8 takes about a minute to optimise the code. That minute is reported on its own. */
const WARM_UP_MS = 60_000;
const ROUND_MS = 3000;
const USTREAMER = 'ustreamer -d /dev/video0 -m JPEG -c HW -r 1920x1080 -s 127.0.0.1 -p'.split(' ');
const ignored = Buffer.alloc(2 ** 20);

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

async function viewer(port: number): Promise<Socket> {
  const socket = connect({ port, host: '127.0.0.1', onread: { buffer: ignored, callback: () => true } });
  await once(socket, 'connect');
  socket.on('error', () => {}).write('GET /stream HTTP/1.1\r\nHost: localhost\r\n\r\n');
  return socket;
}

/** Milliseconds of CPU in all threads of a process, the kernel's share included. */
function cpuOf(pid?: number): number {
  const nanoseconds = (task: string): number =>
    Number.parseInt(readFileSync(`/proc/${pid}/task/${task}/schedstat`, 'utf8'), 10);
  return readdirSync(`/proc/${pid}/task`).reduce((sum, task) => sum + nanoseconds(task), 0) / 1e6;
}

/** Gives a server's CPU milliseconds for each picture that a viewer got: in the warm-up, then round by round. */
async function costOf([program, ...args]: string[], count: number): Promise<number[]> {
  const { jpeg } = photograph();
  const port = await freePort();
  const env = { ...onStandIn('1920 1080 30'), PATH: process.env.PATH, STAND_IN_FRAME: jpeg };
  const child = spawn(program, [...args, String(port)], { env, stdio: 'ignore' });
  // A failure of the other server ends this process before `finally` is reached.
  process.once('exit', () => child.kill());
  const viewers: Socket[] = [];
  const pictures = (): number => viewers.reduce((sum, { bytesRead }) => sum + bytesRead, 0) / statSync(jpeg).size;
  try {
    while (viewers.length < count) viewers.push(await eventually(() => viewer(port).catch(() => undefined)));
    const costs: number[] = [];
    for (const span of [WARM_UP_MS, ...Array(ROUNDS).fill(ROUND_MS)]) {
      const before = { cpu: cpuOf(child.pid), pictures: pictures() };
      await sleep(span);
      const delivered = pictures() - before.pictures;
      if (delivered < (count * 15 * span) / 1000) throw new Error(`${program} delivered under half of the pictures`);
      costs.push((cpuOf(child.pid) - before.cpu) / delivered);
    }
    return costs;
  } finally {
    for (const socket of viewers) socket.destroy();
    child.kill();
  }
}

/** The two servers run at the same time, so that whatever else loads the machine weighs on both. */
export async function benchServing(): Promise<Result[]> {
  const hasUstreamer = !spawnSync('ustreamer', ['--version']).error;
  const results: Result[] = [];
  for (const [count, name, target] of [
    [1, 'serving 1080p MJPG to 1 viewer / ustreamer', 1.5],
    [10, 'serving 1080p MJPG to 10 viewers / ustreamer', 1],
  ] as const) {
    const [ours, theirs] = hasUstreamer
      ? await Promise.all([costOf(node('mjpeg.js'), count), costOf(USTREAMER, count)])
      : [];
    results.push(
      ratioOf(name, ours?.slice(1), theirs?.slice(1), target),
      ratioOf('  the same, in the first minute', ours?.slice(0, 1), theirs?.slice(0, 1)),
    );
  }
  return results;
}
