import { type FileHandle, open, stat } from 'node:fs/promises';
import { type Contents, NO_CONTENTS } from '../../destination.js';
import { aviParser } from './avi.js';
import { mkvParser } from './mkv.js';
import { mp4Parser } from './mp4.js';
import type { ContainerParser } from './parser.js';

/** Enough for any header here. */
const HEADER_BYTES = 12;
/** An outage leaves thousands of tiny parts in an AVI file, so headers are read ahead. */
const WINDOW_BYTES = 4096;

function parserFor(start: Buffer): ContainerParser | undefined {
  if (start.toString('latin1', 4, 8) === 'ftyp') return mp4Parser();
  if (start.toString('hex', 0, 4) === '1a45dfa3') return mkvParser();
  return start.toString('latin1', 0, 4) === 'RIFF' ? aviParser() : undefined;
}

const versionOf = (path: string): Promise<string | undefined> =>
  stat(path).then(
    ({ ino, size, ctimeMs }) => `${ino} ${size} ${ctimeMs}`,
    () => undefined,
  );

async function bytesAt(file: FileHandle, at: number, length: number): Promise<Buffer> {
  return (await file.read(Buffer.alloc(length), 0, length, at)).buffer;
}

/**
 * Reads a clip back as ffmpeg writes it, since only the file can tell what came out. It keeps pace with the writing, so
 * the bytes are still in memory, and little is left to read at the end of a long recording.
 */
export class ClipReader {
  readonly #path: string;
  /** The file that was there before, which must not be taken for the clip. */
  readonly #oldVersion: string | undefined;
  #file: FileHandle | undefined;
  #parser: ContainerParser | undefined;
  /** The end of the last whole part. */
  #whole = 0;
  #reading: Promise<void> | undefined;
  #isUnreadable = false;

  private constructor(path: string, oldVersion: string | undefined) {
    this.#path = path;
    this.#oldVersion = oldVersion;
  }

  /** Call it before ffmpeg starts. */
  static async of(path: string): Promise<ClipReader> {
    return new ClipReader(path, await versionOf(path));
  }

  /** Undefined if the file may not be read, or has been moved away before its first reading. */
  contents(period: number): Contents | undefined {
    if (this.#isUnreadable) return undefined;
    return this.#parser?.contents(period) ?? NO_CONTENTS;
  }

  /** Reads what has been added. Call it only once ffmpeg has opened the file. */
  follow(): void {
    // A part that is being written may make no sense yet, and is read again next time.
    this.#reading ??= this.#read()
      .catch(() => {})
      .finally(() => {
        this.#reading = undefined;
      });
  }

  /** Reads the rest. A full disk stops ffmpeg in the middle of a frame, which `dropCutEnd` takes off. */
  async close({ dropCutEnd }: { dropCutEnd: boolean }): Promise<void> {
    await this.#reading;
    if (this.#file || (await versionOf(this.#path)) !== this.#oldVersion) this.follow();
    await this.#reading;
    // The failure that cut the file is the one to report.
    if (dropCutEnd && this.#parser) await this.#file?.truncate(this.#whole).catch(() => {});
    await this.#file?.close();
  }

  async #read(): Promise<void> {
    this.#file ??= await open(this.#path, 'r+').catch(() => undefined);
    const file = this.#file;
    this.#isUnreadable = !file;
    if (!file) return;
    const { size } = await file.stat();
    this.#parser ??= parserFor(await bytesAt(file, 0, HEADER_BYTES));
    let window = { at: -Infinity, bytes: Buffer.alloc(0) as Buffer };
    for (let at = this.#whole; this.#parser && at < size; ) {
      if (at + HEADER_BYTES > window.at + WINDOW_BYTES) window = { at, bytes: await bytesAt(file, at, WINDOW_BYTES) };
      const header = window.bytes.subarray(at - window.at, at - window.at + HEADER_BYTES);
      const { length, isPreface, isNeeded } = this.#parser.partAt(header);
      if (length === 0 || at + length > size) return;
      this.#parser.take(isNeeded ? await bytesAt(file, at, length) : header);
      at += length;
      if (!isPreface) this.#whole = at;
    }
  }
}
