// The least of Matroska (RFC 9559) that carries one video track through a pipe. Bare frames would lose their times.
import type { Scan } from '../../model/format.js';
import type { Size } from '../../model/size.js';

/** What the frames are. */
export interface Track extends Size, Scan {
  /** Such as `V_MJPEG`. */
  readonly codec: string;
  /** The four bytes that name the layout of `V_UNCOMPRESSED`. */
  readonly layout?: string;
  /** What a decoder of H.264 or HEVC starts from. */
  readonly parameterSets?: Uint8Array;
  readonly fps: number;
}

/** The ids of the elements that are written here, or read from a finished clip. */
export const IDS = {
  ...{ EBML: '1a45dfa3', DocType: '4282', Segment: '18538067', Info: '1549a966', TimestampScale: '2ad7b1' },
  ...{ Tracks: '1654ae6b', TrackEntry: 'ae', TrackNumber: 'd7', TrackType: '83', CodecID: '86' },
  ...{ DefaultDuration: '23e383', Video: 'e0', PixelWidth: 'b0', PixelHeight: 'ba', UncompressedFourCC: '2eb524' },
  ...{ Cluster: '1f43b675', Timestamp: 'e7', SimpleBlock: 'a3', BlockGroup: 'a0', Block: 'a1' },
  ...{ CodecPrivate: '63a2', DisplayWidth: '54b0', DisplayHeight: '54ba', FlagInterlaced: '9a', FieldOrder: '9d' },
  DisplayUnit: '54b2',
};
/** In the eight-byte form of a size, the first byte is 1. All ones after it mean that the size is not known. */
const SIZE_MARK = 1n << 56n;
const UNKNOWN_SIZE = SIZE_MARK - 1n;
const MICROSECOND_NS = 1000;
const VIDEO = 1;
const TRACK_1 = 0x81;
const KEY_FRAME = 0x80;
const UNKNOWN_UNIT = 4;
const INTERLACED = 1;
const FIELD_ORDERS = { TOP: 1, BOTTOM: 6 };

function uint(value: number | bigint): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64BE(typeof value === 'bigint' ? value : BigInt(Math.round(value)));
  return bytes;
}

const text = (value: string): Buffer => Buffer.from(value, 'latin1');

function opening(name: keyof typeof IDS, size: number | bigint): Buffer {
  return Buffer.concat([Buffer.from(IDS[name], 'hex'), uint(SIZE_MARK | BigInt(size))]);
}

function element(name: keyof typeof IDS, ...parts: Uint8Array[]): Buffer {
  const content = Buffer.concat(parts);
  return Buffer.concat([opening(name, content.length), content]);
}

function videoElement({ layout, parameterSets, width, height, pixelAspect, firstField }: Track): Buffer {
  const video = [element('PixelWidth', uint(width)), element('PixelHeight', uint(height))];
  if (layout) video.push(element('UncompressedFourCC', text(layout)));
  if (pixelAspect) {
    const { numerator, denominator } = pixelAspect;
    video.push(element('DisplayWidth', uint(width * numerator)), element('DisplayHeight', uint(height * denominator)));
  } else if (parameterSets) {
    // This leaves the shape to the video's own headers. Otherwise its pixels would be taken to be square.
    video.push(element('DisplayUnit', uint(UNKNOWN_UNIT)));
  }
  if (firstField) {
    video.push(element('FlagInterlaced', uint(INTERLACED)), element('FieldOrder', uint(FIELD_ORDERS[firstField])));
  }
  return element('Video', ...video);
}

/** What comes before the first frame. */
export function streamHeader(track: Track): Buffer {
  const { codec, parameterSets, fps } = track;
  const entry = element(
    'TrackEntry',
    element('TrackNumber', uint(1)),
    element('TrackType', uint(VIDEO)),
    element('CodecID', text(codec)),
    element('DefaultDuration', uint(1e9 / fps)),
    ...(parameterSets ? [element('CodecPrivate', parameterSets)] : []),
    videoElement(track),
  );
  return Buffer.concat([
    element('EBML', element('DocType', text('matroska'))),
    opening('Segment', UNKNOWN_SIZE),
    element('Info', element('TimestampScale', uint(MICROSECOND_NS))),
    element('Tracks', entry),
  ]);
}

/** What comes before a frame of `length` bytes: a cluster of its own, and the start of its block. */
export function frameHeader(seconds: number, length: number, isKey: boolean): Buffer {
  const block = Buffer.from([TRACK_1, 0, 0, isKey ? KEY_FRAME : 0]);
  const start = Buffer.concat([
    element('Timestamp', uint(seconds * 1e6)),
    opening('SimpleBlock', block.length + length),
    block,
  ]);
  return Buffer.concat([opening('Cluster', start.length + length), start]);
}
