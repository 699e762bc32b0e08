import { readdir } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import { cached } from './cache.js';
import { unpackPackages } from './debian.js';
import { findProgram } from './shell.js';

export interface HostTool {
  path: string;
  /** The environment in which the tool finds its libraries. */
  env: NodeJS.ProcessEnv;
  /** Where the tool's package is unpacked, unless the host has it installed. */
  root?: string;
}

/** The host's `program`, or else a copy of it from `debianPackage`, unpacked into the cache. */
export async function hostTool(program: string, debianPackage: string): Promise<HostTool> {
  const installed = findProgram(program);
  if (installed) return { path: installed, env: process.env };

  const root = await cached(`tool-${debianPackage}`, (folder, scratch) =>
    unpackPackages({ packages: [debianPackage] }, folder, scratch),
  );
  const libraries = (await readdir(join(root, 'usr/lib')))
    .filter((folder) => folder.includes('-linux-'))
    .map((folder) => join(root, 'usr/lib', folder));
  const env = { ...process.env, LD_LIBRARY_PATH: libraries.join(delimiter) };
  return { path: join(root, 'usr/bin', program), env, root };
}
