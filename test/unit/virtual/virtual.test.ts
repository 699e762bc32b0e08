import assert from 'node:assert/strict';
import { readdirSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, it } from 'node:test';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import * as raw from 'v4l2-ffi/raw';
import { openVirtual } from 'v4l2-ffi/virtual';
import { cameraContract } from '../../support/contract.js';
import { next, take } from '../../support/frames.js';
import { temporaryFolder } from '../../support/process.js';
import { uvcContract } from '../../support/uvc-contract.js';
import { edited, fixture } from '../support/devices.js';

const describeTwin = async (source) => (await openVirtual(source)).describe();
const onDemand = { pace: 'on-demand' };

for (const type of ['VIDEO_CAPTURE', 'VIDEO_CAPTURE_MPLANE']) {
  describe(`the contract on a recording of vivid, as ${type}`, () => {
    const description = JSON.stringify(fixture('vivid-webcam')).replaceAll('"VIDEO_CAPTURE"', `"${type}"`);
    let camera;
    afterEach(() => camera.close());
    cameraContract(async () => {
      camera = await openVirtual(JSON.parse(description));
      return camera;
    });
  });
}

describe('the contract on a recording of uvcvideo', () => {
  let camera;
  afterEach(() => camera.close());
  uvcContract(async () => {
    camera = await openVirtual('fixtures/devices/uvcvideo-webcam.json');
    return camera;
  });
});

