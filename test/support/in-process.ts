// Runs the built command, or an example, inside the test's own process. Under emulation a new process costs seconds.
import { Console } from 'node:console';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Writable } from 'node:stream';
import { pathToFileURL } from 'node:url';

const EXAMPLES = resolve('docs/examples');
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

/** Replaces the console and properties of `process`, and gives a function that puts them back and drops new signal handlers. */
function borrowProcess(values) {
  const originals = Object.keys(values).map((name) => [name, Object.getOwnPropertyDescriptor(process, name)]);
  const handlers = ['SIGINT', 'SIGTERM', 'SIGHUP'].map((signal) => [signal, process.rawListeners(signal)]);
  const { exitCode } = process;
  const { console } = globalThis;
  globalThis.console = new Console(values.stdout, values.stderr);
  for (const [name, value] of Object.entries(values)) Object.defineProperty(process, name, { value });
  process.exitCode = undefined;
  return () => {
    Object.defineProperties(process, Object.fromEntries(originals));
    process.exitCode = exitCode;
    globalThis.console = console;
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

/** Runs a module that awaits all of its work. It gives what `start(...).done` gives. */
export function runInProcess(file, args) {
  // Calls take turns, since each borrows the standard streams.
  const result = lastRun.then(() => run(file, args));
  lastRun = result.catch(() => {});
  return result;
}

/** The command of the package in a folder. */
export function cliOf(folder) {
  const main = resolve(folder, 'dist/cli/main.js');
  return (...args) => runInProcess(main, args);
}

export const cliInProcess = cliOf('.');

/** Runs a program of `docs/examples` that ends by itself. */
export const exampleInProcess = (name, ...args) => runInProcess(`${EXAMPLES}/${name}.js`, args);
