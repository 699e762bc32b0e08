import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { printable, V4L2Error } from '../../sys/error.js';
import { type Model, modelOf } from './model.js';

/** Many times the largest real description. */
const MAX_BYTES = 8 * 1024 * 1024;

async function readFile(path: string | URL): Promise<Uint8Array> {
  try {
    // One byte past the limit tells that it is too large, even for a pipe.
    return await buffer(createReadStream(path, { end: MAX_BYTES }));
  } catch (cause) {
    const { code, syscall } = cause as NodeJS.ErrnoException;
    if (!code || !syscall) throw cause;
    const reason = 'the description cannot be read; give the path of a file from `v4l2 info --json`';
    throw new V4L2Error({ code, syscall, path: String(path), reason, cause });
  }
}

/** JSON starts with an ASCII character, so a zero byte beside it means UTF-16 even without a byte-order mark. */
function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const isBigEndian = first === 0xfe || first === 0;
  const encoding = isBigEndian ? 'utf-16be' : first === 0xff || second === 0 ? 'utf-16le' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new SyntaxError('it is neither UTF-8 nor UTF-16 text; save it as UTF-8');
  }
}

function parse(bytes: Uint8Array): unknown {
  if (bytes.length > MAX_BYTES) throw new RangeError(`it is larger than the limit of ${MAX_BYTES / 2 ** 20} MiB`);
  const json = decodeText(bytes).trimStart();
  if (json === '') throw new SyntaxError('it is empty');
  try {
    return JSON.parse(json);
  } catch (error) {
    const { message } = error as SyntaxError;
    const position = /at position (\d+)$/.exec(message)?.[1];
    const line = position === undefined ? '' : ` (line ${json.slice(0, Number(position)).split('\n').length})`;
    throw new SyntaxError(`it is not JSON: ${message}${line}`);
  }
}

/** Reads a description from an object, JSON text, the bytes of a file, or the path of one. */
export async function loadModel(source: unknown): Promise<Model> {
  const isText = typeof source === 'string' && /^\s*\{/.test(source);
  const isPath = source instanceof URL || (typeof source === 'string' && !isText);
  const content = isPath ? await readFile(source) : isText ? Buffer.from(source) : source;
  try {
    return modelOf(content instanceof Uint8Array ? parse(content) : content);
  } catch (error) {
    if (error instanceof Error) {
      error.message = printable(`Bad device description${isPath ? ` in ${source}` : ''}: ${error.message}`);
    }
    throw error;
  }
}