describe('a description', () => {
  for (const file of readdirSync('fixtures/devices').filter((name) => name.endsWith('.json'))) {
    it(`opens whole from ${file}`, async () => {
      const { note, ...saved } = fixture(file.replace('.json', ''));
      const isRecorded = /^(vivid|uvcvideo)/.test(file);
      const described = await describeTwin(join('fixtures/devices', file));
      assert.match(note, isRecorded ? /^Recorded/ : /^Reconstructed/);
      assert.deepEqual(
        described,
        isRecorded ? { ...saved, path: 'virtual', virtual: true } : await describeTwin(described),
      );
      assert.deepEqual(
        [described.formats.length, described.controls.length],
        [saved.formats?.length ?? 0, saved.controls?.length ?? 0],
      );
    });
  }

  it('reads the same in any encoding that an editor or PowerShell saves', async (t) => {
    const description = edited('c920', ({ capability }) => Object.assign(capability, { card: 'Caméra 日本' }));
    const text = JSON.stringify(description, null, 2).replaceAll('\n', '\r\n');
    const expected = await describeTwin(description);
    const path = join(temporaryFolder(t), 'camera.json');
    for (const content of [text, `\ufeff${text}`]) {
      for (const bytes of [
        Buffer.from(content),
        Buffer.from(content, 'utf16le'),
        Buffer.from(content, 'utf16le').swap16(),
      ]) {
        writeFileSync(path, bytes);
        for (const source of [path, pathToFileURL(path), bytes, content])
          assert.deepEqual(await describeTwin(source), expected);
      }
    }
  });

  for (const [edit, message] of [
    [
      (d) => Object.assign(d.formats[1].frameSizes.sizes[2], { width: '1920' }),
      /formats\[1\]\.frameSizes\.sizes\[2\]\.width must be an integer/,
    ],
    [
      (d) => Object.assign(d.formats[0], { pixelFormat: 'YUYV2' }),
      /formats\[0\]\.pixelFormat must be a four-character code/,
    ],
    [
      (d) => Object.assign(d.formats[0], { type: 'VIDEO_OUTPUT' }),
      /formats\[0\]\.type must be a type that capability.deviceCaps has/,
    ],
    [(d) => d.capability.deviceCaps.push('FLYING'), /capability\.deviceCaps\[3\] must be one of/],
    [(d) => delete d.capability.card, /capability\.card is missing/],
    [(d) => Object.assign(d.controls[2], { maximun: 3 }), /controls\[2\]\.maximun is not a known field/],
    [(d) => Object.assign(d.controls[3], { value: 1 }), /controls\[3\]\.value must be true or false/],
    [(d) => Object.assign(d.controls[0], { dimensions: [65536, 65536] }), /controls\[0\] holds more than/],
    [(d) => d.controls.push(d.controls[0]), /controls\[11\]\.id must be unlike the others/],
    [(d) => Object.assign(d, { input: 1 }), /input must be the number 0/],
    [
      (d) => Object.assign(d, { formatVersion: 2, future: true }),
      /formatVersion is 2, but this release reads only 1; upgrade/,
    ],
  ]) {
    it(`is refused with ${message.source}`, () => assert.rejects(openVirtual(edited('c920', edit)), { message }));
  }

  it('is refused when its file is missing, empty, broken or too large', async (t) => {
    const path = join(temporaryFolder(t), 'camera.json');
    await assert.rejects(openVirtual(path), { code: 'ENOENT', path });
    for (const [content, message] of [
      ['', /camera\.json: it is empty/],
      ['{\n"a": 1,\n}', /not JSON/],
      ['[]', /must be an object/],
      [Buffer.of(123, 0xe9, 125), /neither UTF-8/],
    ]) {
      writeFileSync(path, content);
      await assert.rejects(openVirtual(path), { message });
    }
    truncateSync(path, 2 ** 28);
    await assert.rejects(openVirtual(path), /larger than the limit of 8 MiB/);
  });

  it('with any one field changed, is either refused by its path or makes a device that works', async () => {
    const full = await describeTwin();
    const vivid = fixture('vivid-tv');
    const rich = {
      ...vivid,
      formats: vivid.formats.slice(0, 1),
      standards: vivid.standards.slice(0, 1),
      controls: vivid.controls.slice(11, 26).filter(({ key }) => !/matrix|2x3|pixel/.test(key)),
    };
    const pathsOf = (value, path = []) =>
      Object.entries(value).flatMap(([key, inner]) => [
        [...path, key],
        ...(inner && typeof inner === 'object' ? pathsOf(inner, [...path, key]) : []),
      ]);
    const odd = fc.constantFrom(
      undefined,
      null,
      -1,
      0,
      1,
      0.5,
      2 ** 31,
      2 ** 32 - 1,
      1e30,
      '',
      'x',
      '-1',
      '0x100',
      true,
      [],
      [[]],
      {},
    );
    for (const original of [
      {
        ...full,
        formats: full.formats.map((each) => ({
          ...each,
          frameSizes: { type: 'DISCRETE', sizes: each.frameSizes.sizes.slice(0, 1) },
        })),
      },
      rich,
    ]) {
      const survives = async (path, value) => {
        const description = structuredClone(original);
        path.slice(0, -1).reduce((inner, key) => inner[key], description)[path.at(-1)] = value;
        const camera = await openVirtual(description, onDemand).catch(({ message }) =>
          assert.match(message, /^Bad device description: \w+/),
        );
        if (!camera) return;
        await camera.describe();
        await camera.controls.reset().catch((error) => assert.equal(error.name, 'V4L2Error'));
        await camera
          .snapshot({ timeout: 20, includeDamaged: true })
          .catch((error) => assert.equal(error.name, 'V4L2Error', error.stack));
      };
      await fc.assert(fc.asyncProperty(fc.constantFrom(...pathsOf(original)), odd, survives), {
        seed: 6,
        numRuns: 500,
      });
    }
  });
});

