// The ways in which real codec drivers differ.

export interface Traits {
  /** How a drain ends: LAST on the final result or an empty buffer, EPIPE alone, EOS alone, or no stop command. */
  end?: 'final' | 'empty' | 'epipe' | 'event' | 'none';
  /** It sends EOS as soon as it is told to stop. */
  hasEarlyEos?: boolean;
  /** How a change of resolution shows: an event and LAST, an event alone, or LAST and an event a moment later. */
  change?: 'both' | 'event' | 'late event';
  hasSeparateHeader?: boolean;
  /** It sends no event for the first header, and takes no format while it streams. */
  isShy?: boolean;
  /** How many results it keeps back until more input comes, or a drain. */
  holds?: number;
  /** It does nothing with fewer raw buffers. */
  leastBuffers?: number;
  /** Where the visible picture starts in a decoded buffer, both across and down. */
  border?: number;
  /** Bytes before each packet in its buffer. */
  dataOffset?: number;
  dropsStamps?: boolean;
  /** What it lists, if not NV12 and NM12, and H264. It still works only with those, under any name. */
  rawFormats?: string[];
  codedFormats?: string[];
  /** It cannot run again in the same open file once it has been stopped. */
  runsOnce?: boolean;
  cannotForce?: boolean;
  /** It accepts a queue of dmabufs, and then refuses each buffer. Otherwise it refuses the queue. */
  refusesEachDmabuf?: boolean;
  /** The menu of its level control. The first is the default. With `leastLevel` it refuses to start below that. */
  levels?: number[];
  leastLevel?: number;
  takesRateOnCodedQueue?: boolean;
  /** A decoder proposes the size that it was told until it has read a header. It may announce only another size. */
  toldSize?: 'announced anyway' | 'unannounced';
  /** How long a decoder takes to read its first header. */
  headerDelay?: number;
  /** It proposes P010, and setting a format makes the whole padded buffer the visible part. */
  isTenBit?: boolean;
  /** It lists its coded formats as CONTINUOUS_BYTESTREAM, and still reads each buffer as one frame. */
  claimsPieces?: boolean;
  /** A decoder gives a tiled layout unless it is told otherwise. */
  prefersTiles?: boolean;
  /** A decoder stamps every second frame as the one before it. */
  repeatsStamps?: boolean;
}

export const DRIVERS: Record<string, Traits> = {
  'the specification': { end: 'final', holds: 2 },
  'a driver whose EOS comes first': { end: 'empty', hasEarlyEos: true, holds: 3 },
  coda: { end: 'epipe', holds: 1 },
  mediatek: { end: 'empty', change: 'event', hasSeparateHeader: true, leastBuffers: 7 },
  venus: { end: 'empty', holds: 4, leastBuffers: 6, border: 2, dataOffset: 8 },
  wave5: { end: 'empty', runsOnce: true, cannotForce: true },
  's5p-mfc': {
    end: 'event',
    change: 'late event',
    hasSeparateHeader: true,
    isShy: true,
    claimsPieces: true,
    prefersTiles: true,
  },
  'an old driver': { end: 'none', dropsStamps: true },
};
