import assert from 'node:assert/strict';
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';

const OURS = /\/dev\/(video|vbi|radio|swradio|v4l-touch|v4l-subdev|media)\d|dmabuf/;

/** What each open descriptor leads to. */
export function descriptors(pid: number | 'self' = 'self') {
  return readdirSync(`/proc/${pid}/fd`).flatMap((fd) => {
    try {
      return [readlinkSync(`/proc/${pid}/fd/${fd}`)];
    } catch {
      return [];
    }
  });
}

export function mappings() {
  return readFileSync('/proc/self/maps', 'utf8').trim().split('\n');
}

/** The descriptors and mappings that the package could be holding. */
export function held() {
  const open = descriptors();
  return {
    nodes: open.filter((target) => OURS.test(target)),
    epolls: open.filter((target) => target.includes('eventpoll')).length,
    mapped: mappings().filter((line) => OURS.test(line)),
  };
}

/** Runs `work`, and fails if it leaves a descriptor or a mapping behind. */
export async function leavingNothing(work) {
  const before = held();
  await work();
  assert.deepEqual(held(), before);
}
