import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { Readable } from 'node:stream';
import { describe, it } from 'node:test';
import { packetParser } from '../../src/codec/decoder/parser.js';

const FRAMES = 12;
const run = (program: string, args: string, input?: Uint8Array) =>
  execFileSync(program, ['-v', 'error', ...args.split(' ')], { input });

/** Each has several slices in a frame or B-frames, and no delimiters unless it asks for them. */
const CLIPS = [
  ['H264', 'h264', 'libx264 -x264-params slices=3:keyint=5'],
  ['H264', 'h264', 'libx264 -x264-params aud=1'],
  ['HEVC', 'hevc', 'libx265 -x265-params slices=2:ctu=16:keyint=5:hash=1:log-level=none'],
  ['MPG2', 'mpeg2video', 'mpeg2video -g 5 -bf 2'],
  ['MPG4', 'm4v', 'mpeg4 -g 5'],
  ['MJPG', 'mjpeg', 'mjpeg -pix_fmt yuvj422p'],
];

function split(codec: string, bytes: Uint8Array, pieceSize: number) {
  const parser = packetParser(codec, Readable.from([], { objectMode: false }), false);
  const frames = [];
  for (let at = 0; at < bytes.length; at += pieceSize) frames.push(...parser.parse(bytes.subarray(at, at + pieceSize)));
  return [...frames, ...parser.flush('end')].map((frame) => frame?.item);
}

describe('cutting a stream of bytes into frames', () => {
  for (const [codec, container, encoder] of CLIPS) {
    it(`finds the borders that ffprobe finds in ${encoder}`, () => {
      const bytes = run(
        'ffmpeg',
        `-f lavfi -i testsrc2=s=256x192 -frames:v ${FRAMES} -c:v ${encoder} -f ${container} -`,
      );
      const format = container === 'mpeg2video' ? 'mpegvideo' : container;
      const { packets } = JSON.parse(
        run('ffprobe', `-f ${format} -show_entries packet=size -of json -`, bytes).toString(),
      );
      const whole = split(codec, bytes, bytes.length);
      assert.equal(whole.length, FRAMES);
      assert.deepEqual(Buffer.concat(whole), bytes);
      // A zero before a start code may be counted to either frame.
      for (const [at, { size }] of packets.entries()) assert.ok(Math.abs(whole[at].length - size) <= 1, `frame ${at}`);
      for (const pieceSize of [1, 2, 5, 1000]) assert.deepEqual(split(codec, bytes, pieceSize), whole);

      const joinedLate = split(codec, bytes.subarray(whole[0].length + whole[1].length - 9), 100);
      assert.deepEqual(joinedLate, [undefined, ...whole.slice(2)]);
    });
  }
});
