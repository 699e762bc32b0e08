import { CUT, type JpegFault } from '../../../model/jpeg/markers.js';

/** By the numbers of ./assembly/intervals.ts. */
const DATA_FAULTS: Readonly<Record<number, JpegFault>> = {
  1: { fault: 'its data ends before its last block, so it is cut short or has lost a part' },
  2: { fault: 'its compressed data is corrupt' },
  3: { fault: 'its compressed data is corrupt: a marker is missing or out of place' },
};

/** The error for a frame that has a fault. Its code lets a loop tell it from a mistake in the options. */
export function damagedJpeg({ fault }: JpegFault, options?: ErrorOptions): RangeError {
  return Object.assign(new RangeError(`The JPEG frame is damaged: ${fault}`, options), { code: 'EBADMSG' });
}

/** Throws if a kernel found a fault. Without an end marker, data that ends early has plainly been cut. */
export function checkData(status: number, hasEnd: boolean): void {
  if (status !== 0) throw damagedJpeg(status === 1 && !hasEnd ? CUT : (DATA_FAULTS[status] as JpegFault));
}
