import type { InputFrame } from '../../codec/index.js';
import type { Sample } from '../destination.js';
import type { EncodeSettings } from '../types.js';
import { blendFields } from './deinterlace.js';
import { pictureOf, sizeOf } from './frames.js';

/** Far more frames than an encoder holds. Older ones gave no packet. */
const MOST_PENDING = 256;

/** What the encoder did, for the recording's report. */
export interface EncodeCounts {
  damaged: number;
}

/** Sends samples through a hardware encoder, which is opened for `head`, and gives its packets in their place. */
export async function* encoded(
  head: Sample,
  rest: AsyncIterable<Sample>,
  { deinterlace, ...settings }: EncodeSettings & { fps: number | undefined; deinterlace: boolean },
  counts: EncodeCounts,
): AsyncGenerator<Sample> {
  const { openEncoder } = await import('../../codec/index.js');
  const prepared = deinterlace ? blendFields : (sample: Sample): Sample => sample;
  const first = prepared(head);
  const size = sizeOf(first);
  const { field, pixelAspect, firstField } = first.frame;
  const frame = { ...size, field, pixelAspect, firstField };
  const pending: { timestamp: bigint | undefined; seconds: number }[] = [];

  function noted(sample: Sample): InputFrame {
    pending.push({ timestamp: sample.frame.timestamp, seconds: sample.seconds });
    if (pending.length > MOST_PENDING) pending.shift();
    return pictureOf(sample) as InputFrame;
  }

  async function* frames(): AsyncGenerator<InputFrame> {
    yield noted(first);
    for await (const sample of rest) yield noted(prepared(sample));
  }

  const encoder = await openEncoder({ ...settings, ...size, pixelFormat: first.pixelFormat });
  try {
    const packets = encoder.encode(frames());
    for await (const { data, keyFrame, timestamp } of packets) {
      const at = pending.findIndex((each) => each.timestamp === timestamp);
      const seconds = pending.splice(Math.max(at, 0), 1)[0]?.seconds ?? 0;
      counts.damaged = packets.stats.damaged;
      const pixelFormat = encoder.codec;
      yield { frame: { ...frame, pixelFormat, data }, pixelFormat, data, isKey: keyFrame, seconds };
    }
    counts.damaged = packets.stats.damaged;
  } finally {
    await encoder.close();
  }
}
