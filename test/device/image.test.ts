// vivid draws the same colour bars in every format, so its RGB is the witness for all the others.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import type { Device, Frame } from 'v4l2-ffi';
import { fromRgba, type Pixels, toGrey, toRgb, toRgba } from 'v4l2-ffi/image';
import { everyWay } from '../support/images.js';
import { useVivid } from './support/vivid.js';

/** The host's tests hold the engines to one another, so that here one of them is enough unless all is asked for. */
const eachEngine = process.env.V4L2_TEST_EVERYTHING ? everyWay : (check) => check();

const LEVELS = 3;
const MODE = { width: 320, height: 180, fps: 60 };

const YUV = ['YUYV', 'YVYU', 'UYVY', 'VYUY', 'NV12', 'NV21', 'NV16', 'NV61', 'YU12', 'YV12', '422P'];
const FULL_CHROMA = ['NV24', 'NV42', 'YUV4', 'AYUV', 'XYUV', 'VUYA', 'VUYX', 'YUVA', 'YUVX'];
const BAYER = 'BA81 GBRG GRBG RGGB BG10 GB10 BA10 RG10 BG12 GB12 BA12 RG12 BYR2 GB16 GR16 RG16'.split(' ');
const SEPARATE_PLANES = ['NM12', 'NM21', 'NM16', 'NM61', 'YM12', 'YM21', 'YM16', 'YM61', 'YM24', 'YM42'];
const RGB = ['RGBP', 'RGBR', 'BGR3', 'RGB4', 'BGR4', 'AB24', 'XB24', 'AR24', 'XR24', 'BA24', 'BX24', 'RA24', 'RX24'];
const GREY = ['GREY', 'Y10 ', 'Y12 ', 'Y16 ', 'Y16 -BE'];

function assertClose(actual: ArrayLike<number>, expected: ArrayLike<number>, label: string): void {
  assert.equal(actual.length, expected.length, label);
  for (let at = 0; at < actual.length; at++) {
    if (Math.abs((actual[at] as number) - (expected[at] as number)) > LEVELS) {
      assert.fail(`${label}: byte ${at} is ${actual[at]}, not within ${LEVELS} of ${expected[at]}`);
    }
  }
}

function assertConverts(frame: Frame, expected: ArrayLike<number>, convert: (frame: Frame) => Pixels = toRgb): void {
  const label = `${frame.pixelFormat} ${frame.colorspace} ${frame.ycbcrEncoding} ${frame.quantization}`;
  eachEngine(() => assertClose(convert(frame).data, expected, label));
}

