// The handlers behind Express, and in front of the programs that people watch with.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { describe, it } from 'node:test';
import { promisify } from 'node:util';
import express from 'express';
import { mjpegHandler, snapshotHandler } from 'v4l2-ffi/http';
import { openVirtual } from 'v4l2-ffi/virtual';
import { executablePath, launch } from '../../support/browser.js';
import { listen, watch } from '../../support/mjpeg.js';
import { eventually } from '../../support/preview-client.js';

const COLOURS = { red: [220, 0, 0], green: [0, 220, 0], blue: [0, 0, 220] };
const pictures = Object.values(COLOURS).map((colour) => ({ width: 1, height: 1, data: Uint8Array.from(colour) }));
const nameOf = (rgb) => Object.keys(COLOURS).find((name) => COLOURS[name].every((v, at) => Math.abs(v - rgb[at]) < 30));

async function serve(t, pixelFormat) {
  const camera = await openVirtual({ pictures });
  t.after(() => camera.close());
  const feed = camera.share({ pixelFormat, width: 320, height: 240, timeout: Infinity });
  const app = express();
  app.use((request, response, next) => (request.query.key === 'wrong' ? response.sendStatus(403) : next()));
  app.get('/', (_, response) => response.send('<img src="/stream">'));
  app.get('/stream', mjpegHandler(feed));
  app.get('/snapshot', snapshotHandler(feed));
  return { camera, feed, ...(await listen(t, app)) };
}

describe('a feed behind Express', () => {
  it('is served to those whom the application lets in', async (t) => {
    const { url } = await serve(t, 'YUYV');
    assert.equal((await fetch(`${url}stream?key=wrong`)).status, 403);
    assert.equal((await (await watch(`${url}stream`)).next()).readUInt16BE(), 0xffd8);
    const { headers } = await fetch(`${url}snapshot`, { method: 'HEAD' });
    assert.equal(headers.get('content-type'), 'image/jpeg');
  });

  it('is read by ffmpeg without a complaint', async (t) => {
    const { url } = await serve(t, 'MJPG');
    const output = '-frames:v 12 -fps_mode passthrough -s 2x2 -pix_fmt rgb24 -f rawvideo -'.split(' ');
    const args = ['-v', 'error', '-analyzeduration', '1', '-i', `${url}stream`, ...output];
    const { stdout, stderr } = await promisify(execFile)('ffmpeg', args, { encoding: 'buffer' });
    assert.equal(String(stderr), '');
    const seen = Array.from({ length: 12 }, (_, at) => nameOf(stdout.subarray(at * 12)));
    assert.ok(seen.every(Boolean) && new Set(seen).size > 1, String(seen));
  });

  it('shows in Chromium, up to its very last picture', { skip: !executablePath && 'no chromium' }, async (t) => {
    const { url, camera, feed } = await serve(t, 'MJPG');
    let last;
    const frames = feed.frames.bind(feed);
    t.mock.method(feed, 'frames', (options) => {
      const stream = frames(options);
      const next = stream.next.bind(stream);
      stream.next = async () => (last = await next());
      return stream;
    });
    const browser = await launch();
    t.after(() => browser.close());
    const page = await browser.newPage();
    await page.goto(url, { waitUntil: 'domcontentloaded' });
    const shown = async () =>
      nameOf(
        await page.locator('img').evaluate((image) => {
          const context = new OffscreenCanvas(1, 1).getContext('2d');
          if (image.naturalWidth > 0) context.drawImage(image, 0, 0);
          return [...context.getImageData(0, 0, 1, 1).data];
        }),
      );
    const first = await eventually(shown);
    await eventually(async () => (await shown()) !== first);
    camera.simulate.stall();
    let agreements = 0;
    await eventually(async () => {
      agreements = (await shown()) === Object.keys(COLOURS)[last.value.sequence % 3] ? agreements + 1 : 0;
      return agreements === 20;
    });
    await page.close();
    await eventually(() => camera.setFormat({ pixelFormat: 'YUYV' }).catch(() => false));
  });
});
