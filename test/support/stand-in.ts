// The benchmark's preloaded stand-in gives a host with no V4L2 a /dev/video0 that streams, inside one process.
import { execFileSync } from 'node:child_process';
import { mkdirSync, renameSync } from 'node:fs';
import { resolve } from 'node:path';
import { findProgram } from '../vm/shell.js';

const compiler = process.platform === 'linux' ? (findProgram('cc') ?? findProgram('gcc-12')) : undefined;
let library: string | undefined;

export const NEEDS_STAND_IN = { skip: !compiler && 'the stand-in for a camera needs Linux and a C compiler' };

/** The variables of a program whose /dev/video0 is the stand-in. */
export function onStandIn() {
  if (!library) {
    library = resolve('.build/stand-in.so');
    mkdirSync('.build', { recursive: true });
    // It appears by a rename, since another test file may be using it.
    const partial = `${library}.${process.pid}`;
    execFileSync(compiler, ['-shared', '-fPIC', '-o', partial, 'test/bench/programs/stand-in.c']);
    renameSync(partial, library);
  }
  return { LD_PRELOAD: library, STAND_IN: '64 48 60' };
}
