import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import fc from 'fast-check';
import { parseUnits } from '../../src/device/uvc/descriptors.js';
import { twin } from './support/devices.js';

const descriptor = (...body) => [body.length + 1, ...body];
const device = (vendorId) => descriptor(1, 0, 2, 0xef, 2, 1, 64, vendorId & 0xff, vendorId >> 8, ...Array(8).fill(0));
const configuration = (value) => descriptor(2, 0, 0, 2, value, 0, 0x80, 250);
const face = (number, kind, alternate = 0) => descriptor(4, number, alternate, 0, kind, 1, 0, 0);
const GUID = Array.from({ length: 16 }, (_, at) => at);
const unit = (id, bitmap = [1], type = [0x24, 6]) =>
  descriptor(...type, id, ...GUID, 8, 1, 2, bitmap.length, ...bitmap, 0);

/** Two cameras and a microphone, and a second configuration. */
const composite = (vendorId = 0x1209) =>
  Uint8Array.from(
    [
      [device(vendorId), configuration(1)],
      [face(0, 14), unit(3, [0b101, 0x80]), unit(3), unit(9, [2], [0x41, 1]), face(0, 14, 1), unit(10)],
      // A stream's MJPEG format and a microphone's feature unit have the subtype of an extension unit.
      [face(1, 14), unit(11), face(2, 14), unit(4), face(3, 1), unit(12)],
      [configuration(2), unit(13), face(0, 14), unit(5)],
    ].flat(2),
  );
const ids = (...args) => parseUnits(...args).map(({ id }) => id);

describe('the descriptors of extension units', () => {
  it("give those of the node's own interface, with the GUID in its usual order", () => {
    assert.deepEqual(parseUnits(composite(), 1, 0), [
      { id: 3, guid: '03020100-0504-0706-0809-0a0b0c0d0e0f', selectors: [1, 3, 16] },
    ]);
    assert.deepEqual(
      [ids(composite(), 1, 2), ids(composite(), 2, 0), ids(composite(0x046d), 1, 0)],
      [[4], [5], [3, 9]],
    );
  });

  it('give the whole units that come before a cut or a length of zero', () => {
    const bytes = composite();
    const end = [device(0), configuration(1), face(0, 14), unit(3, [0, 0])].flat().length;
    for (let length = 0; length <= bytes.length; length++) {
      assert.deepEqual(ids(bytes.subarray(0, length), 1, 0), length < end ? [] : [3]);
    }
    assert.deepEqual([ids(bytes.with(end, 0), 1, 0), ids(bytes.with(end, 0), 1, 2)], [[3], []]);
  });

  it('give well-formed units or none, whatever a device sends', () => {
    const byte = fc.nat(255);
    const mutated = fc
      .array(fc.tuple(fc.nat(composite().length - 1), byte), { maxLength: 12 })
      .map((changes) => changes.reduce((bytes, [at, value]) => bytes.with(at, value), composite(0x046d)));
    const oddUnits = fc
      .array(fc.array(byte, { maxLength: 252, size: 'max' }), { maxLength: 3 })
      .map((bodies) => [configuration(1), face(0, 14), ...bodies.map((body) => descriptor(0x24, 6, ...body))].flat());
    let found = 0;
    const property = fc.property(fc.oneof(fc.uint8Array(), mutated, oddUnits), (bytes) => {
      const units = parseUnits(Uint8Array.from(bytes), 1, 0);
      found += units.length;
      assert.equal(new Set(units.map(({ id }) => id)).size, units.length);
      for (const { guid, selectors } of units) {
        assert.match(guid, /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/);
        assert.ok(selectors.every((selector) => selector >= 1 && selector <= 255));
      }
    });
    fc.assert(property, { numRuns: 1000 });
    assert.ok(found > 200);
  });
});

describe('camera.uvc', () => {
  it('has no units on another kind of device, and says so', async () => {
    const { uvc, simulate } = await twin('em28xx');
    assert.deepEqual(await uvc.units(), []);
    await assert.rejects(uvc.get(3, 1), { code: 'ENOTTY', message: /only a USB camera on uvcvideo/ });
    await assert.rejects(uvc.get('0'.repeat(32), 1), { name: 'RangeError', message: /lists none/ });
    simulate.unplug();
    await assert.rejects(uvc.units(), { code: 'ENODEV' });
  });

  it('refuses bad arguments', async () => {
    const { uvc } = await twin('em28xx');
    for (const call of [uvc.get('3', 1), uvc.get({ id: 3 }, 1), uvc.get(3), uvc.set(3, 1, [1]), uvc.set(3, 1, 4)]) {
      await assert.rejects(call, TypeError);
    }
    for (const call of [uvc.get(256, 1), uvc.get(3, 0), uvc.get(3, 257)]) await assert.rejects(call, RangeError);
  });
});
