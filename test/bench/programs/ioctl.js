// A typed QUERYCAP beside a bare koffi call, in turns. Prints JSON: microseconds a call, for each round.
import { openSync } from 'node:fs';
import koffi from 'koffi';
import { ioctlSync, layoutOf, requestOf, VIDIOC_QUERYCAP, v4l2_capability } from 'v4l2-ffi/raw';

const [ROUNDS, WARM_UP_ROUNDS, CALLS] = [21, 10, 10_000];

const fd = openSync('/dev/video0', 'r+');
const ioctl = koffi.load(null).func('int ioctl(int, unsigned long, void *)');
const request = requestOf(VIDIOC_QUERYCAP, process.arch);
const buffer = Buffer.alloc(layoutOf(v4l2_capability, process.arch).size);

function bare() {
  for (let left = CALLS; left > 0; left--) if (ioctl(fd, request, buffer) !== 0) throw new Error('QUERYCAP failed');
}

function typed() {
  for (let left = CALLS; left > 0; left--) if (ioctlSync(fd, VIDIOC_QUERYCAP).card === '') throw new Error('no card');
}

function time(run) {
  const start = performance.now();
  run();
  return ((performance.now() - start) * 1000) / CALLS;
}

const rounds = Array.from({ length: WARM_UP_ROUNDS + ROUNDS }, () => ({ bare: time(bare), typed: time(typed) }));
console.log(JSON.stringify(rounds.slice(WARM_UP_ROUNDS)));
