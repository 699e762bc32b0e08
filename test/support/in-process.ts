// Runs the built command inside the test's own process. Under emulation a new process costs seconds.
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Writable } from 'node:stream';
import { pathToFileURL } from 'node:url';

let runs = 0;
let lastRun: Promise<unknown> = Promise.resolve();

/** Stands in for a standard stream that is redirected to a file, descriptor and all. */
function fileStream(path) {
  const fd = openSync(path, 'w');
  const write = (chunk, _encoding, done) => {
    writeSync(fd, chunk);
    done();
  };
  return Object.assign(new Writable({ write }), { fd });
}

/** Replaces properties of `process`, and gives a function that puts them back and drops new signal handlers. */
function borrowProcess(values) {
  const originals = Object.keys(values).map((name) => [name, Object.getOwnPropertyDescriptor(process, name)]);
  const handlers = ['SIGINT', 'SIGTERM', 'SIGHUP'].map((signal) => [signal, process.rawListeners(signal)]);
  const { exitCode } = process;
  for (const [name, value] of Object.entries(values)) Object.defineProperty(process, name, { value });
  process.exitCode = undefined;
  return () => {
    Object.defineProperties(process, Object.fromEntries(originals));
    process.exitCode = exitCode;
    for (const [signal, kept] of handlers) {
      for (const handler of process.rawListeners(signal)) if (!kept.includes(handler)) process.off(signal, handler);
    }
  };
}

async function run(main, args) {
  const folder = mkdtempSync(join(tmpdir(), 'v4l2-ffi-output-'));
  const [stdout, stderr] = ['stdout', 'stderr'].map((name) => fileStream(join(folder, name)));
  const restore = borrowProcess({ stdout, stderr, argv: [process.execPath, main, ...args] });
  try {
    // A module runs only once for each address.
    await import(`${pathToFileURL(main)}?run=${++runs}`);
    const bytes = readFileSync(join(folder, 'stdout'));
    const told = readFileSync(join(folder, 'stderr'), 'utf8');
    return { status: process.exitCode ?? 0, bytes, stdout: bytes.toString(), stderr: told };
  } finally {
    restore();
    for (const { fd } of [stdout, stderr]) closeSync(fd);
    rmSync(folder, { recursive: true });
  }
}

/** The command of the package in a folder. It gives what `start(...).done` gives. */
export function cliOf(folder) {
  const main = resolve(folder, 'dist/cli/main.js');
  // Calls take turns, since each borrows the standard streams.
  return (...args) => {
    const result = lastRun.then(() => run(main, args));
    lastRun = result.catch(() => {});
    return result;
  };
}

export const cliInProcess = cliOf('.');
