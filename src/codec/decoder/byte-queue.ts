/** Far more than any compressed frame. */
const MAX_FRAME_BYTES = 64 * 1024 * 1024;
const MIN_CAPACITY = 256 * 1024;

/** Bytes that are added at the end and taken from the start. What has been taken is never overwritten. */
export class ByteQueue {
  /** What is waiting. */
  bytes: Buffer = Buffer.alloc(0);

  /** Copies `data`, since a source may use its memory again. */
  append(data: Uint8Array): void {
    const waiting = this.bytes;
    if (waiting.length > MAX_FRAME_BYTES) {
      throw new RangeError(
        `No frame ends within ${MAX_FRAME_BYTES} bytes; the source must be a bare stream of this codec`,
      );
    }
    const length = waiting.length + data.length;
    if (waiting.length > 0 && waiting.byteOffset + length <= waiting.buffer.byteLength) {
      this.bytes = Buffer.from(waiting.buffer, waiting.byteOffset, length);
    } else {
      const room = waiting.length > 0 ? Math.max(MIN_CAPACITY, length + waiting.length) : length;
      this.bytes = Buffer.allocUnsafeSlow(room).subarray(0, length);
      this.bytes.set(waiting);
    }
    this.bytes.set(data, waiting.length);
  }

  take(length = this.bytes.length): Uint8Array {
    const taken = this.bytes.subarray(0, length);
    this.bytes = this.bytes.subarray(length);
    return taken;
  }
}
