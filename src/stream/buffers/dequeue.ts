import type { Abi } from '../../schema/abi.js';
import type { Composite, Encodable, Fields } from '../../schema/index.js';
import { viewOf } from '../../schema/type.js';
import { Call } from '../../sys/call.js';
import type { Handle } from '../../sys/seam.js';
import { v4l2_buffer, v4l2_plane } from '../../uapi/videodev2/buffers.js';
import { timeval, VIDEO_MAX_PLANES } from '../../uapi/videodev2/common.js';
import { VIDIOC_DQBUF } from '../../uapi/videodev2/ioctls.js';
import { V4L2_TYPE_IS_MULTIPLANAR } from '../../uapi/videodev2/macros.js';

/** What the driver says about a buffer that it gives back. None of it has been checked. */
export interface Report {
  index: number;
  flags: number;
  field: number;
  sequence: number;
  seconds: number;
  microseconds: number;
  /** For each plane, where its payload starts and ends. */
  readonly starts: number[];
  readonly ends: number[];
}

function offsetsOf<F extends Fields>(type: Composite<F>, abi: Abi): Record<keyof F, number> {
  return type.codec(abi).offsets as Record<keyof F, number>;
}

/** The `m` of a buffer for the driver to describe. With the most planes, no count that it leaves can reach past them. */
export function roomForPlanes(type: number): Encodable<typeof v4l2_buffer>['m'] {
  return V4L2_TYPE_IS_MULTIPLANAR(type) ? { planes: Array(VIDEO_MAX_PLANES).fill({}) } : {};
}

/**
 * Prepares `DQBUF` for a queue. The returned function gives 0 and fills in `report`, or gives an error number. It runs
 * for every frame, so it reads only the fields that it needs, and allocates nothing.
 */
export function prepareDequeue(handle: Handle, type: number, memory: number, report: Report): () => number {
  const call = new Call(handle, VIDIOC_DQBUF, { type, memory, m: roomForPlanes(type) });
  const { view, abi } = call;
  const { index, flags, field, sequence, bytesused, timestamp } = offsetsOf(v4l2_buffer, abi);
  const microseconds = timestamp + offsetsOf(timeval, abi).tv_usec;
  const plane = offsetsOf(v4l2_plane, abi);
  const planeSize = v4l2_plane.codec(abi).size;
  const block = call.pointees.at(call.decode().m.userptr);
  const planes = block && viewOf(block);
  return () => {
    const errno = call.sendSync();
    if (errno !== 0) return errno;
    report.index = view.getUint32(index, true);
    report.flags = view.getUint32(flags, true);
    report.field = view.getUint32(field, true);
    report.sequence = view.getUint32(sequence, true);
    const highSeconds = abi.timeSize === 8 ? view.getInt32(timestamp + 4, true) : 0;
    report.seconds = highSeconds * 2 ** 32 + view.getUint32(timestamp, true);
    report.microseconds = view.getUint32(microseconds, true);
    if (!planes) {
      report.ends[0] = view.getUint32(bytesused, true);
      return 0;
    }
    for (let at = 0; at < report.ends.length; at++) {
      report.starts[at] = planes.getUint32(at * planeSize + plane.data_offset, true);
      report.ends[at] = planes.getUint32(at * planeSize + plane.bytesused, true);
    }
    return 0;
  };
}