describe('image', () => {
  const vivid = useVivid();

  /** Opens a camera that shows its bars with no text over them, and takes them in RGB. */
  async function openBars(node: 'capture' | 'capture-mplane'): Promise<{ camera: Device; bars: Frame }> {
    const camera = await vivid.open(node);
    await camera.controls.set({ osd_text_mode: 2 });
    const bars = await camera.snapshot({ ...MODE, pixelFormat: 'RGB3' });
    assert.deepEqual([...bars.data.subarray(40 * 3, 41 * 3)], [191, 191, 0], 'the second bar is yellow');
    return { camera, bars };
  }

  it("converts each Y'CbCr and RGB format to the same bars", async () => {
    const { camera, bars } = await openBars('capture');
    for (const pixelFormat of [...YUV, ...FULL_CHROMA, ...RGB])
      assertConverts(await camera.snapshot({ ...MODE, pixelFormat }), bars.data);
  });

  it('converts each multi-planar format to the same bars', async () => {
    const { camera, bars } = await openBars('capture-mplane');
    for (const pixelFormat of SEPARATE_PLANES) {
      const frame = await camera.snapshot({ ...MODE, pixelFormat });
      assert.ok(frame.planes.length > 1);
      assertConverts(frame, bars.data);
    }
  });

  it('interpolates each Bayer format to the same bars', async () => {
    const { camera, bars } = await openBars('capture');
    // Interpolation blends two bars where they meet, so the pixel on each side of that is left out.
    const withoutSeams = (data) => data.filter((_, at) => (Math.floor(at / 3) + 1) % 40 > 1);
    const crop = { left: 0, top: 0, width: MODE.width, height: 6 };
    const expected = withoutSeams(bars.data.subarray(0, crop.width * crop.height * 3));
    for (const pixelFormat of BAYER) {
      const frame = await camera.snapshot({ ...MODE, pixelFormat });
      eachEngine(() => assert.deepEqual([...withoutSeams(toRgb(frame, { crop }).data)], [...expected], pixelFormat));
    }
  });

  it('refuses a zero-copy frame once its buffer has gone back to the driver', async () => {
    const camera = await vivid.open('capture');
    for await (const frame of camera.frames({ ...MODE, pixelFormat: 'YUYV', zeroCopy: true })) {
      assert.equal(toRgb(frame, { width: 32 }).height, 18);
      frame.release();
      assert.throws(() => toRgb(frame), { name: 'TypeError', message: /released/ });
      break;
    }
  });

  it('converts each grey format to the luma of the bars', async () => {
    const { camera, bars } = await openBars('capture');
    // vivid weighs grey by BT.709 whatever the colorspace.
    const luma = toGrey({ ...bars, ycbcrEncoding: '709' }).data;
    for (const pixelFormat of GREY) assertConverts(await camera.snapshot({ ...MODE, pixelFormat }), luma, toGrey);
  });

  it('skips the padding of a wide stride', async () => {
    const { camera, bars } = await openBars('capture-mplane');
    for (const pixelFormat of ['YUYV', 'NV12', 'YU12', 'NM12', 'NV24', 'BGR3']) {
      const frame = await camera.snapshot({ ...MODE, pixelFormat, stride: 1008 });
      assert.equal(frame.planes[0]?.stride, 1008);
      assertConverts(frame, bars.data);
    }
  });

  it('follows the encoding and the range of a frame', async () => {
    const { camera, bars } = await openBars('capture');
    const encodings = { '601': 'ITU-R 601', '709': 'Rec. 709', BT2020: 'BT.2020', SMPTE240M: 'SMPTE 240M' };
    const ranges = { FULL_RANGE: 'Full Range', LIM_RANGE: 'Limited Range' };
    for (const [encoding, y_cbcr_encoding] of Object.entries(encodings)) {
      for (const [range, quantization] of Object.entries(ranges)) {
        await camera.controls.set({ y_cbcr_encoding, quantization });
        const frame = await camera.snapshot({ ...MODE, pixelFormat: range === 'LIM_RANGE' ? 'YUYV' : 'NV12' });
        assert.deepEqual([frame.ycbcrEncoding, frame.quantization], [encoding, range]);
        assertConverts(frame, bars.data);
      }
    }
    assertConverts(await camera.snapshot({ ...MODE, pixelFormat: 'RGB3' }), bars.data);
  });

  it('takes the default encoding from the colorspace', async () => {
    const { camera, bars } = await openBars('capture');
    for (const [name, colorspace] of Object.entries({ REC709: 'Rec. 709', BT2020: 'BT.2020' })) {
      await camera.controls.set({ colorspace });
      const frame = await camera.snapshot({ ...MODE, pixelFormat: 'YUYV' });
      assert.deepEqual([frame.colorspace, frame.ycbcrEncoding], [name, 'DEFAULT']);
      assertConverts(frame, bars.data);
    }
  });

  it('encodes the bars to the bytes that vivid draws', async () => {
    const { camera, bars } = await openBars('capture-mplane');
    for (const pixelFormat of ['YUYV', 'NV12', 'YM21', 'NV42', 'YM24', 'GRBG']) {
      const frame = await camera.snapshot({ ...MODE, pixelFormat });
      assertClose(fromRgba(toRgba(bars), await camera.getFormat()), frame.data, pixelFormat);
    }
  });
});
