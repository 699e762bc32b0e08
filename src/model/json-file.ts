import { createReadStream } from 'node:fs';
import { V4L2Error } from '../sys/errors/error.js';
import { MAX_JSON_BYTES } from './json-text.js';

/** The bytes of a stored file, for `parseJson`. If the system cannot read it, the error has `reason`. */
export async function readJsonFile(path: string | URL, reason: string): Promise<Uint8Array> {
  try {
    // One byte past the limit tells that it is too large, even for a pipe.
    return Buffer.concat(await createReadStream(path, { end: MAX_JSON_BYTES }).toArray());
  } catch (cause) {
    const { code, syscall } = cause as NodeJS.ErrnoException;
    if (!code || !syscall) throw cause;
    throw new V4L2Error({ code, syscall, path: String(path), reason, cause });
  }
}
