import assert from 'node:assert/strict';
import { afterEach, beforeEach, describe } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { open } from 'v4l2-ffi';
import { start } from '../../support/process.js';
import { LOOPBACK_VERSIONS, loadDriver } from '../support/drivers.js';

/** A frame is not a whole number of pages, which the driver pads its buffers to. */
export const MODE = { width: 64, height: 36, pixelFormat: 'YUYV' };

export const sizeOf = ({ width, height }) => width * height * 2;

export const filled = (level, mode = MODE) => new Uint8Array(sizeOf(mode)).fill(level);

/** The one level that a frame is filled with. */
export function levelOf({ data }, mode = MODE) {
  assert.equal(data.length, sizeOf(mode));
  assert.equal(Buffer.compare(data, filled(data[0], mode)), 0, 'the frame is torn');
  return data[0];
}

/** Declares `tests` for each version with `exclusive_caps` off and on. Each test gets a freshly loaded driver. */
export function onEveryLoopback(title, tests) {
  for (const version of LOOPBACK_VERSIONS) {
    for (const isExclusive of [false, true]) {
      describe(`${title}, on v4l2loopback ${version} with exclusive_caps=${Number(isExclusive)}`, () => {
        const cleanups = [];
        const keep = (thing, cleanup) => cleanups.push(cleanup) && thing;
        const loopback = {
          version,
          isExclusive,
          /** ffmpeg takes many seconds to start under emulation, so it meets only the first and last settings. */
          meetsFfmpeg: version === LOOPBACK_VERSIONS.at(isExclusive ? -1 : 0) || !!process.env.V4L2_TEST_EVERYTHING,
          open: () => open(loopback.path).then((device) => keep(device, () => device.close())),
          run(program, ...args) {
            const run = start(program, args);
            return keep(run, () => Promise.all([run.child.kill('SIGKILL'), run.done]));
          },
          ctl: (...args) => loopback.run('v4l2-ctl', '-d', loopback.path, ...args),
          /** Starts a writer on a device of its own. */
          async writer(options = {}) {
            const writer = (await loopback.open()).output({ ...MODE, ...options });
            await writer.start();
            return writer;
          },
          /** Writes frames of rising levels until the test ends. */
          feed(writer, mode = MODE) {
            let isOver = false;
            const feeding = (async () => {
              for (let level = 0; !isOver; level++) await writer.write(filled(level % 256, mode)).then(() => sleep(40));
            })();
            cleanups.push(() => {
              isOver = true;
              return feeding;
            });
          },
        };
        beforeEach(async () => {
          const options = `exclusive_caps=${Number(isExclusive)} max_buffers=4`;
          const { nodes, unload } = await loadDriver(`v4l2loopback-${version}`, options);
          loopback.path = keep(nodes[0], unload);
        });
        // Unloading fails if a descriptor or a mapping is left.
        afterEach(async () => {
          for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
        });
        tests(loopback);
      });
    }
  }
}