describe('a virtual device', () => {
  it('says that it is one, and is apart from every other', async () => {
    const [first, second] = [await openVirtual(), await openVirtual()];
    assert.deepEqual(
      [first.virtual, first.path, first.fd, (await first.describe()).virtual],
      [true, 'virtual', -1, true],
    );
    await first.controls.set({ brightness: 1 });
    assert.equal(await second.controls.get('brightness'), 128);
  });

  it('streams a moving pattern, stamped at the chosen rate', async () => {
    for (const pixelFormat of ['YUYV', 'MJPG', 'NV12']) {
      const { 0: first, 4: last } = await take(
        (await openVirtual()).frames({ pixelFormat, width: 320, height: 240, fps: 60, buffers: 8 }),
        5,
      );
      assert.notEqual(Buffer.compare(first.data, last.data), 0);
      assert.ok(
        Math.abs(Number(last.timestamp - first.timestamp) / (last.sequence - first.sequence) - 1e9 / 60) < 1000,
      );
    }
  });

  it("streams its user's frames, and refuses a format that it cannot draw", async () => {
    const c920 = fixture('c920');
    const H264 = { pixelFormat: 'H264' };
    await assert.rejects((await openVirtual(c920)).snapshot(H264), {
      code: 'ENOTSUP',
      message: /cannot draw 640x480 H264.*give openVirtual\(\) the frames/,
    });
    const capture = async (frames) =>
      (await take((await openVirtual(c920, { frames, ...onDemand })).frames(H264), 3)).map(({ data }) => [...data]);
    assert.deepEqual(await capture([Uint8Array.of(1), Uint8Array.of(2, 2)]), [[1], [2, 2], [1]]);
    assert.deepEqual(await capture((sequence, { width }) => Uint8Array.of(sequence, width / 10)), [
      [0, 64],
      [1, 64],
      [2, 64],
    ]);
    await assert.rejects(capture([new Uint8Array(2 ** 20)]), /has 1048576 bytes, but 640x480 H264 holds 614400/);
    await assert.rejects(
      capture(() => 'text'),
      TypeError,
    );
    await assert.rejects(capture([]), TypeError);
  });

  it('fails any ioctl with any code, as often as asked', async () => {
    const camera = await openVirtual();
    for (const name of Object.keys(raw).filter((each) => /^VIDIOC_(?!SUBDEV_)/.test(each))) {
      camera.simulate.fail(name, 'EREMOTEIO');
      await assert.rejects(camera.ioctl(raw[name]), { code: 'EREMOTEIO', errno: -121, ioctl: name });
    }
    assert.equal((await camera.getFormat()).width, 640);
    assert.throws(() => camera.simulate.fail('VIDIOC_FLY', 'EIO'), RangeError);
    assert.throws(() => camera.simulate.fail('VIDIOC_QBUF', 'OOPS'), RangeError);
  });

  it('goes on when a lent buffer is transferred away', async () => {
    const stream = (await openVirtual(undefined, onDemand)).frames({ zeroCopy: true, buffers: 2 });
    for (let round = 0; round < 3; round++) {
      const [{ data }] = await next(stream);
      assert.equal(structuredClone(data, { transfer: [data.buffer] }).length, 614400);
    }
  });

  it("stores a capture card's settings", async () => {
    const [tv, hdmi] = [await openVirtual(fixture('vivid-tv')), await openVirtual(fixture('vivid-hdmi-mplane'))];
    assert.equal(await tv.standards.set('NTSC-M'), raw.V4L2_STD_NTSC_M);
    assert.equal(await tv.tuner.setFrequency(471_250_000), 471_250_000);
    assert.deepEqual(
      [await tv.tuner.setAudioMode('MONO'), await tv.audio.setInput(1), await tv.audio.getInput()],
      ['MONO', 1, 1],
    );
    assert.deepEqual(await tv.selection.set('CROP', { left: 700, top: 0, width: 100, height: 900 }), {
      left: 620,
      top: 0,
      width: 100,
      height: 576,
    });
    const [timings] = await hdmi.dvTimings.list();
    await hdmi.dvTimings.set(timings);
    await hdmi.edid.set(new Uint8Array(128).fill(3));
    assert.deepEqual([await hdmi.dvTimings.query(), await hdmi.edid.get()], [timings, new Uint8Array(128).fill(3)]);
  });
});
