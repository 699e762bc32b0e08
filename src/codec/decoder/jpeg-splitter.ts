import { checkPacket } from '../packets/packet.js';
import type { Parsed, SourceParser } from '../run/strategy.js';
import { ByteQueue } from './byte-queue.js';

/** The marker that starts a picture, and the first byte of the next marker. */
const START = Buffer.of(0xff, 0xd8, 0xff);

/** Whether the marker that ends a picture comes last before `at`, apart from padding. */
function followsEnd(bytes: Uint8Array, at: number): boolean {
  let end = at;
  while (bytes[end - 1] === 0) end--;
  return bytes[end - 2] === 0xff && bytes[end - 1] === 0xd9;
}

/** Cuts JPEG pictures that follow one another into one packet each. A thumbnail stays inside its picture. */
export class JpegSplitter implements SourceParser<Uint8Array> {
  readonly #queue = new ByteQueue();

  parse(value: unknown): Parsed<Uint8Array> {
    const packet = checkPacket(value, 'JPEG');
    if (!packet) return [];
    const queue = this.#queue;
    let from = Math.max(1, queue.bytes.length - START.length + 1);
    queue.append(packet.item);
    const pictures: Parsed<Uint8Array> = [];
    for (let at = queue.bytes.indexOf(START, from); at >= 0; at = queue.bytes.indexOf(START, from)) {
      const isBorder = followsEnd(queue.bytes, at);
      if (isBorder) pictures.push(this.#cut(at));
      from = isBorder ? 1 : at + 1;
    }
    return pictures;
  }

  flush(): Parsed<Uint8Array> {
    const { length } = this.#queue.bytes;
    return length > 0 ? [this.#cut(length)] : [];
  }

  #cut(length: number): Parsed<Uint8Array>[number] {
    const isWhole = START.equals(this.#queue.bytes.subarray(0, START.length)) && followsEnd(this.#queue.bytes, length);
    const item = this.#queue.take(length);
    return isWhole ? { item, timestamp: undefined } : undefined;
  }
}
