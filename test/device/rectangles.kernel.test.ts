import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { open } from 'v4l2-ffi';
import * as raw from 'v4l2-ffi/raw';
import { openVirtual } from 'v4l2-ffi/virtual';
import { IS_AFTER_6_12 } from '../support/kernel.js';
import { cli } from '../support/process.js';

const PATH = '/dev/video0';
const rectangle = (left, top, width, height) => ({ left, top, width, height });

describe("vivid's rectangle and area", () => {
  if (!IS_AFTER_6_12) {
    it('have no limits on a kernel that cannot tell them', async () => {
      await using camera = await open(PATH);
      const { type, limits } = await camera.controls.query('area');
      assert.deepEqual([type, limits], ['AREA', undefined]);
    });
    return;
  }

  it("have the limits of vivid's source, on the driver and on its twin", async () => {
    await using camera = await open(PATH);
    const description = await camera.describe();
    assert.deepEqual(
      description.controls.flatMap(({ type, flags }) => [type, ...flags]).filter((name) => name.startsWith('0x')),
      [],
    );
    await using copy = await openVirtual(description);
    for (const device of [camera, copy]) {
      const { id, limits } = await device.controls.query('rect');
      assert.deepEqual(limits, {
        minimum: rectangle(0, 0, 1, 1),
        maximum: rectangle(0, 0, 1000, 2000),
        default: rectangle(200, 100, 300, 400),
      });
      await assert.rejects(device.controls.set({ rect: rectangle(0, 0, 1001, 1) }), /from 1 to 1000/);
      await assert.rejects(device.ioctl(raw.VIDIOC_S_EXT_CTRLS, { controls: [{ id, p_rect: new Uint8Array(16) }] }), {
        code: 'EINVAL',
      });
      const most = { which: raw.V4L2_CTRL_WHICH_MAX_VAL, controls: [{ id: raw.V4L2_CID_BRIGHTNESS }] };
      assert.equal((await device.ioctl(raw.VIDIOC_G_EXT_CTRLS, most)).controls[0].value, 255);
    }
  });

  it('restore from the hex that 0.1.0 saved, and are typed and listed by the command', async () => {
    await using camera = await open(PATH);
    try {
      assert.deepEqual((await camera.controls.restore('fixtures/released/rectangle-settings.json')).skipped, []);
      assert.deepEqual(await camera.controls.get('rect'), rectangle(-20, 30, 640, 360));
      assert.equal((await cli('set', PATH, 'rect=30x40+1+2')).stdout, 'rect=30x40+1+2\n');
      assert.match(
        (await cli('controls', PATH)).stdout,
        /rect +30x40\+1\+2 +rect of 1x1 to 1000x2000, default 300x400\+200\+100/,
      );
    } finally {
      await camera.controls.reset(['rect', 'area']);
    }
  });
});
