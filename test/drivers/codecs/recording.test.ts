import assert from 'node:assert/strict';
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { openDecoder } from 'v4l2-ffi/codec';
import { fromRgba, toGrey } from 'v4l2-ffi/image';
import { checkRecording, record } from 'v4l2-ffi/record';
import { temporaryFolder } from '../../support/process.js';
import { all } from '../../support/sources.js';
import { useDriver } from '../support/drivers.js';

const SIZE = { width: 640, height: 360 };
const encode = { codec: 'fwht' };

describe('a recording through vicodec', () => {
  useDriver('vicodec', '');

  for (const [pixelFormat, field, wanted] of [
    ['MJPG', 'NONE', [220, 30]],
    ['YUYV', 'INTERLACED', [125, 125]],
  ]) {
    it(`takes ${pixelFormat} with field ${field}`, async (t) => {
      const path = join(temporaryFolder(t), 'clip.fwht');
      const rgba = new Uint8Array(SIZE.width * SIZE.height * 4).fill(220);
      for (let y = 1; y < SIZE.height; y += 2) rgba.fill(30, y * SIZE.width * 4, (y + 1) * SIZE.width * 4);
      const format = { ...SIZE, pixelFormat };
      const frame = { ...format, field, data: fromRgba({ ...SIZE, data: rgba }, format) };
      const report = await record([frame, frame, frame], path, { count: 2, fps: 25, deinterlace: true, encode });
      await using decoder = await openDecoder({ codec: 'FWHT' });
      const frames = await all(decoder.decode(createReadStream(path)));
      assert.deepEqual([frames.length, report.frames, report.duration], [2, 2, 80]);
      const levels = toGrey(frames[0], { crop: { left: 100, top: 100, width: 1, height: 2 } }).data;
      assert.ok(
        wanted.every((level, at) => Math.abs(level - levels[at]) < 40),
        String(levels),
      );
    });
  }

  it('prefers the formats that the encoder takes, and otherwise accepts any picture', async () => {
    const target = await checkRecording('-', { encode });
    const cameraWith = (codes, deviceCaps = []) => ({
      capability: { deviceCaps },
      formats: async () => codes.map((pixelFormat) => ({ pixelFormat })),
    });
    const [direct, converted, board] = await Promise.all(
      [cameraWith(['YUYV', 'MJPG']), cameraWith(['MJPG']), cameraWith(['YUYV', 'RGGB'], ['IO_MC'])].map(
        target.cameraOptions,
      ),
    );
    assert.deepEqual([target.codec, direct.accepts('MJPG'), converted.accepts('MJPG')], ['FWHT', false, true]);
    assert.ok(board.accepts('RGGB'));
  });
});
