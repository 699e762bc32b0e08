import assert from 'node:assert/strict';
import { basename } from 'node:path';
import { describe, it } from 'node:test';
import { inspect } from 'node:util';
import { listDevicesOn } from '../../src/device/discovery/list.js';
import { openCamera } from '../../src/device/discovery/open.js';
import { folderOfDevice } from '../../src/device/discovery/sysfs.js';
import { open } from '../../src/index.js';
import { edited, twin } from './support/devices.js';
import { fakeHost } from './support/host.js';

const C920 = { idVendor: '046d', idProduct: '082d', manufacturer: 'Logitech', product: 'HD Pro Webcam C920' };
const opened = async (host, match) => basename((await openCamera(host, match)).path);

/** A C920 on a port, with only some of its formats if they are given. */
const c920 = (busInfo, ...codes) =>
  edited('c920', (description) => {
    description.capability.busInfo = busInfo;
    if (codes.length === 0) return;
    description.formats = description.formats.filter(({ pixelFormat }) => codes.includes(pixelFormat));
    description.currentFormats = [];
  });

function desk(t) {
  const nodes = { video0: c920('usb-1', 'H264'), video1: 'c920-metadata', video2: c920('usb-1') };
  const host = fakeHost(t, { ...nodes, video4: c920('usb-2'), video6: 'ir-camera', video8: 'EACCES' });
  for (const node of Object.keys(nodes)) host.describe(node, 'C920', { ...C920, serial: 'AAA', speed: 480 });
  host.describe('video4', 'C920', { ...C920, serial: 'BBB', speed: 1.5 });
  host.describe('video6', 'Night eye');
  host.describe('video8', 'Locked', { idVendor: '534d', idProduct: '2109', speed: 'unknown' });
  return host;
}

