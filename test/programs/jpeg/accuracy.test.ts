// The decoder beside libjpeg, on files from three encoders.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, it } from 'node:test';
import { toGrey, toJpeg, toRgb, toRgba } from '../../../src/image/index.js';
import { noise } from '../../support/images.js';
import { assertSamePicture, cjpeg, djpeg, mjpeg, scene } from '../../support/jpeg.js';
import { temporaryFolder } from '../../support/process.js';

const LIMITS = { most: 6, mean: 1 };
const SAMPLINGS = [
  '1x1',
  '2x1',
  '1x2',
  '2x2',
  '4x1',
  '1x4',
  '4x2',
  '3x1',
  '3x2',
  '2x2,2x1,1x2',
  '1x1,2x2,1x1',
  '4x1,2x1,1x1',
];
const SUITE = '../shared/jpeg';

function assertLikeLibjpeg(file, label) {
  assertSamePicture(toRgb(mjpeg(file)), djpeg(file), LIMITS, label);
}

describe('the JPEG decoder agrees with libjpeg', () => {
  it('in every sampling, at sizes that end anywhere in a block', () => {
    const sizes = [
      [1, 1],
      [3, 5],
      [5, 2],
      [17, 33],
      [64, 48],
      [95, 71],
    ];
    for (const sampling of SAMPLINGS) {
      for (const [width, height] of sizes) {
        assertLikeLibjpeg(cjpeg(scene(width, height, 80), '-sample', sampling), `${sampling} at ${width}x${height}`);
      }
    }
  });

  it('at any quality, on the pictures that have the largest coefficients', () => {
    const [width, height] = [96, 64];
    const random = noise(width * height * 3);
    const pixelOf = (at) => Math.floor(at / 3);
    const pictures = {
      noise: random,
      'saturated noise': random.map((level) => (level & 1) * 255),
      'black and white noise': random.map((_, at) => (random[pixelOf(at)] & 1) * 255),
      chequers: random.map((_, at) => ((pixelOf(at) + Math.floor(pixelOf(at) / width)) & 1) * 255),
      'blue and yellow bars': random.map((_, at) => (((pixelOf(at) >> 2) & 1) ^ (at % 3 === 2)) * 255),
    };
    // Below quality 24, the steps of quantisation need 16 bits.
    for (const quality of ['1', '4', '10', '50', '95', '100']) {
      for (const [name, data] of Object.entries(pictures)) {
        assertLikeLibjpeg(
          cjpeg({ width, height, data }, '-quality', quality, '-sample', '1x1'),
          `${name} at ${quality}`,
        );
      }
    }
  });

  it('with restart markers, tables of its own, separate scans, RGB and grey, in all three sizes of pixel', (t) => {
    const script = (name, text) => {
      const path = `${temporaryFolder(t)}/${name}`;
      writeFileSync(path, text);
      return path;
    };
    const [separate, mixed] = [script('separate', '2; 0; 1;'), script('mixed', '0; 1 2;')];
    for (const args of [
      ['-restart', '1'],
      ['-restart', '1B'],
      ['-restart', '7B', '-sample', '2x1', '-optimize'],
      ['-optimize', '-quality', '100'],
      ['-scans', separate, '-optimize', '-restart', '3B'],
      ['-scans', separate, '-sample', '4x4'],
      ['-scans', mixed, '-sample', '2x2,2x1,1x1'],
      ['-rgb'],
      ['-rgb', '-sample', '1x1,2x2,1x1'],
      ['-grayscale', '-sample', '2x2'],
    ]) {
      const file = cjpeg(scene(203, 117), ...args);
      assertLikeLibjpeg(file, args.join(' '));
      assertSamePicture(toGrey(mjpeg(file)), djpeg(file, '-grayscale'), LIMITS, args.join(' '));
      assert.deepEqual(toRgb(toRgba(mjpeg(file))), toRgb(mjpeg(file)));
    }
  });

  it('on the widest and the tallest pictures that libjpeg makes', () => {
    assertLikeLibjpeg(cjpeg(scene(65500, 9)), 'wide');
    assertLikeLibjpeg(cjpeg(scene(9, 65500)), 'tall');
  });

  it("on ffmpeg's Motion JPEG", () => {
    for (const format of ['yuvj420p', 'yuvj422p', 'yuvj444p']) {
      const source = ['-v', 'error', '-f', 'lavfi', '-i', 'testsrc2=322x182', '-frames:v', '1'];
      assertLikeLibjpeg(execFileSync('ffmpeg', [...source, '-pix_fmt', format, '-f', 'mjpeg', '-']), format);
    }
  });

  it('on our own files', async () => {
    for (const quality of [1, 80, 100]) assertLikeLibjpeg(await toJpeg(scene(77, 51), { quality }), `at ${quality}`);
  });

  if (existsSync(SUITE)) {
    it('on a public suite of baseline files', () => {
      const names = readdirSync(SUITE).filter((name) => name.endsWith('.jpg') && !/cmyk|dnl/.test(name));
      assert.ok(names.length > 30);
      for (const name of names) assertLikeLibjpeg(readFileSync(`${SUITE}/${name}`), name);
    });
  }
});
