import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { MAX_JSON_BYTES, parseJson } from '../../model/json-text.js';
import { printable, V4L2Error } from '../../sys/errors/error.js';
import { type Model, modelOf } from './model.js';

async function readFile(path: string | URL): Promise<Uint8Array> {
  try {
    // One byte past the limit tells that it is too large, even for a pipe.
    return await buffer(createReadStream(path, { end: MAX_JSON_BYTES }));
  } catch (cause) {
    const { code, syscall } = cause as NodeJS.ErrnoException;
    if (!code || !syscall) throw cause;
    const reason = 'the description cannot be read; give the path of a file from `v4l2 info --json`';
    throw new V4L2Error({ code, syscall, path: String(path), reason, cause });
  }
}

/** Reads a description from an object, JSON text, the bytes of a file, or the path of one. */
export async function loadModel(source: unknown): Promise<Model> {
  const isText = typeof source === 'string' && /^\s*\{/.test(source);
  const isPath = source instanceof URL || (typeof source === 'string' && !isText);
  const content = isPath ? await readFile(source) : source;
  try {
    return modelOf(typeof content === 'string' || ArrayBuffer.isView(content) ? parseJson(content) : content);
  } catch (error) {
    if (error instanceof Error) {
      error.message = printable(`Bad device description${isPath ? ` in ${source}` : ''}: ${error.message}`);
    }
    throw error;
  }
}
