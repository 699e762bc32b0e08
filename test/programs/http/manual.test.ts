// The programs of the pages on serving and on virtual devices, run by Node as they stand.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { programsOf } from '../../support/manual.js';
import { watch } from '../../support/mjpeg.js';
import { script, start } from '../../support/process.js';

/** Gives a program a virtual camera and a free port, which it prints. */
const adapted = (code) =>
  `import { openVirtual } from 'v4l2-ffi/virtual';\n${code}`
    .replace(/openFeed\((undefined)?/, 'openFeed(() => openVirtual()')
    .replace("listen(8080, '127.0.0.1')", "listen(0, '127.0.0.1', function () { console.log(this.address()) })");

describe('the manual', { concurrency: 2 }, () => {
  for (const { place, code } of programsOf('docs/serving.md')) {
    it(`serves a stream on loopback at ${place}`, async (t) => {
      const { child, printed } = start(process.execPath, ['--input-type=module', '-e', adapted(code)]);
      t.after(() => child.kill());
      const [, secret, port] = await printed(/^(?:http:\S+8080(\S+)\n)?\{ address: '127.0.0.1'.* port: (\d+) /);
      const origin = `http://127.0.0.1:${port}`;
      const viewer = await watch(origin + (secret ?? '/stream'));
      assert.equal((await viewer.next()).readUInt16BE(), 0xffd8);
      viewer.leave();
      if (secret) assert.equal((await fetch(`${origin}/stream`)).status, 403);
    });
  }

  it('shows what virtual devices do', async () => {
    const runs = await Promise.all(programsOf('docs/virtual-devices.md').map(({ code }) => script(code)));
    const printed = runs.map(({ stdout, stderr }) => stdout + stderr).join('');
    assert.match(printed, /^.*\[ 25\d, \d, \d \]\n200\n$/);
  });
});
