import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { script } from '../../support/process.js';
import { LOOPBACK_VERSIONS, useDriver } from '../support/drivers.js';
import { MODE, sizeOf } from './support.js';

describe('the other ways of waiting, on a v4l2loopback whose poll joins no wait queue while a frame is ready', () => {
  const loopback = useDriver(`v4l2loopback-${LOOPBACK_VERSIONS[0]}`);
  const program = () => `
    import('v4l2-ffi').then(async ({ open }) => {
      const [source, camera] = [await open('${loopback.nodes[0]}'), await open('${loopback.nodes[0]}')];
      const writer = source.output(${JSON.stringify(MODE)});
      const write = (level) => writer.write(new Uint8Array(${sizeOf(MODE)}).fill(level));
      await write(0);
      for await (const { data } of camera.frames({ timeout: Infinity })) {
        console.log(data[0]);
        if (data[0] === 3) break;
        setTimeout(write, 20, data[0] + 1);
      }
      await Promise.all([source.close(), camera.close()]);
    });`;

  it('get every frame in a worker', async () => {
    const source = `import { Worker } from 'node:worker_threads';
      new Worker(${JSON.stringify(program())}, { eval: true, execArgv: [] });`;
    const { stdout, stderr } = await script(source, { env: { NO_COLOR: '1' } });
    assert.equal(stdout, '0\n1\n2\n3\n', stderr);
  });

  it('get every frame on a thread, as in Bun and Deno', async () => {
    const { stdout, stderr } = await script(program(), { env: { V4L2_FFI_THREAD_POLL: '1', NO_COLOR: '1' } });
    assert.equal(stdout, '0\n1\n2\n3\n', stderr);
  });
});
