import { randomUUID } from 'node:crypto';
import { fsync, type Stats } from 'node:fs';
import { type FileHandle, open, readlink, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname, isAbsolute } from 'node:path';
import { promisify } from 'node:util';
import { openSink } from './sink.js';
import { cannotWrite, isSpecial } from './target.js';

/** The folder is closed to us, the owner cannot be kept, or the file is a mount of its own. */
const CANNOT_REPLACE = ['EACCES', 'EPERM', 'EINVAL', 'EROFS', 'EBUSY', 'EXDEV'];

/** Where a path leads, even if nothing is there yet. Paths are not tidied, since `..` may follow a link. */
async function endOfLinks(path: string): Promise<string> {
  try {
    return await realpath(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    const link = await readlink(path).catch(() => undefined);
    return link === undefined ? path : endOfLinks(isAbsolute(link) ? link : `${dirname(path)}/${link}`);
  }
}

/** Writes beside the target and renames, so that a reader finds either the old file or the whole new one. */
async function replace(target: string, bytes: Uint8Array, old: Stats | undefined): Promise<void> {
  const draft = `${dirname(target)}/.${randomUUID()}.part`;
  const file = await open(draft, 'wx', old ? 0o600 : 0o666);
  try {
    if (old) {
      await file.chown(old.uid, old.gid);
      await file.chmod(old.mode);
    }
    await file.writeFile(bytes);
    // Yarn's Plug'n'Play has no `FileHandle.sync()`.
    await promisify(fsync)(file.fd);
    await rename(draft, target);
  } finally {
    await file.close();
    await rm(draft, { force: true });
  }
}

async function writeRange(file: FileHandle, bytes: Uint8Array, start: number, end: number): Promise<void> {
  for (let at = start; at < end; ) at += (await file.write(bytes, at, end - at, at)).bytesWritten;
}

/** What makes the file longer goes first, so that a full disk still leaves the old content. */
async function overwrite(target: string, bytes: Uint8Array, old: Stats): Promise<void> {
  const file = await open(target, 'r+');
  let size = old.size;
  try {
    await writeRange(file, bytes, old.size, bytes.length);
    await writeRange(file, bytes, 0, Math.min(old.size, bytes.length));
    size = bytes.length;
  } finally {
    await file.truncate(size).finally(() => file.close());
  }
}

async function saveRegular(path: string, bytes: Uint8Array): Promise<void> {
  const old = await stat(path).catch(() => undefined);
  // A new file would leave its other names behind.
  if (old && old.nlink !== 1) return overwrite(path, bytes, old);
  try {
    await replace(await endOfLinks(path), bytes, old);
  } catch (error) {
    if (!old || !CANNOT_REPLACE.includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
    await overwrite(path, bytes, old);
  }
}

/** Makes `bytes` the content of a regular file, which keeps its mode, owner and links. Anything else is written into. */
export async function saveFile(path: string, bytes: Uint8Array, stop: AbortSignal): Promise<void> {
  if (!(await isSpecial(path))) {
    return saveRegular(path, bytes).catch((error) => Promise.reject(cannotWrite(path, error)));
  }
  const sink = await openSink(path, stop);
  const isWhole = await sink.write(bytes).finally(() => sink.close());
  if (!isWhole) throw stop.aborted ? stop.reason : cannotWrite(path, 'its reader left');
}
