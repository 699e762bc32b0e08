// Every listed camera, through a copy of the package that has only koffi beside it.
import assert from 'node:assert/strict';
import { cpSync, existsSync, mkdtempSync, readdirSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import sharp from 'sharp';
import { take } from '../../support/frames.js';
import { cliOf } from '../../support/in-process.js';
import { loadListing } from '../../webcam/listing/load.js';
import { survey } from '../../webcam/listing/survey.js';
import { assertBars } from '../support/bars.js';
import { useWebcam } from '../support/webcam.js';

const LISTINGS = ['fixtures/listings', '../shared/cameras']
  .filter((folder) => existsSync(folder))
  .flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)))
  .filter((path) => /\.(txt|json)$/.test(path));

const COLOUR = ['MJPG', 'YUYV', 'UYVY', 'NV12', 'YU12', 'YV12', 'BGR3', 'RGBP'];
const GREY = ['GREY', 'Y16 ', 'Z16 '];
/** A thirtieth of a second, in a descriptor's units of 100 ns and with room for 29.97. */
const INTERVAL_OF_30 = 334_000;

const isUndrawable = ({ code, isCompressed }) => !isCompressed && ![...COLOUR, ...GREY].includes(code);

/** The modes of a stream that give a picture: those in colour, if it has any. */
function pictureModes({ formats }) {
  const among = (codes) => formats.filter(({ code }) => codes.includes(code)).flatMap(({ frames }) => frames);
  return among(COLOUR).length > 0 ? among(COLOUR) : among(GREY);
}

describe('with no sharp, on uvcvideo', () => {
  const webcam = useWebcam();
  let folder;
  let [open, toPixels, openVirtual, cli] = [];

  before(async () => {
    process.env.V4L2_FFI_NO_LIBYUV = '1';
    folder = mkdtempSync(join(tmpdir(), 'v4l2-ffi-'));
    const installed = join(folder, 'node_modules/v4l2-ffi');
    for (const name of ['dist', 'package.json']) cpSync(name, join(installed, name), { recursive: true });
    symlinkSync(realpathSync('node_modules/koffi'), join(folder, 'node_modules/koffi'));
    assert.throws(() => createRequire(`${installed}/`).resolve('sharp'), { code: 'MODULE_NOT_FOUND' });
    ({ open } = await import(`${installed}/dist/index.js`));
    ({ toPixels } = await import(`${installed}/dist/image/index.js`));
    ({ openVirtual } = await import(`${installed}/dist/virtual/index.js`));
    cli = cliOf(installed);
  });
  after(() => {
    delete process.env.V4L2_FFI_NO_LIBYUV;
    rmSync(folder, { recursive: true });
  });

  async function checkFrame(t, occasion, frame) {
    const what = `${occasion}: ${frame.pixelFormat} ${frame.width}x${frame.height}`;
    t.diagnostic(what);
    const isGrey = GREY.includes(frame.pixelFormat);
    assertBars(await toPixels(frame, { stretch: isGrey }), { isGrey, what });
  }

  async function checkModes(t, camera, modes) {
    await checkFrame(t, 'as it wakes', await camera.snapshot());
    for (const [width, height] of [
      [1280, 720],
      [1920, 1080],
    ]) {
      const frame = await camera.snapshot(await camera.chooseMode({ width, height, fps: 30 }));
      await checkFrame(t, `for ${height}p30`, frame);
      if (
        modes.some(
          (mode) =>
            mode.width === width &&
            mode.height === height &&
            Math.min(...mode.intervals.slice(0, mode.isRange ? 1 : undefined)) <= INTERVAL_OF_30,
        )
      ) {
        assert.deepEqual(
          [frame.width, frame.height, webcam.log.at(-1).split(' ').at(-1) >= 29.97],
          [width, height, true],
        );
      }
    }
  }

  /** The iSight's driver sets no sequence and no timestamp, and none of these may wait for one. */
  async function checkStreams(camera, modes) {
    const [{ width, height }] = modes.toSorted((a, b) => a.width * a.height - b.width * b.height);
    const [first, second] = await take(camera.frames({ width, height, latest: true }), 2);
    assert.ok(second.timestamp > first.timestamp);
    await using feed = camera.share({ width, height });
    await using consumer = feed.frames();
    await consumer.next();
    assert.equal((await feed.snapshot({ settle: 100 })).width, width);
  }

  async function checkTwin(camera) {
    const description = await camera.describe();
    await using twin = await openVirtual(description);
    for (const { pixelFormat, frameSizes } of description.formats.filter(
      ({ flags }) => !flags.includes('COMPRESSED'),
    )) {
      const { width, height } = frameSizes.sizes.at(-1);
      const [real, copy] = await Promise.all(
        [camera, twin].map((device) => device.setFormat({ pixelFormat, width, height })),
      );
      assert.equal(copy.planes[0].stride, real.planes[0].stride, `the stride of ${pixelFormat}`);
    }
  }

  async function checkStills(t, path, modes, isGrey) {
    for (const type of ['png', 'jpeg']) {
      const file = join(folder, `photo.${type}`);
      const { status, stderr } = await cli('snapshot', path, file, '--settle', '0', ...(isGrey ? ['--stretch'] : []));
      assert.equal(status, 0, stderr);
      const { data, info } = await sharp(file).toColourspace('srgb').raw().toBuffer({ resolveWithObject: true });
      const what = `${type}: ${info.width}x${info.height}`;
      t.diagnostic(what);
      assert.equal((await sharp(file).metadata()).format, type);
      assert.equal(info.width * info.height, Math.max(...modes.map(({ width, height }) => width * height)), what);
      assertBars({ data, ...info }, { isGrey, tolerance: type === 'png' ? 4 : 12, what });
      rmSync(file);
    }
  }

  sharp.cache(false);
  for (const listing of LISTINGS) {
    it(`${basename(listing)} gives the right pixels, and saves its largest picture`, async (t) => {
      await webcam.replug(listing);
      for (const [at, stream] of survey(loadListing(listing)).streams.entries()) {
        const modes = pictureModes(stream);
        if (modes.length === 0) continue;
        // Each camera node is followed by its metadata node.
        const path = webcam.nodes[2 * at];
        await using camera = await open(path);
        await checkModes(t, camera, modes);
        if (stream.isIsight) await checkStreams(camera, modes);
        if (stream.formats.some(isUndrawable)) await checkTwin(camera);
        await checkStills(t, path, modes, !stream.formats.some(({ code }) => COLOUR.includes(code)));
      }
    });
  }
});
