// What one call gives, the next takes.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { fromRgba, toGrey, toRgb, toRgba } from '../../src/image/index.js';
import { openFeed } from '../../src/index.js';
import { openVirtual } from '../../src/virtual/index.js';
import { noisyFrame } from '../support/images.js';
import { twin } from './support/devices.js';

const shapeOf = ({ width, height, pixelFormat }) => ({ width, height, pixelFormat });

describe('a result that goes back in', () => {
  it('is a listed mode, for whatever takes a mode', async () => {
    await using camera = await openVirtual({ pace: 'on-demand' });
    const mode = (await camera.modes()).findLast(({ width }) => width === 320);
    await using feed = camera.share(mode);
    assert.deepEqual(shapeOf(await feed.snapshot()), shapeOf(mode));
    await feed.close();
    for (const take of ['snapshot', 'setFormat', 'tryFormat', 'chooseMode']) {
      assert.deepEqual(shapeOf(await camera[take](mode)), shapeOf(mode), take);
    }
    await assert.rejects(camera.setFormat(await camera.chooseMode(mode)), /no fps.*setFrameRate/);
    await using lasting = await openFeed(() => camera.simulate.open(), mode);
    assert.deepEqual(shapeOf(await lasting.snapshot()), shapeOf(mode));
  });

  it("is a camera's format, for an output, and the other way round", async () => {
    await using camera = await openVirtual({ pace: 'on-demand' });
    const written = [];
    await using device = await openVirtual({ onOutput: (data) => written.push(data.slice()), pace: 'on-demand' });
    const frame = await camera.snapshot({ width: 320, height: 240 });
    const writer = device.output(await camera.getFormat());
    await writer.write(frame);
    const { format } = await writer.start();
    await writer.close();
    assert.deepEqual(written, [frame.data]);
    assert.deepEqual(shapeOf(await camera.snapshot(format)), shapeOf(frame));
    await assert.rejects(device.output({ type: 'VIDEO_CAPTURE' }).start(), { code: 'EINVAL' });
  });

  it('is any pixels or frame, for fromRgba', () => {
    const frame = noisyFrame('BGR3', 6, 4);
    const format = { width: 6, height: 4, pixelFormat: 'BGR3' };
    const bgra = { ...format, pixelFormat: 'AR24', data: fromRgba(frame, { ...format, pixelFormat: 'AR24' }) };
    const captured = { ...bgra, planes: [{ data: bgra.data, stride: 24 }] };
    for (const image of [
      frame,
      bgra,
      captured,
      { ...captured, data: toRgba(frame).data },
      toRgb(frame),
      toRgba(frame),
      { ...format, data: toRgba(frame).data },
    ]) {
      assert.deepEqual(fromRgba(image, format), frame.data);
    }
    assert.deepEqual([...fromRgba(toGrey(frame), { ...format, pixelFormat: 'GREY' })], [...toGrey(frame).data]);
  });

  it('is a control, an event or a signal, for JSON.stringify', async () => {
    const throughJson = (value) => JSON.parse(JSON.stringify(value));
    await using camera = await twin('vivid-hdmi-mplane');
    const controls = await camera.controls.list();
    const wide = controls.find(({ type }) => type === 'INTEGER64');
    assert.equal(throughJson(controls).find(({ id }) => id === wide.id).maximum, String(wide.maximum));
    assert.equal(throughJson(await camera.controls.query(wide.key)).value, String(wide.value));
    await using changes = camera.controls.watch({ keys: 'brightness' });
    await changes.ready;
    await camera.controls.set({ brightness: 400 });
    const { value: event } = await changes.next();
    assert.deepEqual(throughJson(event), { ...event, timestamp: String(event.timestamp) });
    assert.equal(throughJson(await camera.inputs())[0].std, '0');
    assert.match(throughJson(await camera.dvTimings.get()).pixelClock, /^\d+$/);
    await using tv = await twin('vivid-tv');
    assert.match(throughJson(await tv.standards.list())[0].id, /^\d+$/);
  });
});
