import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { start } from '../support/process.js';
import { SMALL, useVivid } from './support/vivid.js';

describe('Deno', () => {
  useVivid();

  it('streams, converts, hears events and ends', async () => {
    const source = `
      import { open } from './dist/index.js';
      import { toRgb } from './dist/image/index.js';
      const camera = await open();
      const events = camera.controls.watch({ keys: ['hue'] });
      await camera.controls.set({ hue: 3 });
      console.log((await events.next()).value.value, await open('/dev/none').catch(({ code }) => code));
      for (const zeroCopy of [false, true]) {
        let count = 0;
        for await (const frame of camera.frames({ ...${JSON.stringify(SMALL)}, zeroCopy })) {
          if (toRgb(frame).data.some(Boolean) && ++count === 10) break;
        }
        console.log(count);
      }`;
    const env = { NO_COLOR: '1', DENO_NO_UPDATE_CHECK: '1' };
    const { status, stdout, stderr } = await start(process.env.V4L2_TEST_DENO, ['eval', '--no-lock', source], { env })
      .done;
    assert.deepEqual([status, stdout, stderr], [0, '3 ENOENT\n10\n10\n', '']);
  });
});
