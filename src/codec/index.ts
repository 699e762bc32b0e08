/// <reference lib="esnext.disposable" preserve="true" />

export type { Codec } from './codec.js';
export { type Converter, type ConverterOptions, openConverter } from './converter.js';
export { type Decoder, type DecoderOptions, openDecoder } from './decoder.js';
export { type Encoder, type EncoderOptions, openEncoder } from './encoder.js';
export { listCodecs } from './find.js';
export type { CodecSource } from './flow/feed.js';
export type { CodecStats } from './flow/ledger.js';
export type { CodecStream, CodecStreamOptions } from './flow/stream.js';
export type { CodecInfo, CodecKind } from './node.js';
export type { InputPacket, Packet } from './packets/packet.js';
export type { InputFrame, RawFormat } from './pictures/input.js';
