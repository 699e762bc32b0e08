// The least of Matroska (RFC 9559) that carries one video track through a pipe. Bare frames would lose their times.

/** What the frames are. */
export interface Track {
  /** Such as `V_MJPEG`. */
  readonly codec: string;
  /** The four bytes that name the layout of `V_UNCOMPRESSED`. */
  readonly layout?: string;
  readonly width: number;
  readonly height: number;
  readonly fps: number;
}

const IDS = {
  ...{ EBML: '1a45dfa3', DocType: '4282', Segment: '18538067', Info: '1549a966', TimestampScale: '2ad7b1' },
  ...{ Tracks: '1654ae6b', TrackEntry: 'ae', TrackNumber: 'd7', TrackType: '83', CodecID: '86' },
  ...{ DefaultDuration: '23e383', Video: 'e0', PixelWidth: 'b0', PixelHeight: 'ba', UncompressedFourCC: '2eb524' },
  ...{ Cluster: '1f43b675', Timestamp: 'e7', SimpleBlock: 'a3' },
};
/** In the eight-byte form of a size, the first byte is 1. All ones after it mean that the size is not known. */
const SIZE_MARK = 1n << 56n;
const UNKNOWN_SIZE = SIZE_MARK - 1n;
const MICROSECOND_NS = 1000;
const VIDEO = 1;
const TRACK_1 = 0x81;
const KEY_FRAME = 0x80;

function uint(value: number | bigint): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64BE(typeof value === 'bigint' ? value : BigInt(Math.round(value)));
  return bytes;
}

const text = (value: string): Buffer => Buffer.from(value, 'latin1');

function opening(name: keyof typeof IDS, size: number | bigint): Buffer {
  return Buffer.concat([Buffer.from(IDS[name], 'hex'), uint(SIZE_MARK | BigInt(size))]);
}

function element(name: keyof typeof IDS, ...parts: Buffer[]): Buffer {
  const content = Buffer.concat(parts);
  return Buffer.concat([opening(name, content.length), content]);
}

/** What comes before the first frame. */
export function streamHeader({ codec, layout, width, height, fps }: Track): Buffer {
  const video = [element('PixelWidth', uint(width)), element('PixelHeight', uint(height))];
  if (layout) video.push(element('UncompressedFourCC', text(layout)));
  const track = element(
    'TrackEntry',
    element('TrackNumber', uint(1)),
    element('TrackType', uint(VIDEO)),
    element('CodecID', text(codec)),
    element('DefaultDuration', uint(1e9 / fps)),
    element('Video', ...video),
  );
  return Buffer.concat([
    element('EBML', element('DocType', text('matroska'))),
    opening('Segment', UNKNOWN_SIZE),
    element('Info', element('TimestampScale', uint(MICROSECOND_NS))),
    element('Tracks', track),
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