describe('identity', () => {
  it("lists each node's own name and its USB device, even if it cannot be opened", async (t) => {
    const [first, , , second, plain, locked] = await listDevicesOn(desk(t));
    const logitech = { vendorId: 0x046d, productId: 0x082d, manufacturer: 'Logitech', product: C920.product };
    assert.deepEqual(first.usb, { ...logitech, serial: 'AAA', speed: 480 });
    assert.deepEqual([first.name, first.nodeName, second.usb.speed], [C920.product, 'C920', 1.5]);
    assert.deepEqual([plain.nodeName, plain.usb], ['Night eye', null]);
    const untold = { serial: null, manufacturer: null, product: null, speed: null };
    assert.deepEqual([locked.name, locked.usb], ['Locked', { vendorId: 0x534d, productId: 0x2109, ...untold }]);
    const [bare] = await listDevicesOn(fakeHost(t, { video0: 'c920' }));
    assert.deepEqual([bare.nodeName, bare.usb], [null, null]);
    // makedev(81, 300), as glibc encodes it.
    assert.equal(folderOfDevice(0x10512c), '/sys/dev/char/81:300');
  });

  it('opens the best node of the one camera that matches', async (t) => {
    const host = desk(t);
    const pattern = /c920/gi;
    for (const [match, node] of [
      [{ serial: 'AAA' }, 'video2'],
      [{ name: pattern, serial: 'BBB' }, 'video4'],
      [{ name: pattern, serial: 'BBB' }, 'video4'],
      [{ name: 'logitech hd', vendorId: 0x046d, productId: 0x082d, serial: 'BBB' }, 'video4'],
      [{ name: 'NIGHT' }, 'video6'],
    ]) {
      assert.equal(await opened(host, match), node);
    }
  });

  it('lists the cameras when none or several match', async (t) => {
    const host = desk(t);
    for (const match of [{ serial: 'AA' }, { name: 'C9.0' }, { name: 'night', vendorId: 0x046d }]) {
      await assert.rejects(openCamera(host, match), {
        code: 'ENOENT',
        message: /video2 .*0x082d.*AAA.*video8 .*EACCES/,
      });
    }
    await assert.rejects(openCamera(host, { vendorId: 0x046d }), {
      code: 'ENOTUNIQ',
      message: /2 cameras match vendorId 0x046d: .*video2 .*AAA.*video4 .*BBB/,
    });
    await assert.rejects(openCamera(host, { productId: 0x2109 }), { code: 'EACCES' });
    await assert.rejects(openCamera(fakeHost(t), { name: 'x' }), /no camera matches name "x"; there is none/);
  });

  it('tells the two halves of a laptop camera apart by their interfaces, and trims names', async (t) => {
    const half = (name, card) =>
      edited(name, ({ capability }) => Object.assign(capability, { card, busInfo: 'usb-1', driver: 'uvcvideo' }));
    const host = fakeHost(t, { video0: half('c920', 'Laptop: Lapto \n'), video2: half('ir-camera', 'Laptop: Lapto') });
    for (const [node, name] of [
      ['video0', 'Laptop Colour'],
      ['video2', 'Laptop Infrared'],
    ]) {
      host.describe(node, 'Laptop: Lapto', { ...C920, product: 'Laptop', '1-1:1.0/interface': name });
    }
    assert.deepEqual(
      (await listDevicesOn(host)).map(({ name, interfaceName }) => [name, interfaceName]),
      [
        ['Laptop: Lapto', 'Laptop Colour'],
        ['Laptop: Lapto', 'Laptop Infrared'],
      ],
    );
    for (const [name, node] of [
      ['laptop', 'video0'],
      ['infrared', 'video2'],
      ['Laptop: Laptop Infrared', 'video2'],
    ]) {
      assert.equal(await opened(host, { name }), node);
    }
    await assert.rejects(openCamera(host, { name: 'depth' }), /video2 .*interface 'Laptop Infrared'/);
  });

  it('offers the links by path where a serial cannot tell cameras apart', async (t) => {
    const host = desk(t);
    await assert.rejects(openCamera(host, { name: 'C920' }), /; give a serial, or/);
    host.describe('video4', 'C920', { serial: 'AAA' });
    await assert.rejects(openCamera(host, { name: 'C920' }), /no serial tells them apart, so open one by its path \(/);
    for (const [link, node] of [
      ['port-1', 'video0'],
      ['port-2', 'video4'],
    ])
      host.link('by-path', link, node);
    host.link('by-id', 'usb-AAA', 'video4');
    await assert.rejects(openCamera(host, { serial: 'AAA' }), {
      code: 'ENOTUNIQ',
      message: /socket: \S+by-path\/port-1 or \S+by-path\/port-2 \(/,
    });
  });

  it('refuses a bad match', async () => {
    const misfits = [null, 0, '', /C920/, new URL('file:///dev/x'), Promise.resolve('/dev/x'), { path: '/dev/x' }];
    for (const match of [...misfits, { name: '' }, { serial: 1 }, { vendorId: '046d' }]) {
      await assert.rejects(open(match), TypeError);
    }
    await assert.rejects(open({ productId: 0x10000 }), RangeError);
  });

  it('shows its path and name in console.log, as text', async () => {
    const camera = await twin(edited('c920', ({ capability }) => Object.assign(capability, { card: 'Cam\x1b[2J' })));
    const shown = () => inspect(camera, { breakLength: Infinity });
    assert.equal(shown(), `VirtualDevice { path: '${camera.path}', name: 'Cam\\x1B[2J', driver: 'uvcvideo' }`);
    await camera.close();
    assert.match(shown(), /closed: true/);
  });
});

describe('the default camera', () => {
  const unplugged = edited('ms2109', (description) =>
    Object.assign(description, { inputs: [{ name: 'HDMI', status: ['NO_SIGNAL'] }], input: 0 }),
  );
  const worstFirst = [unplugged, c920('usb-1', 'H264'), 'pi-csi', 'ir-camera', c920('usb-2', 'MJPG')];

  it('is the one most likely to give a colour picture now, and the others are closed again', async (t) => {
    for (let count = 1; count <= worstFirst.length; count++) {
      const nodes = [...worstFirst.slice(0, count), ...worstFirst.slice(0, count)];
      const host = fakeHost(t, Object.fromEntries(nodes.map((node, at) => [`video${at}`, node])));
      const stillOpen = new Set();
      const open = async (path) => {
        stillOpen.add(basename(path));
        return Object.assign(await host.open(path), { close: async () => stillOpen.delete(basename(path)) });
      };
      assert.equal(await opened({ ...host, open }), `video${count - 1}`);
      assert.deepEqual([...stillOpen], [`video${count - 1}`]);
    }
  });
});
