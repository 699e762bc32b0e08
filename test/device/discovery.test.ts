import assert from 'node:assert/strict';
import { chmodSync, mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { describe, it } from 'node:test';
import { listDevices, open, watchDevices } from 'v4l2-ffi';
import * as raw from 'v4l2-ffi/raw';
import { next } from '../support/frames.js';
import { script } from '../support/process.js';
import { leavingNothing } from './support/resources.js';
import { NODES, plug, printed, unplug, useVivid, witness } from './support/vivid.js';

const bitsOf = (flags) => flags.reduce((bits, flag) => bits + raw[`V4L2_CAP_${flag}`], 0);

describe('opening and discovery', () => {
  const vivid = useVivid();

  it('reads the capability of every kind of node as v4l2-ctl does', async () => {
    for (const node of Object.keys(NODES)) {
      const { capability } = await vivid.open(node);
      const info = witness(node, '--info');
      const first = (label) => printed(info, label)[0];
      assert.deepEqual(
        { ...capability, capabilities: bitsOf(capability.capabilities), deviceCaps: bitsOf(capability.deviceCaps) },
        {
          driver: first('Driver name'),
          card: first('Card type'),
          busInfo: first('Bus info'),
          version: first('Driver version'),
          capabilities: Number(first('Capabilities')),
          deviceCaps: Number(first('Device Caps')),
        },
      );
    }
  });

  it('describes every kind of node as plain JSON, and changes nothing', async () => {
    for (const node of Object.keys(NODES)) {
      const device = await vivid.open(node);
      const state = () => witness(node, '--all').replace(/.*(gain|Signal strength|RDS|rds_).*/g, '');
      const before = node === 'capture' && state();
      const description = await device.describe();
      assert.deepEqual(JSON.parse(JSON.stringify(description)), description);
      assert.deepEqual([description.virtual, description.capability], [false, device.capability]);
      assert.deepEqual(
        description.controls.filter(({ error }) => error),
        [],
      );
      if (before) assert.equal(state(), before);
    }
  });

  it('lists every node with its kind and links', async (t) => {
    const link = '/dev/v4l/by-id/test-camera';
    mkdirSync('/dev/v4l/by-id', { recursive: true });
    symlinkSync('../../video4', link);
    t.after(() => rmSync(link));
    const devices = await listDevices();
    const kinds = Object.fromEntries(devices.map(({ path, kind }) => [path, kind]));
    assert.deepEqual(
      Object.values(NODES).map((path) => kinds[path]),
      ['camera', 'output', 'metadata', 'metadata', 'camera', 'output', 'vbi', 'vbi', 'radio', 'radio', 'sdr', 'touch'],
    );
    assert.ok(devices.every(({ name, error }) => name === 'vivid' && error === null));
    assert.deepEqual(
      devices.filter(({ links }) => links.includes(link)).map(({ path }) => path),
      ['/dev/video4'],
    );
    await using linked = await open(link);
    assert.equal(linked.capability.busInfo, 'platform:vivid-001');
  });

  it('opens the first camera, non-blocking and close-on-exec, and closes twice', async () => {
    await leavingNothing(async () => {
      const camera = await open();
      assert.deepEqual([camera.path, camera.virtual], ['/dev/video0', false]);
      const flags = Number.parseInt(
        /flags:\s*(\d+)/.exec(readFileSync(`/proc/self/fdinfo/${camera.fd}`, 'utf8'))[1],
        8,
      );
      assert.equal(flags & 0o2004000, 0o2004000);
      const earlier = camera.inputs();
      await Promise.all([camera.close(), camera.close()]);
      assert.equal((await earlier).length, 4);
      assert.equal(camera.fd, -1);
      await assert.rejects(camera.formats(), { code: 'EBADF', message: /has been closed/ });
    });
  });

  it('lists a node that it may not open, and says how to get access', async () => {
    for (const path of Object.values(NODES)) chmodSync(path, 0o600);
    // Through libc, since Debian's Node has disabled process.setuid().
    const { stdout, stderr } = await script(`
      import koffi from 'koffi';
      import { listDevices, open } from 'v4l2-ffi';
      await listDevices();
      for (const name of ['setgid', 'setuid']) koffi.load(null).func(name, 'int', ['uint32_t'])(65534);
      const [{ error, ...first }] = await listDevices();
      console.log(JSON.stringify({ ...first, message: error.message, code: await open().catch(({ code }) => code) }));`);
    assert.equal(stderr, '');
    const { message, links: _, ...rest } = JSON.parse(stdout);
    assert.deepEqual(rest, {
      path: '/dev/video0',
      kind: 'unknown',
      name: 'vivid-000-vid-cap',
      nodeName: 'vivid-000-vid-cap',
      usb: null,
      capability: null,
      code: 'EACCES',
    });
    assert.match(message, /usermod -aG video/);
  });

  it('reports nodes as they go and come back', async () => {
    const paths = (await listDevices()).map(({ path }) => path).sort();
    await using changes = watchDevices();
    await changes.ready;
    for (const [act, type] of [
      [unplug, 'remove'],
      [plug, 'add'],
    ]) {
      act();
      const seen = await next(changes, paths.length);
      assert.deepEqual(
        seen.map((change) => `${change.type} ${change.device.path}`).sort(),
        paths.map((path) => `${type} ${path}`),
      );
      assert.equal(seen.find(({ device }) => device.path === '/dev/video0').device.kind, 'camera');
    }
  });

  it('sees a replug that is over before it looks', async () => {
    const count = (await listDevices()).length;
    await using changes = watchDevices();
    await changes.ready;
    unplug();
    plug();
    const seen = await next(changes, count * 2);
    assert.deepEqual(
      seen.filter(({ device }) => device.path === '/dev/video0').map(({ type }) => type),
      ['remove', 'add'],
    );
  });
});
