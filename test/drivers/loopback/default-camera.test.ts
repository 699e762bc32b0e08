import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { listDevices, open } from 'v4l2-ffi';
import { leavingNothing } from '../../device/support/resources.js';
import { LOOPBACK_VERSIONS, loadDriver } from '../support/drivers.js';
import { useWebcam } from '../support/webcam.js';

async function opened(match) {
  const camera = await open(match);
  await camera.close();
  return camera.path;
}

describe('the default camera', () => {
  const webcam = useWebcam();

  for (const version of LOOPBACK_VERSIONS) {
    it(`is the webcam behind vimc and v4l2loopback ${version}, until that has a writer`, async (t) => {
      await webcam.order('unplug');
      const vimc = await loadDriver('vimc');
      const loopback = await loadDriver(`v4l2loopback-${version}`, 'exclusive_caps=0');
      t.after(() => Promise.all([vimc.unload(), loopback.unload()]));
      const [path] = loopback.nodes;
      await leavingNothing(async () => assert.ok(vimc.nodes.includes(await opened())));
      await webcam.order('plug');
      assert.deepEqual([path, webcam.path], ['/dev/video3', '/dev/video4']);
      await leavingNothing(async () => assert.equal(await opened(), webcam.path));
      const output = await open(path);
      try {
        await assert.rejects(output.chooseMode(), /nothing is writing/);
        await output.output({ pixelFormat: 'YUYV', width: 64, height: 48 }).write(new Uint8Array(64 * 48 * 2));
        const camera = await open();
        const { fps: _, ...mode } = await camera.chooseMode({ width: 1280 }).finally(() => camera.close());
        assert.deepEqual([camera.path, mode], [path, { pixelFormat: 'YUYV', width: 64, height: 48 }]);
      } finally {
        await output.close();
      }
    });
  }

  it("tells vimc's nodes apart by their own names, and says what its other nodes are for", async (t) => {
    const vimc = await loadDriver('vimc');
    t.after(vimc.unload);
    const cameras = (await listDevices()).filter(({ capability }) => capability?.driver === 'vimc');
    assert.deepEqual(
      cameras.map(({ name, nodeName, usb }) => [name, nodeName, usb]),
      ['Raw Capture 0', 'Raw Capture 1', 'RGB/YUV Capture'].map((nodeName) => ['vimc', nodeName, null]),
    );
    assert.equal(await opened({ name: 'rgb/yuv' }), cameras[2].path);
    assert.equal(await opened({ name: 'vimc' }), cameras[0].path);
    await assert.rejects(open({ name: /vimc|Webcam/ }), { code: 'ENOTUNIQ', message: /2 cameras/ });
    const nodeLike = (part) => vimc.nodes.find((node) => node.includes(part));
    await assert.rejects(open(nodeLike('subdev')), { code: 'ENOTTY', message: /openSubdevice/ });
    await assert.rejects(open(nodeLike('media')), { code: 'ENOTTY', message: /openMedia/ });

    const raw = await open(cameras[0].path);
    try {
      const mode = { pixelFormat: 'BGR3', width: 808, height: 606 };
      await raw.setFormat(mode);
      assert.deepEqual(await raw.chooseMode(), mode);
    } finally {
      await raw.close();
    }
  });
});
