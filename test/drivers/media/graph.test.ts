import assert from 'node:assert/strict';
import { renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { open } from 'v4l2-ffi';
import { listMedia, mbusCode, openMedia, openSubdevice } from 'v4l2-ffi/media';
import * as raw from 'v4l2-ffi/raw';
import { openVirtual } from 'v4l2-ffi/virtual';
import { temporaryFolder } from '../../support/process.js';
import { loadDriver } from '../support/drivers.js';
import { useWebcam } from '../support/webcam.js';
import { MEDIA, RAW, SCALED, SENSOR, SMALL, scalerInputs, unplug, useVimc, v4l2Ctl, witnessed } from './vimc.js';

const intoScaler = (entity, pad = 1) => ({ source: { entity, pad }, sink: { entity: 'Scaler', pad: 0 } });
const sorted = (list) => list.map((each) => JSON.stringify(each)).sort();

describe('a media device', () => {
  useVimc();

  it('is listed, and has the graph that media-ctl prints', async () => {
    const info = { driver: 'vimc', model: 'VIMC MDEV', serial: '', busInfo: 'platform:vimc', hardwareRevision: 0 };
    assert.deepEqual(await listMedia(), [{ path: MEDIA, ...info, error: null }]);
    await using media = await openMedia(MEDIA);
    const { entities, links } = await media.topology();
    const expected = witnessed();
    const ours = entities.map(({ id, name, path, pads }) => ({
      id,
      name,
      path,
      directions: pads.map(({ flags }) => flags[0]),
    }));
    assert.deepEqual([media.info, ours, sorted(links)], [info, expected.entities, sorted(expected.links)]);
    assert.equal(links.length, 8);
    const pads = [{ index: 0, flags: ['SOURCE'] }];
    assert.deepEqual(entities[0], { id: 1, name: 'Sensor A', function: 'CAM_SENSOR', flags: [], path: SENSOR, pads });
  });

  it('is found from a node, a link to one or a Device, among others', async (t) => {
    const other = await loadDriver('vim2m');
    const link = join(temporaryFolder(t), 'camera');
    symlinkSync(SCALED, link);
    const ownerOf = async (target) => {
      await using media = await openMedia(target);
      return media.path;
    };
    try {
      await using camera = await open(RAW);
      for (const target of [undefined, SCALED, SENSOR, link, camera]) assert.equal(await ownerOf(target), MEDIA);
      assert.equal(await ownerOf(other.nodes.find((node) => node.includes('video'))), '/dev/media1');
      await using media = await openMedia(link);
      assert.equal((await media.sensors(link)).length, 3);
      await camera.close();
      await assert.rejects(openMedia(camera), { code: 'EBADF' });
    } finally {
      await other.unload();
    }
  });

  it('refuses what is not one', async () => {
    await using virtual = await openVirtual();
    await assert.rejects(openMedia(virtual), { code: 'ENOENT', message: /belongs to no media device/ });
    await assert.rejects(openMedia('/dev/media9'), { name: 'V4L2Error', code: 'ENOENT' });
    await assert.rejects(openMedia('/dev/zero'), { code: 'ENOTTY', message: /not a media device/ });
    for (const bad of [0, '', {}, null, open]) await assert.rejects(openMedia(bad), TypeError);
    for (const path of [RAW, MEDIA]) await assert.rejects(openSubdevice(path), { message: /not a subdevice/ });
  });

  it('does without nodes that a container was not given', async () => {
    await using media = await openMedia(MEDIA);
    for (const node of [MEDIA, '/dev/v4l-subdev2']) renameSync(node, `${node}-away`);
    try {
      assert.equal((await media.topology()).entities.find(({ name }) => name === 'Debayer A').path, null);
      await assert.rejects(media.route({ from: 'Sensor A', to: SCALED }), {
        code: 'ENOENT',
        message: /"Debayer A" is not in \/dev/,
      });
      await assert.rejects(openMedia(RAW), { code: 'ENOENT', message: /--device/ });
      await using sensor = await openSubdevice(SENSOR);
      assert.deepEqual([sensor.entity, (await sensor.getFormat(0)).width], [null, 640]);
    } finally {
      for (const node of [MEDIA, '/dev/v4l-subdev2']) renameSync(`${node}-away`, node);
    }
  });

  it('sets links, and says why it cannot', async () => {
    await using media = await openMedia(MEDIA);
    const link = await media.setLink(intoScaler('Debayer A'), false);
    assert.deepEqual([link.flags, scalerInputs()], [[], []]);
    await media.setLink(link, true);
    assert.deepEqual(scalerInputs(), ['Debayer A']);

    const fixed = (await media.topology()).links.find(({ flags }) => flags.includes('IMMUTABLE'));
    assert.deepEqual(await media.setLink(fixed, true), fixed);
    await assert.rejects(media.setLink(fixed, false), { code: 'EINVAL', message: /"Sensor A":0 -> .* is immutable/ });
    await assert.rejects(
      media.setLink(intoScaler('Debayer'), true),
      /no entity 'Debayer'; the graph has "Sensor A", "Sensor B", /,
    );
    await assert.rejects(media.setLink(intoScaler('Debayer A', 2), true), /no pad 2; it has 0 \(sink\), 1 \(source\)/);
    await assert.rejects(
      media.setLink(intoScaler('Sensor A', 0), true),
      /no link .* have .*"Debayer B":1 -> "Scaler":0/,
    );
    await assert.rejects(media.setLink(link), TypeError);
    await assert.rejects(media.subdevice('Raw Capture 0'), /no subdevice 'Raw Capture 0'; the graph has "Sensor A"/);

    await media.route({ from: 'Sensor A', to: SCALED, ...SMALL });
    await using camera = await open(SCALED);
    await camera.frames().start();
    await assert.rejects(media.setLink(link, false), { code: 'EBUSY', message: /while its pipeline streams/ });
  });

  it('answers the older raw requests too', async () => {
    await using media = await openMedia(MEDIA);
    const entity = await raw.ioctl(media.fd, raw.MEDIA_IOC_ENUM_ENTITIES, { id: raw.MEDIA_ENT_ID_FLAG_NEXT });
    assert.deepEqual([entity.name, entity.type, entity.dev.major], ['Sensor A', raw.MEDIA_ENT_F_CAM_SENSOR, 81]);
  });

  it('has nodes that narrow their formats to a bus code', async () => {
    await using camera = await open(RAW);
    for (const [code, pixelFormat] of [
      ['SRGGB8_1X8', 'RGGB'],
      ['SGBRG10_1X10', 'GB10'],
      ['RGB888_1X24', 'RGB3'],
    ]) {
      const formats = await camera.formats(undefined, mbusCode(code));
      assert.deepEqual(
        formats.map((format) => format.pixelFormat),
        [pixelFormat],
      );
      assert.deepEqual(v4l2Ctl(RAW, `--list-formats=${mbusCode(code)}`).match(/(?<=\]: ')\w+/g), [pixelFormat]);
    }
    assert.deepEqual(await camera.formats('VIDEO_CAPTURE', raw.MEDIA_BUS_FMT_YUYV8_2X8), []);
    assert.equal((await camera.formats()).length, v4l2Ctl(RAW, '--list-formats').match(/\]: '/g).length);
  });

  it('answers ENODEV after an unplug, as its subdevices do, and EBADF once closed', async () => {
    await using media = await openMedia(MEDIA);
    await using sensor = await media.subdevice('Sensor A');
    const event = assert.rejects(sensor.events().next(), { code: 'ENODEV' });
    await sensor.getFormat(0);
    unplug();
    const calls = [
      () => media.topology(),
      () => media.setLink(intoScaler('Debayer A'), false),
      () => media.subdevice('Scaler'),
      () => media.route({ from: 'Sensor A', to: RAW }),
      () => sensor.getFormat(0),
      () => sensor.codes(0),
      () => sensor.getSelection(0, 'CROP'),
      () => sensor.controls.list(),
    ];
    for (const call of calls) await assert.rejects(call, { code: 'ENODEV' });
    await event;
    await Promise.all([media.close(), sensor.close()]);
    for (const call of calls) await assert.rejects(call, { code: 'EBADF' });
    assert.deepEqual([media.fd, sensor.fd, await listMedia()], [-1, -1, []]);
  });
});

describe("a USB webcam's media device", () => {
  const webcam = useWebcam();

  it('has a graph whose units have no nodes, which is not ours to route', async () => {
    await using media = await openMedia(webcam.metadata);
    const { entities, links } = await media.topology();
    const expected = witnessed();
    assert.deepEqual([media.info.driver, sorted(links)], ['uvcvideo', sorted(expected.links)]);
    assert.deepEqual(
      entities.map(({ name, path }) => [name, path]),
      expected.entities.map(({ name, path }) => [name, path]),
    );
    await assert.rejects(media.route({ to: webcam.path }), {
      code: 'ENOTTY',
      message: /its driver sets up the pipeline/,
    });
  });
});
