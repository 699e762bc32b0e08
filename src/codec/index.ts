/// <reference lib="esnext.disposable" preserve="true" />

export type { Codec } from './codec.js';
export { type Converter, type ConverterOptions, openConverter } from './converter.js';
export { type Decoder, type DecoderOptions, openDecoder } from './decoder/decoder.js';
export { type Encoder, type EncoderOptions, openEncoder } from './encoder/encoder.js';
export { listCodecs } from './find.js';
export type { InputFrame, RawFormat } from './frames/frame.js';
export type { CodecInfo, CodecKind } from './node.js';
export type { InputPacket, Packet } from './packets/packet.js';
export type { CodecSource } from './run/source-reader.js';
export type { CodecStream, CodecStreamOptions } from './run/stream.js';
export type { CodecStats } from './run/timestamp-map.js';
