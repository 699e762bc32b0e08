// A camera that is played from its `lsusb -v` listing. Copy this file to test with a listing of your own.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { describe, it } from 'node:test';
import { listDevices, open } from 'v4l2-ffi';
import { toPixels } from 'v4l2-ffi/image';
import { next } from '../../support/frames.js';
import { IS_AFTER_6_12 } from '../../support/kernel.js';
import { assertBars } from '../support/bars.js';
import { useWebcam } from '../support/webcam.js';

const LOGITECH_PERIPHERAL = 'ffe52d21-8030-4e2c-82d9-f587d00540bd';
const PRIVACY_OVERRIDE = '/sys/module/uvcvideo/parameters/allow_privacy_override';
const WRONG_STATE = 2;

describe("a laptop's isochronous camera on uvcvideo", () => {
  const webcam = useWebcam('fixtures/listings/laptop.txt');

  it('wakes in MJPG, and gives the right pixels in that and in YUYV', async () => {
    await using camera = await open();
    const frame = await camera.snapshot();
    assert.deepEqual([frame.pixelFormat, frame.width, frame.height], ['MJPG', 640, 360]);
    assertBars(await toPixels(frame));
    assertBars(await toPixels(await camera.snapshot({ pixelFormat: 'YUYV', width: 160, height: 120 })));
    assert.equal(webcam.log.at(-1), 'set commit YUYV 160x120 30');
  });

  it('has an infrared half, which only the name of its interface tells apart', async () => {
    const cameras = (await listDevices()).filter(({ kind }) => kind === 'camera');
    assert.deepEqual(
      cameras.map(({ name, interfaceName }) => [name, interfaceName]),
      [
        ['Emulated Laptop Camera: Emulate', 'Emulated Colour Camera'],
        ['Emulated Laptop Camera: Emulate', 'Emulated Infrared Camera'],
      ],
    );
    await using infrared = await open({ name: 'infrared' });
    assertBars(await toPixels(await infrared.snapshot()), { isGrey: true });
  });

  it('reports a change that it makes itself while idle, once', async () => {
    await using camera = await open(webcam.path);
    await using changes = camera.controls.watch({ keys: ['brightness', 'contrast'] });
    await changes.ready;
    await camera.controls.set({ contrast: 7 });
    const seen = await next(changes);
    for (const value of [11, 12]) {
      const [events] = await Promise.all([next(changes), webcam.order(`turn brightness ${value}`)]);
      seen.push(...events);
    }
    assert.deepEqual(
      seen.map(({ key, value }) => `${key} ${value}`),
      ['contrast 7', 'brightness 11', 'brightness 12'],
    );
  });

  it("tells a vendor's control that the camera refuses from one that the kernel blocks", async () => {
    await using camera = await open(webcam.path);
    const read = async (selector) => [...(await camera.uvc.get(LOGITECH_PERIPHERAL, selector))];
    assert.deepEqual(await read(3), [1, 2, 3, 4]);
    await webcam.order(`break extension ${WRONG_STATE}`);
    await assert.rejects(read(3), /the camera does not allow this in its present state/);
    await webcam.order('mend extension');
    if (IS_AFTER_6_12) {
      await assert.rejects(read(9), { code: 'EACCES', message: /the kernel blocks it .* allow_privacy_override=1/ });
      writeFileSync(PRIVACY_OVERRIDE, '1');
    }
    assert.deepEqual(await read(9), [1, 2, 3, 4]);
    if (IS_AFTER_6_12) writeFileSync(PRIVACY_OVERRIDE, '0');
  });

  if (!IS_AFTER_6_12) return;

  it('has a region of interest, with its limits', async () => {
    await using camera = await open(webcam.path);
    const whole = { left: 0, top: 0, width: 1280, height: 720 };
    const { value, limits } = await camera.controls.query('region_of_interest_rectangle');
    assert.deepEqual(
      [value, limits],
      [whole, { minimum: { ...whole, width: 16, height: 16 }, maximum: whole, default: whole }],
    );
    const face = { region_of_interest_rectangle: { left: 100, top: 50, width: 640, height: 360 } };
    assert.deepEqual(await camera.controls.set(face), face);
    assert.equal(webcam.log.at(-1), 'set region_of_interest 50 100 409 739 1');
    const saved = await camera.controls.save();
    assert.deepEqual((await camera.controls.reset()).region_of_interest_rectangle, whole);
    assert.deepEqual((await camera.controls.restore(saved)).skipped, []);
    assert.deepEqual(await camera.controls.get('region_of_interest_rectangle'), face.region_of_interest_rectangle);
  });

  it('keeps a control disabled after one failed query, until the next plug', async () => {
    await webcam.replug();
    await webcam.order('break saturation');
    await using camera = await open(webcam.path);
    await camera.controls.list();
    await webcam.order('mend saturation');
    await assert.rejects(camera.controls.get('saturation'), /the driver has disabled saturation/);
    await webcam.replug();
    await using again = await open(webcam.path);
    assert.equal(await again.controls.get('saturation'), 64);
  });
});
