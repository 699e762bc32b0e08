import { randomUUID } from 'node:crypto';
import { fsync, type Stats } from 'node:fs';
import { type FileHandle, open, readlink, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname, isAbsolute } from 'node:path';
import { promisify, types } from 'node:util';
import { abortSignal, checkOptions } from '../../model/arguments.js';
import { show } from '../../schema/misfit.js';
import { codeOf } from '../errors.js';
import { openByteWriter } from './byte-writer.js';
import { cannotWrite, checkPath, isSpecialFile, writeFailure } from './path.js';

/** Options of `saveFile()`. Both matter only for a pipe. */
export interface SaveOptions {
  /** Gives up on a reader that has not come, or has stalled. */
  signal?: AbortSignal;
  /** Called once if a FIFO has no reader yet. */
  onWait?: () => void;
}

/** The folder is closed to us, the owner cannot be kept, or the file is a mount of its own. */
const CANNOT_REPLACE = ['EACCES', 'EPERM', 'EINVAL', 'EROFS', 'EBUSY', 'EXDEV'];

/** Where a path leads, even if nothing is there yet. Paths are not tidied, since `..` may follow a link. */
async function endOfLinks(path: string): Promise<string> {
  try {
    return await realpath(path);
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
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
    if (!old || !CANNOT_REPLACE.includes(codeOf(error) ?? '')) throw error;
    await overwrite(path, bytes, old);
  }
}

/**
 * Makes `bytes` the content of a file, whole or not at all: a reader never finds half a picture, and a full disk leaves
 * the old one. The file keeps its mode, owner and links. A FIFO, a device, a socket or `-` is written into.
 *
 * A file that cannot be swapped for a new one is overwritten in place, and still survives a full disk. That is one with
 * several hard links, another user's, a mount of its own, or one in a folder that you may not write to.
 *
 * @example
 * ```js
 * import { toJpeg } from 'v4l2-ffi/image';
 * import { saveFile } from 'v4l2-ffi/record';
 *
 * await saveFile('latest.jpg', await toJpeg(frame));
 * ```
 * @throws A `V4L2Error` with the system's code, such as `ENOSPC`, or `EPIPE` if a pipe's reader left.
 */
export async function saveFile(path: string, bytes: Uint8Array, options: SaveOptions = {}): Promise<void> {
  checkPath(path);
  if (!types.isUint8Array(bytes)) throw new TypeError(`The content must be a Uint8Array, not ${show(bytes)}`);
  checkOptions(options, 'The options', ['signal', 'onWait']);
  const stop = abortSignal(options.signal) ?? new AbortController().signal;
  if (!(await isSpecialFile(path))) {
    return saveRegular(path, bytes).catch((error) => Promise.reject(writeFailure(path, error)));
  }
  const writer = await openByteWriter(path, stop, options.onWait);
  const outcome = await writer.write(bytes).finally(() => writer.close());
  if (outcome !== 'written') throw stop.aborted ? stop.reason : cannotWrite(path, 'EPIPE', 'its reader left');
}
