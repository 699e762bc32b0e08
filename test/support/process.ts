import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { cliInProcess } from './in-process.js';

export function temporaryFolder(t) {
  const folder = mkdtempSync(join(tmpdir(), 'v4l2-ffi-'));
  t.after(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Starts a program. `done` gives its status and output, and `printed` waits for a pattern in either stream. */
export function start(program, args, options = {}) {
  const child = spawn(program, args, {
    timeout: 120_000,
    killSignal: 'SIGKILL',
    ...options,
    env: { ...process.env, ...options.env },
  });
  const chunks = [];
  let stderr = '';
  child.stdout?.on('data', (chunk) => chunks.push(chunk));
  child.stderr?.on('data', (chunk) => {
    stderr += chunk;
  });
  const done = once(child, 'close').then(([status, signal]) => {
    const bytes = Buffer.concat(chunks);
    return { status: status ?? signal, bytes, stdout: bytes.toString(), stderr };
  });
  const printed = (pattern) =>
    new Promise((resolve, reject) => {
      const check = () => {
        const match = pattern.exec(Buffer.concat(chunks).toString() + stderr);
        if (match) resolve(match);
      };
      child.stdout.on('data', check);
      child.stderr.on('data', check);
      check();
      done.then(({ stdout }) => reject(new Error(`It ended without printing ${pattern}:\n${stdout}${stderr}`)));
    });
  return { child, done, printed };
}

export const startCli = (args, options) => start(process.execPath, ['dist/cli/main.js', ...args], options);

const isEmulated = ![undefined, 'host'].includes(process.env.V4L2_TEST_GUEST);

/** Runs the command to its end: as a process on the host, and inside this process in a guest. */
export const cli = isEmulated ? cliInProcess : (...args) => startCli(args).done;

/** Runs a module that can import the package by its name. */
export const script = (source, options) => start(process.execPath, ['--input-type=module', '-e', source], options).done;
