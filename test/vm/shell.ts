import { type ExecFileOptions, execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** Runs a program and resolves to its stdout. If it fails, the error holds all that it printed. */
export function run(program: string, args: readonly string[], options: ExecFileOptions = {}): Promise<string> {
  return new Promise((resolve, reject) => {
    execFile(program, args, { maxBuffer: 1 << 26, ...options, encoding: 'utf8' }, (error, stdout) => {
      if (error) reject(new Error(`${error.message}${stdout}`));
      else resolve(stdout);
    }).stdin?.end();
  });
}

/** Where `program` is installed. The sbin folders count, although a user's PATH leaves them out. */
export function findProgram(program: string): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/sbin'];
  return folders.map((folder) => join(folder, program)).find((path) => existsSync(path));
}

/** `word` as one literal word of a shell script. */
export function quote(word: string): string {
  return `'${word.replaceAll("'", `'\\''`)}'`;
}
