import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { describe, it } from 'node:test';
import { frameTestFor } from '../../src/codec/decoder/frame-due.js';
import { packetParser } from '../../src/codec/decoder/parser.js';
import { nalUnits } from '../../src/model/bitstream.js';
import { temporaryFolder } from '../support/process.js';

const FRAMES = 12;
const run = (program: string, args: string, input?: Uint8Array) =>
  execFileSync(program, ['-v', 'error', ...args.split(' ')], { input });

/** Each has several slices in a frame or B-frames, and no delimiters unless it asks for them. */
const CLIPS = [
  ['H264', 'h264', 'libx264 -x264-params slices=3:keyint=5'],
  ['H264', 'h264', 'libx264 -x264-params aud=1:interlaced=1:cqm=jvt'],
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

/** Repeats the picture parameter set before every slice, also between those of one frame. */
function assertKeepsSetsWithTheirFrames(codec: string, frames: Uint8Array[]) {
  const unitsOf = (frame: Uint8Array) =>
    [...nalUnits(codec, frame)].map((unit, at, all) => ({
      ...unit,
      bytes: frame.subarray(unit.start, all[at + 1]?.start),
    }));
  const { bytes: set } = unitsOf(frames[0]).find(({ type }) => type === (codec === 'H264' ? 8 : 34));
  const padded = frames.map((frame) =>
    Buffer.concat(
      unitsOf(frame).flatMap(({ role, bytes }) => (['picture', 'slice'].includes(role) ? [set, bytes] : [bytes])),
    ),
  );
  for (const pieceSize of [3, 4096]) assert.deepEqual(split(codec, Buffer.concat(padded), pieceSize), padded);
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

      assert.ok(whole.every(frameTestFor(codec)));

      const joinedLate = split(codec, bytes.subarray(whole[0].length + whole[1].length - 9), 100);
      assert.deepEqual(joinedLate, [undefined, ...whole.slice(2)]);
      if (codec === 'H264' || codec === 'HEVC') assertKeepsSetsWithTheirFrames(codec, whole);
    });
  }
});

describe('the packets that a decoder owes a frame for', () => {
  for (const [codec, encoder] of [
    ['VP80', 'libvpx'],
    ['VP90', 'libvpx-vp9'],
  ]) {
    it(`are as many as the frames that ${encoder} was given, though it hides others`, (t) => {
      const coding = `-f lavfi -i testsrc2=s=64x48 -frames:v 40 -c:v ${encoder} -auto-alt-ref 1 -lag-in-frames 16 -b:v 50k`;
      const log = `-passlogfile ${join(temporaryFolder(t), 'log')}`;
      run('ffmpeg', `${coding} -pass 1 ${log} -f null -`);
      const file = run('ffmpeg', `${coding} -pass 2 ${log} -f ivf -`);
      const packets = [];
      // IVF has a header of 32 bytes, and one of 12 before each packet, which begins with its size.
      for (let at = 32; at < file.length; at += 12 + packets.at(-1).length) {
        packets.push(file.subarray(at + 12, at + 12 + file.readUInt32LE(at)));
      }
      // VP8 gives a hidden frame a packet of its own, and VP9 packs it with the next and adds an index.
      assert.ok(codec === 'VP80' ? packets.length > 40 : packets.some((packet) => packet.at(-1) >> 5 === 0b110));
      assert.equal(packets.filter(frameTestFor(codec)).length, 40);
    });
  }
});
