import assert from 'node:assert/strict';
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';

const OURS = /\/dev\/(video|vbi|radio|swradio|v4l-touch|v4l-subdev|media)\d|dmabuf/;

/** A descriptor may be closed between the listing and the reading. */
function orNothing(read) {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const targetOf = (fd, pid: number | 'self' = 'self') => orNothing(() => readlinkSync(`/proc/${pid}/fd/${fd}`));

/** What each open descriptor leads to. */
export function descriptors(pid: number | 'self' = 'self') {
  return readdirSync(`/proc/${pid}/fd`).flatMap((fd) => targetOf(fd, pid) ?? []);
}

export function mappings() {
  return readFileSync('/proc/self/maps', 'utf8').trim().split('\n');
}

/** The epoll descriptors, less that of each thread's event loop, which watches an eventfd as none of ours does. */
function epollsOfOurs() {
  return readdirSync('/proc/self/fd').filter((fd) => {
    if (!targetOf(fd)?.includes('eventpoll')) return false;
    const members = orNothing(() => readFileSync(`/proc/self/fdinfo/${fd}`, 'utf8').match(/(?<=^tfd: +)\d+/gm) ?? []);
    return members?.every((member) => !targetOf(member)?.includes('eventfd'));
  });
}

/** The descriptors and mappings that the package could be holding. */
export function held() {
  return {
    nodes: descriptors().filter((target) => OURS.test(target)),
    epolls: epollsOfOurs().length,
    mapped: mappings().filter((line) => OURS.test(line)),
  };
}

/** Runs `work`, and fails if it leaves a descriptor or a mapping behind. */
export async function leavingNothing(work) {
  const before = held();
  await work();
  assert.deepEqual(held(), before);
}
