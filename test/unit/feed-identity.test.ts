import assert from 'node:assert/strict';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { openCamera } from '../../src/device/discovery/open.js';
import { sameCamera } from '../../src/feed/lasting/opener.js';
import { edited, isClosed, twin } from './support/devices.js';
import { fakeHost } from './support/host.js';

describe("a feed's camera, once it has gone", () => {
  /** Cameras of one model, each at a port and with a serial number or none. */
  async function afterFirstOpening(t, serial, alongside = () => {}) {
    const host = fakeHost(t);
    const plug = (node, port, itsSerial, model = 'c920') => {
      host.put(
        node,
        edited(model, ({ capability }) => Object.assign(capability, { busInfo: `usb-${port}` })),
      );
      rmSync(join(host.dev, 'sys', node), { recursive: true, force: true });
      host.describe(node, 'Webcam', { idVendor: '046d', idProduct: '082d', ...(itsSerial && { serial: itsSerial }) });
      writeFileSync(join(host.dev, 'sys', node, '1-1:1.0/bInterfaceNumber'), '00\n');
    };
    const unplug = (node) => {
      host.put(node, 'ENOENT');
      rmSync(join(host.dev, node));
    };
    plug('video0', 1, serial);
    alongside(plug);
    const opener = sameCamera(() => openCamera(host), true, host);
    await (await opener(0)).close();
    unplug('video0');
    const found = (lastSeen = 0) =>
      opener(lastSeen).then(
        ({ path }) => path.split('/').at(-1),
        ({ code }) => code,
      );
    return { host, plug, unplug, found };
  }

  it('is known by its serial number, under any node and on any port', async (t) => {
    const { plug, found } = await afterFirstOpening(t, 'A');
    plug('video0', 1, 'B');
    assert.equal(await found(), 'ENODEV');
    plug('video2', 3, 'A', 'c920-metadata');
    plug('video3', 3, 'A');
    assert.equal(await found(), 'video3');
  });

  it('is known by its port if it has no serial number', async (t) => {
    const { plug, found } = await afterFirstOpening(t, undefined);
    plug('video0', 2);
    plug('video1', 1, undefined, 'ms2109');
    assert.equal(await found(), 'ENODEV');
    plug('video2', 1);
    assert.equal(await found(), 'video2');
  });

  it('is not taken for a camera with the same serial number that was there beside it', async (t) => {
    const { plug, unplug, found } = await afterFirstOpening(t, '0001', (plug) => plug('video2', 2, '0001'));
    assert.equal(await found(), 'ENODEV');
    unplug('video2');
    plug('video4', 3, '0001');
    assert.equal(await found(Date.now() + 1000), 'ENODEV');
    plug('video6', 1, '0001');
    assert.equal(await found(), 'video6');
  });

  it('is not taken for another function of the same USB device', async (t) => {
    const { host, plug, found } = await afterFirstOpening(t, 'A');
    plug('video1', 1, 'A');
    writeFileSync(join(host.dev, 'sys/video1/1-1:1.0/bInterfaceNumber'), '02\n');
    assert.equal(await found(), 'ENODEV');
    plug('video3', 1, 'A');
    assert.equal(await found(), 'video3');
  });

  it('tells of a node that it may not open yet', async (t) => {
    const { host, plug, found } = await afterFirstOpening(t, 'A');
    plug('video1', 1, 'A');
    host.put('video1', 'EACCES');
    assert.equal(await found(), 'EACCES');
  });

  it('is not replaced by one of its model on another port that a function gives', async () => {
    const onPort = (port) => twin(edited('c920', ({ capability }) => Object.assign(capability, { busInfo: port })));
    const ports = ['usb-1', 'usb-2', 'usb-1'];
    const opener = sameCamera(() => onPort(ports.shift()), false);
    await opener(0);
    await assert.rejects(opener(0), /one like it is on another port/);
    assert.equal((await opener(0)).capability.busInfo, 'usb-1');
  });

  it('is not replaced by another that a function gives', async () => {
    const devices = await Promise.all(['c920', 'ms2109', 'c920'].map((name) => twin(name)));
    const waiting = [...devices];
    const opener = sameCamera(() => waiting.shift(), false);
    await opener(0);
    await assert.rejects(opener(0), /is another camera/);
    assert.deepEqual([await isClosed(devices[1]), (await opener(0)) === devices[2]], [true, true]);
  });
});
