import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { UsageError } from '../../../src/cli/command.js';
import { deviceAndFile, deviceAndKeys, nodePath, onlyDevice } from '../../../src/cli/operands.js';
import { rateFlag, secondsFlag, sizeFlag } from '../../../src/cli/values.js';
import { pixelFormatNamed } from '../../../src/model/format-names.js';
import { unpaddedRow } from '../../../src/model/row-bytes.js';

function check(read, good, bad) {
  for (const [text, value] of Object.entries(good)) assert.deepEqual(read({ flag: text }, 'flag', 0.001), value, text);
  for (const text of bad) assert.throws(() => read({ flag: text }, 'flag', 0.001), UsageError, text);
}

describe('what people type', () => {
  it('gives a size', () => {
    const hd = { width: 1280, height: 720 };
    const good = { '1280x720': hd, '1280X720': hd, '1280×720': hd, '720p': hd, '720P': hd, hd720: hd };
    const others = { '4K': { width: 3840, height: 2160 }, '480p': { height: 480 } };
    check(sizeFlag, { ...good, ...others }, ['', '720', '0x0', '0p', '1280x', '-1x2', 'constructor']);
  });

  it('gives a rate', () => {
    const good = { 30: 30, 29.97: 29.97, '30000/1001': 30000 / 1001, '15/2': 7.5, '60fps': 60, '.5': 0.5 };
    check(rateFlag, good, ['', '0', '30/0', '0/0', '-5', '1e3', '30/', '29,97']);
  });

  it('gives a time', () => {
    const good = { 10: 10, '1.5s': 1.5, '500ms': 0.5, '2m': 120, '1h': 3600, '1:30': 90, '01:00:01.5': 3601.5 };
    check(secondsFlag, good, ['', '0', '0:00', '1:75', 's', '-1', 'Infinity']);
  });

  it('gives a pixel format as the driver spells it', () => {
    const offered = ['YUYV', 'JPEG', 'NM12', 'Y16 ', 'Y16 -BE', 'pGAA', 'pgAA', 'H264'];
    const meant = {
      ...{ yuyv: 'YUYV', yuyv422: 'YUYV', YUY2: 'YUYV', mjpeg: 'JPEG', nv12: 'NM12', h264: 'H264' },
      ...{ y16: 'Y16 ', gray16le: 'Y16 ', 'y16-be': 'Y16 -BE', pgAA: 'pgAA', pGAA: 'pGAA' },
      ...{ yuv420p: 'YU12', abcd: 'ABCD', pRCC: 'pRCC', nonsense: undefined, '': undefined },
    };
    for (const [text, code] of Object.entries(meant)) assert.equal(pixelFormatNamed(text, offered), code, text);
  });

  it('gives a node', () => {
    const names = ['0', '12', 'video3', 'vbi0', 'v4l-subdev2', './0', 'video', 'virtual'];
    const paths = ['/dev/video0', '/dev/video12', '/dev/video3', '/dev/vbi0', '/dev/v4l-subdev2'];
    assert.deepEqual(names.map(nodePath), [...paths, './0', 'video', 'virtual']);
  });

  it('tells the device from keys and files', () => {
    assert.deepEqual(deviceAndKeys(['2', 'hue'], {}), ['2', ['hue']]);
    assert.deepEqual(deviceAndKeys(['9963776'], {}), [undefined, ['9963776']]);
    assert.deepEqual(deviceAndKeys(['name=a.b'], {}), [undefined, ['name=a.b']]);
    assert.deepEqual(deviceAndKeys(['hue'], { device: 'C920' }), ['C920', ['hue']]);
    assert.deepEqual(deviceAndFile(['a.json'], {}), [undefined, 'a.json']);
    assert.deepEqual(deviceAndFile(['0', '-'], {}), ['0', '-']);
    assert.deepEqual(deviceAndFile(['a.json'], { output: 'b.png' }), ['a.json', 'b.png']);
    for (const node of ['0', 'virtual', '/dev/video0', '/dev/v4l/by-id/usb-x']) {
      assert.deepEqual(deviceAndFile([node], {}), [node, undefined]);
    }
    assert.throws(() => onlyDevice(['1'], { device: '2' }), /unexpected argument '1'/);
  });
});

describe('padded rows', () => {
  it('are told from tight ones, and never guessed', () => {
    const row = (pixelFormat, stride) => unpaddedRow({ pixelFormat, width: 100, planes: [{ stride }] });
    assert.deepEqual([row('YUYV', 256), row('NV12', 128), row('Y16 ', 256), row('pRAA', 128)], [200, 100, 200, 125]);
    assert.deepEqual([row('YUYV', 200), row('MJPG', 4096), row('ABCD', 4096)], [undefined, undefined, undefined]);
  });
});
