import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { DONE, next, until } from '../support/frames.js';
import { leavingNothing } from './support/resources.js';
import { INPUTS, SMALL, useVivid, witness } from './support/vivid.js';

describe('events', () => {
  const vivid = useVivid();

  it("reports another program's change beside a running stream", async () => {
    const camera = await vivid.open();
    await leavingNothing(async () => {
      await using stream = camera.frames(SMALL);
      await using events = camera.events();
      await Promise.all([stream.start(), events.ready]);
      const waiting = until(events, ({ key }) => key === 'integer_64_bits');
      const before = process.hrtime.bigint();
      witness('capture', '--set-ctrl=integer_64_bits=-9007199254740993');
      const [event] = await Promise.all([waiting, next(stream, 3)]);
      assert.deepEqual([event.type, event.value, event.changes], ['CTRL', -9007199254740993n, ['VALUE']]);
      assert.ok(event.timestamp > before && event.timestamp < process.hrtime.bigint());
    });
  });

  it('reports a change of source for its input', async () => {
    const camera = await vivid.open();
    await camera.setInput(INPUTS.hdmi);
    const events = camera.events({ types: ['SOURCE_CHANGE'] });
    await camera.controls.set({ dv_timings_signal_mode: 'No Signal' });
    const [{ type, input, changes }] = await next(events);
    assert.deepEqual([type, input, changes], ['SOURCE_CHANGE', INPUTS.hdmi, ['RESOLUTION']]);
  });

  it('serves subscribers apart, and one that leaves takes nothing from another', async () => {
    const camera = await vivid.open();
    const [first, second] = [
      camera.controls.watch({ keys: ['hue'] }),
      camera.controls.watch({ keys: ['hue', 'string'] }),
    ];
    await camera.controls.set({ hue: 5 });
    assert.deepEqual([(await next(first))[0].value, (await next(second))[0].value], [5, 5]);
    await first.close();
    await camera.controls.set({ hue: 6, string: 'new' });
    assert.deepEqual(
      (await next(second, 2)).map(({ key, value }) => [key, value]),
      [
        ['hue', 6],
        ['string', null],
      ],
    );
    assert.deepEqual(await Promise.all([second.next(), camera.close()]), [DONE, undefined]);
  });

  it('ends on its signal, and refuses a type that the driver does not send', async () => {
    const camera = await vivid.open();
    await leavingNothing(async () => {
      await assert.rejects(camera.controls.watch({ keys: ['hue'], signal: AbortSignal.timeout(300) }).next(), {
        name: 'TimeoutError',
      });
      await assert.rejects(camera.events({ types: ['SOURCE_CHANGE', 'EOS'] }).next(), {
        code: 'EINVAL',
        message: /sends no EOS events/,
      });
    });
  });
});
