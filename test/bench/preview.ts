// What twenty viewers of `v4l2 preview` cost its server, when one of them has stalled in the middle of a picture.
import { readFileSync } from 'node:fs';
import { ADDRESS, Viewer } from '../support/preview-client.js';
import { startCli } from '../support/process.js';
import { median, type Result } from './result.js';
import { onStandIn } from './rounds.js';

const VIEWERS = 20;
/** Three spells end before the server hangs up on the stalled viewer. */
const SPELL_MS = 8000;

/** Gives the slowest viewer's rate, and the server's median resident memory in MB. */
async function spell(viewers: Viewer[], pid?: number): Promise<{ fps: number; memory: number }> {
  const samples: number[] = [];
  const resident = (): number => Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1000;
  const sampler = setInterval(() => samples.push(resident()), 100);
  const end = performance.now() + SPELL_MS;
  const counts = await Promise.all(
    viewers.map(async (viewer) => {
      let count = 0;
      while (performance.now() < end) if ((await viewer.look('width=320')).frame) count++;
      return count;
    }),
  );
  clearInterval(sampler);
  return { fps: (Math.min(...counts) * 1000) / SPELL_MS, memory: median(samples) };
}

const compared = (name: string, a: number, b: number, unit: string, target = Infinity): Result => ({
  name,
  ratio: a / b,
  target,
  detail: `${a.toFixed(1)} / ${b.toFixed(1)} ${unit}`,
});

/** The camera gives 1080p YUYV at 30 fps, so a backlog would grow by 124 MB a second or more. */
export async function benchPreview(): Promise<Result[]> {
  const { child, printed } = startCli(['preview', '/dev/video0'], { env: onStandIn('1920 1080 30') });
  try {
    const [url] = await printed(ADDRESS);
    const viewers = Array.from({ length: VIEWERS }, () => new Viewer(url));
    const [stalling, ...others] = viewers;
    await spell(viewers, child.pid);
    const alone = await spell([stalling], child.pid);
    const before = await spell(viewers, child.pid);
    const stalled = await stalling.stall();
    await spell(others, child.pid);
    await spell(others, child.pid);
    const after = await spell(others, child.pid);
    stalled.destroy();
    return [
      compared('preview: memory with 20 viewers / with 1', before.memory, alone.memory, 'MB'),
      compared('preview: memory 20 s into a stall / before it', after.memory, before.memory, 'MB', 1.2),
      compared('preview: slowest rate before a stall / during it', before.fps, after.fps, 'fps', 1.1),
    ];
  } finally {
    child.kill();
  }
}
