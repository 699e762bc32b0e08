import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { watchDevicesOn } from '../../src/device/discovery/hotplug.js';
import { listDevicesOn } from '../../src/device/discovery/list.js';
import { openCamera } from '../../src/device/discovery/open.js';
import { VIDIOC_QUERYCAP } from '../../src/raw.js';
import { DONE, next } from '../support/frames.js';
import { edited, twin } from './support/devices.js';
import { fakeHost } from './support/host.js';

const kinds = async (host) => (await listDevicesOn(host)).map(({ path, kind }) => `${basename(path)} ${kind}`);
const withCaps = (name, capability) => edited(name, (description) => Object.assign(description.capability, capability));

describe('awkward cases of discovery', () => {
  it('judges a node by its own capabilities, and by the whole only where it has none', async (t) => {
    const old = withCaps('ir-camera', { capabilities: ['VIDEO_CAPTURE', 'STREAMING'] });
    const host = fakeHost(t, { video0: 'c920-metadata', video1: 'c920', video2: old });
    assert.deepEqual(await kinds(host), ['video0 metadata', 'video1 camera', 'video2 camera']);
    assert.equal(basename((await openCamera(host)).path), 'video1');
    assert.deepEqual(await (await twin('c920-metadata')).formats(), []);
    assert.deepEqual((await twin(old)).capability.deviceCaps, ['VIDEO_CAPTURE', 'STREAMING']);
  });

  it("takes none of a Pi's codec and ISP nodes for a camera, and sorts by number", async (t) => {
    const host = fakeHost(t, {
      video10: 'pi-codec',
      video14: 'pi-isp',
      video2: 'pi-isp',
      'v4l-subdev0': 'EIO',
      videos: 'EIO',
    });
    assert.deepEqual(await kinds(host), ['video2 isp', 'video10 codec', 'video14 isp', 'v4l-subdev0 subdevice']);
    await assert.rejects(openCamera(host), { code: 'ENOENT', message: /none of the V4L2 nodes is a camera/ });
    await assert.rejects(openCamera(fakeHost(t)), { code: 'ENOENT', message: /no camera was found; plug one in/ });
  });

  it('uses an old v4l2loopback, whose capabilities change', async (t) => {
    const flags = ['VIDEO_OUTPUT', 'VIDEO_M2M', 'EXT_PIX_FORMAT', 'READWRITE', 'STREAMING'];
    const old = withCaps('v4l2loopback', { deviceCaps: flags });
    assert.deepEqual(await kinds(fakeHost(t, { video0: old })), ['video0 output']);
    const device = await twin(old);
    await device.output().write(new Uint8Array(1280 * 720 * 1.5));
    assert.equal((await device.getFormat()).type, 'VIDEO_OUTPUT');
    device.driver.model.capability.deviceCaps = ['VIDEO_CAPTURE', 'VIDEO_M2M', 'STREAMING'];
    assert.deepEqual((await device.refreshCapability()).deviceCaps, device.capability.deviceCaps);
    assert.ok(device.capability.deviceCaps.includes('VIDEO_CAPTURE'));
  });

  it('keeps identical cameras apart, each with its links', async (t) => {
    const host = fakeHost(t, { video0: 'c920', video2: 'c920' });
    host.link('by-id', 'usb-C920', 'video2');
    host.link('by-path', 'port-1', 'video0');
    host.link('by-path', 'port-2', 'video2');
    const links = (await listDevicesOn(host)).map((device) => device.links.map((link) => link.slice(host.dev.length)));
    assert.deepEqual(links, [['/v4l/by-path/port-1'], ['/v4l/by-id/usb-C920', '/v4l/by-path/port-2']]);
  });

  it('lists a node that cannot be opened, without sysfs', async (t) => {
    const host = fakeHost(t, { video0: 'EPERM', video1: 'ENXIO' });
    const [{ kind, name, error }] = await listDevicesOn(host);
    assert.deepEqual([kind, name, error.code], ['unknown', '', 'EPERM']);
    await assert.rejects(openCamera(host), { code: 'EPERM', message: /--device/ });
  });

  it('reads a card name that is cut or fills its field, and keeps bits that it does not know', async () => {
    const device = await twin(withCaps('c920', { busInfo: 'usb', deviceCaps: ['VIDEO_CAPTURE', '0x40000000'] }));
    assert.deepEqual(device.capability.deviceCaps, ['VIDEO_CAPTURE', '0x40000000']);
    for (const [stored, card] of [
      [Buffer.from('カメラ'.repeat(4)).subarray(0, 31), 'カメラカメラカメラカ'],
      [Buffer.alloc(32, 'x'), 'x'.repeat(32)],
    ]) {
      device.intercept(VIDIOC_QUERYCAP, ({ bytes, pass }) => pass() || (bytes.set(stored, 16) ?? 0));
      assert.equal((await device.refreshCapability()).card, card);
    }
  });
});

describe('hotplug', () => {
  const summary = ({ type, device }) => [type, basename(device.path), device.kind, device.error?.code];

  it('reports what is there only if asked, and ends on its signal', async (t) => {
    const host = fakeHost(t, { video0: 'c920' });
    const controller = new AbortController();
    const [all, later] = [watchDevicesOn(host, { initial: true }), watchDevicesOn(host, { signal: controller.signal })];
    await later.ready;
    assert.deepEqual((await next(all)).map(summary), [['add', 'video0', 'camera', undefined]]);
    host.put('tty9', 'EIO');
    rmSync(join(host.dev, 'video0'));
    assert.deepEqual((await next(later)).map(summary), [['remove', 'video0', 'camera', undefined]]);
    const waiting = later.next();
    controller.abort();
    await assert.rejects(waiting, { name: 'AbortError' });
    await all.close();
    assert.deepEqual([await later.next(), await all.next()], [DONE, DONE]);
  });

  it('waits for the permissions of a new node, and reports them if they come late', async (t) => {
    const host = fakeHost(t);
    const changes = watchDevicesOn(host, {});
    await changes.ready;
    host.put('video0', 'EACCES');
    host.put('video1', 'EACCES');
    await sleep(100);
    host.put('video0', 'c920');
    assert.deepEqual((await next(changes, 2)).map(summary), [
      ['add', 'video0', 'camera', undefined],
      ['add', 'video1', 'unknown', 'EACCES'],
    ]);
    host.put('video1', 'c920');
    assert.deepEqual((await next(changes)).map(summary), [['change', 'video1', 'camera', undefined]]);
    await changes.close();
  });
});
