// The habits of uvcvideo, which hold for the emulated webcam and for its twin alike.
import assert from 'node:assert/strict';
import { it } from 'node:test';
import * as raw from 'v4l2-ffi/raw';
import { cameraContract, WEBCAM } from './contract.js';
import { take } from './frames.js';
import { isLaterUvcvideo } from './kernel.js';

const type = raw.V4L2_BUF_TYPE_VIDEO_CAPTURE;

/** The period that the driver chooses for one that is asked for with no help from the library. */
export async function askPeriod(camera, numerator, denominator) {
  const parm = { capture: { timeperframe: { numerator, denominator } } };
  const { timeperframe } = (await camera.ioctl(raw.VIDIOC_S_PARM, { type, parm })).parm.capture;
  return `${timeperframe.numerator}/${timeperframe.denominator}`;
}

export async function askFormat(camera, pixelFormat, width, height) {
  const pix = { pixelformat: raw.fourcc(pixelFormat), width, height };
  await camera.ioctl(raw.VIDIOC_S_FMT, { type, fmt: { pix } });
  return { ...(await camera.getFormat()), period: (await camera.getStreamParams()).timePerFrame };
}

export function uvcContract(open) {
  cameraContract(open, WEBCAM);

  it('takes the size that leaves the fewest pixels uncovered, at its default rate', async () => {
    const camera = await open();
    for (const [wanted, expected] of [
      [
        [1000, 600],
        [640, 480, 30],
      ],
      [
        [1280, 100],
        [160, 120, 30],
      ],
      [
        [4000, 3000],
        [1280, 720, 10],
      ],
      [
        [65536 + 320, 240],
        [320, 240, 30],
      ],
    ]) {
      await askPeriod(camera, 1, 5);
      const { width, height, period } = await askFormat(camera, 'YUYV', ...wanted);
      assert.deepEqual([width, height, period.denominator], expected);
    }
  });

  it('takes the nearest period rather than the nearest rate, and the slowest for none', async () => {
    const camera = await open();
    for (const [wanted, expected] of [
      [[1, 22], '1/30'],
      [[1, 9], '1/15'],
      [[0, 0], '1/5'],
      [[0, 1], '1/30'],
    ])
      assert.equal(await askPeriod(camera, ...wanted), expected);
  });

  it('belongs to whoever sets its mode, until they free its buffers, but on a later kernel to nobody', async () => {
    const camera = await open();
    // Only the owner may stop a stream, even one that is not running.
    const isOwner = () =>
      camera.ioctl(raw.VIDIOC_STREAMOFF, type).then(
        () => true,
        ({ code }) => code,
      );
    for (const claim of [
      () => askFormat(camera, 'YUYV', 320, 240),
      () => askPeriod(camera, 1, 15),
      () => camera.ioctl(raw.VIDIOC_S_INPUT, 0),
    ]) {
      assert.equal(await isOwner(), isLaterUvcvideo(camera) || 'EBUSY');
      await claim();
      assert.equal(await isOwner(), true);
      await camera.ioctl(raw.VIDIOC_REQBUFS, { count: 0, type, memory: raw.V4L2_MEMORY_MMAP });
    }
  });

  it('keeps its rate while it streams, and stamps the start of each exposure', async () => {
    const camera = await open();
    const stream = camera.frames({ ...WEBCAM.small, buffers: 1 });
    assert.equal((await stream.start()).buffers, 1);
    await assert.rejects(camera.setFrameRate(15), { code: 'EBUSY' });
    assert.ok((await take(stream))[0].flags.includes('TSTAMP_SRC_SOE'));
  });

  it('refuses an inactive control among several, though not in a try', async () => {
    const camera = await open();
    const controls = [{ id: raw.V4L2_CID_FOCUS_ABSOLUTE, value: 5 }];
    await camera.ioctl(raw.VIDIOC_TRY_EXT_CTRLS, { controls });
    await assert.rejects(camera.controls.set({ contrast: 1, focus_absolute: 5, zoom_absolute: 200 }), {
      code: /^(EACCES|EILSEQ)$/,
      control: 'focus_absolute',
      message: /focus_absolute is inactive while focus_automatic_continuous is automatic/,
    });
  });

  it('calls the exposure time inactive in Shutter Priority, yet it is set, saved and restored', async () => {
    const { controls } = await open();
    const chosen = { exposure_time_absolute: 99, auto_exposure: 2 };
    assert.deepEqual(await controls.set(chosen), chosen);
    assert.ok((await controls.query('exposure_time_absolute')).flags.includes('INACTIVE'));
    const saved = await controls.save();
    await controls.set({ auto_exposure: 'Manual Mode', exposure_time_absolute: 500 });
    await controls.reset('auto_exposure');
    assert.deepEqual((await controls.restore(saved)).skipped, []);
    assert.deepEqual([await controls.get('auto_exposure'), await controls.get('exposure_time_absolute')], [2, 99]);
  });
}
