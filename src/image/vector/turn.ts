// Turning and mirroring. Each copy out of the kernels' memory has a cost of its own, so they are made few and long.
import { copyRows } from '../layout.js';
import type { Placement, Turn } from '../pipeline/engine.js';
import { AT, type Kernels } from './kernels.js';

/** How many columns are made into rows at a time, and the most rows that are gathered for that. */
const COLUMNS = 32;
const MOST_ROWS = 2048;
/** The kernels write up to this far past the end of a row. */
const OVERRUN = 32;

function mirroring(kernels: Kernels, { bytes, origin, down, width, pixelSize }: Placement): Turn {
  const rowBytes = width * pixelSize;
  const most = Math.floor((AT.end - AT.turned - OVERRUN) / rowBytes);
  const turned = { data: kernels.bytes.subarray(AT.turned), stride: rowBytes };
  return ({ data, stride }, top, count) => {
    for (let done = 0; done < count; done += most) {
      const rows = Math.min(most, count - done);
      const part = { data: data.subarray(done * stride), stride };
      const isInside = data.buffer === kernels.bytes.buffer;
      if (!isInside) copyRows(part, rowBytes, rows, kernels.bytes, AT.gathered, rowBytes);
      const [from, step] = isInside ? [part.data.byteOffset, stride] : [AT.gathered, rowBytes];
      // Rows that go upward are taken last first, so that they still leave in one copy.
      const first = down < 0 ? rows - 1 : 0;
      kernels.mirror(from + first * step, Math.sign(down) * step, AT.turned, rowBytes, rows, pixelSize, AT.turnPattern);
      const start = origin + (top + done + first) * down - rowBytes + pixelSize;
      copyRows(turned, rowBytes, rows, bytes, start, Math.abs(down));
    }
  };
}

function transposing(kernels: Kernels, { bytes, origin, across, down, width, height, pixelSize }: Placement): Turn {
  const rowBytes = width * pixelSize;
  // A multiple of 8, since V8 copies to shared memory a byte at a time unless both sides are aligned.
  const most = Math.min(MOST_ROWS, Math.floor((AT.turned - AT.gathered) / rowBytes) & ~7);
  let gathered = 0;

  const flush = (top: number): void => {
    const length = gathered * pixelSize;
    const stride = length + OVERRUN;
    const runs = Array.from({ length: Math.min(width, COLUMNS) }, (_, index) =>
      kernels.bytes.subarray(AT.turned + index * stride, AT.turned + index * stride + length),
    );
    const first = down < 0 ? gathered - 1 : 0;
    const [from, step] = [AT.gathered + first * rowBytes, Math.sign(down) * rowBytes];
    for (let x = 0, to = origin + (top + first) * down; x < width; x++, to += across) {
      if (x % COLUMNS === 0) {
        const columns = Math.min(COLUMNS, width - x);
        kernels.transpose(from + x * pixelSize, step, AT.turned, stride, columns, gathered, pixelSize);
      }
      bytes.set(runs[x % COLUMNS] as Uint8Array, to);
    }
    gathered = 0;
  };

  return ({ data, stride }, top, count) => {
    for (let done = 0; done < count; ) {
      const rows = Math.min(most - gathered, count - done);
      const part = { data: data.subarray(done * stride), stride };
      copyRows(part, rowBytes, rows, kernels.bytes, AT.gathered + gathered * rowBytes, rowBytes);
      gathered += rows;
      done += rows;
      if (gathered === most || top + done === height) flush(top + done - gathered);
    }
  };
}

/** Turns pixels of 1, 3 or 4 bytes. It is valid until the next is made. */
export function vectorTurner(kernels: Kernels, placement: Placement): Turn {
  return (placement.transposed ? transposing : mirroring)(kernels, placement);
}
