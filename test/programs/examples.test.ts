// The examples that can take a virtual device. The rest need vivid, and are in the device tier.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import { join, resolve } from 'node:path';
import { describe, it } from 'node:test';
import sharp from 'sharp';
import { start, temporaryFolder } from '../support/process.js';

const example = (name, ...args) =>
  start(process.execPath, [`docs/examples/${name}.js`, ...args], { env: { NODE_TEST_CONTEXT: undefined } });

describe('the examples', () => {
  it('serve MJPEG to this machine alone', async (t) => {
    const { child, printed } = example('mjpeg-server', 'virtual', '0');
    t.after(() => child.kill());
    const [url] = await printed(/http:\S+/);
    assert.match(await (await fetch(url)).text(), /<img src="\/stream"/);
    const [refused] = await once(get(`${url}stream`, { headers: { host: 'elsewhere.invalid' } }), 'response');
    assert.equal(refused.resume().statusCode, 403);
    let received = Buffer.alloc(0);
    for await (const chunk of (await fetch(`${url}stream`)).body) {
      received = Buffer.concat([received, chunk]);
      if (received.lastIndexOf('--frame') > 0) break;
    }
    const jpeg = received.subarray(received.indexOf('\r\n\r\n') + 4, received.indexOf('\r\n--frame'));
    assert.equal((await sharp(jpeg).raw().toBuffer()).length, 640 * 480 * 3);
    const viewer = (await fetch(`${url}stream`)).body.getReader();
    await viewer.read();
    const still = await (await fetch(`${url}snapshot`)).arrayBuffer();
    assert.equal((await sharp(still).metadata()).width, 640);
    await viewer.cancel();
  });

  it('pipe to ffmpeg', { skip: spawnSync('ffmpeg', ['-version']).error && 'ffmpeg is not installed' }, async (t) => {
    const path = join(temporaryFolder(t), 'clip.mp4');
    const { status, stderr } = await example('pipe-to-ffmpeg', path, 'virtual').done;
    assert.deepEqual([status, stderr], [0, '']);
    const facts = execFileSync('ffprobe', [
      '-v',
      'error',
      '-show_entries',
      'stream=width,height,nb_frames',
      '-of',
      'csv=p=0',
      path,
    ]);
    assert.equal(String(facts), '640,360,60\n');
  });

  it('test camera code on a virtual device', async () => {
    const { status, stdout } = await example('camera.test').done;
    assert.deepEqual([status, /pass 2/.test(stdout)], [0, true]);
  });

  it("run the README's as it is written", async (t) => {
    const [, source] = /```js\n(.*?)```/s.exec(readFileSync('README.md', 'utf8'));
    const folder = temporaryFolder(t);
    // The package's name resolves from where the script starts, and its picture lands where it then goes.
    const args = ['--input-type=module', '-e', `process.chdir(${JSON.stringify(resolve(folder))});\n${source}`];
    const { status, stdout, stderr } = await start(process.execPath, args).done;
    assert.deepEqual([status, stderr], [0, '']);
    assert.match(stdout, /YUYV/);
    assert.equal((await sharp(join(folder, 'photo.png')).metadata()).width, 640);
  });
});
