import { readJsonFile } from '../../model/json-file.js';
import { parseJson } from '../../model/json-text.js';
import { printable } from '../../sys/errors/error.js';
import { type Model, modelOf } from './model.js';

const UNREADABLE = 'the description cannot be read; give the path of a file from `npx v4l2 info --json`';

/** Reads a description from an object, JSON text, the bytes of a file, or the path of one. */
export async function loadModel(source: unknown): Promise<Model> {
  const isText = typeof source === 'string' && /^\s*\{/.test(source);
  const isPath = source instanceof URL || (typeof source === 'string' && !isText);
  const content = isPath ? await readJsonFile(source, UNREADABLE) : source;
  try {
    return modelOf(typeof content === 'string' || ArrayBuffer.isView(content) ? parseJson(content) : content);
  } catch (error) {
    if (error instanceof Error) {
      error.message = printable(`Bad device description${isPath ? ` in ${source}` : ''}: ${error.message}`);
    }
    throw error;
  }
}
