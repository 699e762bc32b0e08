import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { openFeed } from 'v4l2-ffi';
import { SCALED, SMALL, useVimc, v4l2Ctl } from './vimc.js';

const SENSORS = ['/dev/v4l-subdev0', '/dev/v4l-subdev1'];

describe('a feed on a board', () => {
  useVimc();

  it('routes the sensor that is named, and gives it alone the settings that the node lacks', async () => {
    const settings = { brightness: 40, test_pattern: '100% Red', show_information: 'None' };
    await using feed = await openFeed(SCALED, { ...SMALL, sensor: 'Sensor B', settings, timeout: 60_000 });
    const { width, pixelFormat, data } = await feed.snapshot();
    const [red, green, blue] = data.subarray(data.length / 2 + (width / 2) * 3);
    assert.deepEqual([width, pixelFormat, feed.status.skippedSettings], [SMALL.width, 'RGB3', []]);
    assert.ok(red > green + 50 && red > blue + 50, `${[red, green, blue]} is not red`);
    assert.deepEqual(
      SENSORS.map((sensor) => v4l2Ctl(sensor, '--get-ctrl=brightness').trim()),
      ['brightness: 128', 'brightness: 40'],
    );
  });
});
