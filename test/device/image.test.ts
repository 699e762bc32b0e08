// vivid draws the same colour bars in every format, so its RGB is the witness for all the others.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import type { Device, Frame } from 'v4l2-ffi';
import { fromRgba, type Pixels, toGrey, toRgb, toRgba } from 'v4l2-ffi/image';
import { useVivid } from './support/vivid.js';

const LEVELS = 3;
const MODE = { width: 320, height: 180, fps: 60 };

const YUV = ['YUYV', 'YVYU', 'UYVY', 'VYUY', 'NV12', 'NV21', 'NV16', 'NV61', 'YU12', 'YV12', '422P'];
const SEPARATE_PLANES = ['NM12', 'NM21', 'NM16', 'NM61', 'YM12', 'YM21', 'YM16', 'YM61'];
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

/** Checks a conversion as the system would do it, with libyuv if there is one, and in TypeScript alone. */
function assertConverts(frame: Frame, expected: ArrayLike<number>, convert: (frame: Frame) => Pixels = toRgb): void {
  const label = `${frame.pixelFormat} ${frame.colorspace} ${frame.ycbcrEncoding} ${frame.quantization}`;
  assertClose(convert(frame).data, expected, label);
  process.env.V4L2_FFI_NO_LIBYUV = '1';
  try {
    assertClose(convert(frame).data, expected, `${label} without libyuv`);
  } finally {
    delete process.env.V4L2_FFI_NO_LIBYUV;
  }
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
    for (const pixelFormat of [...YUV, ...RGB])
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

  it('converts each grey format to the luma of the bars', async () => {
    const { camera, bars } = await openBars('capture');
    // vivid weighs grey by BT.709 whatever the colorspace.
    const luma = toGrey({ ...bars, ycbcrEncoding: '709' }).data;
    for (const pixelFormat of GREY) assertConverts(await camera.snapshot({ ...MODE, pixelFormat }), luma, toGrey);
  });

  it('skips the padding of a wide stride', async () => {
    const { camera, bars } = await openBars('capture-mplane');
    for (const pixelFormat of ['YUYV', 'NV12', 'YU12', 'NM12', 'BGR3']) {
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
    for (const pixelFormat of ['YUYV', 'NV12', 'YM21']) {
      const frame = await camera.snapshot({ ...MODE, pixelFormat });
      assertClose(fromRgba(toRgba(bars), await camera.getFormat()), frame.data, pixelFormat);
    }
  });
});
