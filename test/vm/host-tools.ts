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

/** The host's `program`, or else a copy of it in the cache. */
export async function hostTool(program: string, debianPackage: string): Promise<HostTool> {
  const installed = findProgram(program);
  return installed ? { path: installed, env: process.env } : unpackedTool(program, debianPackage);
}

/** `program` from `debianPackage`, unpacked into the cache with its own libraries. */
export async function unpackedTool(program: string, debianPackage: string): Promise<HostTool> {
  // The C library must be the one that belongs to the host's loader.
  const request = { packages: [debianPackage], without: ['libc6'] };
  const root = await cached(`host-${debianPackage}`, (folder, scratch) => unpackPackages(request, folder, scratch));
  const libraries = (await readdir(join(root, 'usr/lib')))
    .filter((folder) => folder.includes('-linux-'))
    .map((folder) => join(root, 'usr/lib', folder));
  const env = { ...process.env, LD_LIBRARY_PATH: libraries.join(delimiter) };
  return { path: join(root, 'usr/bin', program), env, root };
}
