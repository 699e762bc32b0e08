import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';

const cacheFolder = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'v4l2-ffi');
const entries = new Map<string, Promise<string>>();

/**
 * The path of the cache's folder `name`, which `fill` makes on first use. The folder appears whole, by a rename, so
 * concurrent and interrupted runs need no lock. `scratch` is deleted afterwards.
 */
export function cached(name: string, fill: (folder: string, scratch: string) => Promise<void>): Promise<string> {
  const entry = entries.get(name) ?? create(name, fill);
  entries.set(name, entry);
  return entry;
}

async function create(name: string, fill: (folder: string, scratch: string) => Promise<void>): Promise<string> {
  const entry = join(cacheFolder, name);
  if (existsSync(entry)) return entry;
  console.error(`Fetching ${name} into ${cacheFolder}`);
  await mkdir(cacheFolder, { recursive: true });
  const scratch = await mkdtemp(join(cacheFolder, '.partial-'));
  try {
    const folder = join(scratch, 'entry');
    await mkdir(folder);
    await fill(folder, scratch);
    await rename(folder, entry).catch((error) => {
      if (!existsSync(entry)) throw error;
    });
    return entry;
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}
