import assert from 'node:assert/strict';
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'node:test';
import { open } from 'v4l2-ffi';
import { listCodecs, openDecoder, openEncoder } from 'v4l2-ffi/codec';
import { leavingNothing } from '../../device/support/resources.js';
import { take } from '../../support/frames.js';
import { exampleInProcess } from '../../support/in-process.js';
import { cli, script, startCli, temporaryFolder } from '../../support/process.js';
import { all } from '../../support/sources.js';
import { useDriver } from '../support/drivers.js';
import { assertAllAlike } from './support.js';

async function decoded(packets, pixelFormat?: string) {
  await using decoder = await openDecoder({ codec: 'FWHT', pixelFormat });
  return await all(decoder.decode(packets));
}

for (const multiplanar of [0, 1]) {
  describe(`from a camera to an encoder, with multiplanar=${multiplanar}`, () => {
    const vivid = useDriver('vivid', `n_devs=1 node_types=1 multiplanar=${multiplanar + 1}`);
    useDriver('vicodec', `multiplanar=${multiplanar}`);
    const cameraPath = () => vivid.nodes.find((node) => node.includes('video'));

    /** Encodes three frames, each as `change` leaves it, and checks the pictures and times that come back. */
    async function record(pixelFormat: string, change = (frame, _at) => frame) {
      const format = { width: 640, height: 360, pixelFormat };
      await using camera = await open(cameraPath());
      await using encoder = await openEncoder({ codec: 'FWHT', ...format });
      await encoder.controls.set({ fwht_i_frame_qp_value: 1, fwht_p_frame_qp_value: 1 });
      await camera.controls.set({ horizontal_movement: 6, osd_text_mode: 2 });
      const seen = [];
      async function* frames() {
        for await (const frame of camera.frames({ ...format, exportDmabuf: true })) {
          yield change(frame, seen.push(frame) - 1);
          if (seen.length === 3) return;
        }
      }
      const stream = encoder.encode(frames());
      const packets = await all(stream);
      assert.deepEqual(
        packets.map(({ timestamp }) => timestamp),
        seen.map(({ timestamp }) => timestamp),
      );
      assertAllAlike(
        await decoded(packets, pixelFormat),
        seen.map(({ data }) => data),
      );
      return stream.stats.imported;
    }

    it('passes dmabufs without reading their bytes where the layouts agree', () =>
      leavingNothing(async () => {
        const blanked = (frame) => ({
          ...frame,
          planes: [{ ...frame.planes[0], data: new Uint8Array(frame.data.length) }],
        });
        assert.equal(await record('UYVY', blanked), 3);
      }));

    if (multiplanar) {
      // vivid starts its YUYV some way into each buffer, and vicodec ignores such an offset.
      it('copies a frame that does not start where its dmabuf does', async () => assert.equal(await record('YUYV'), 0));
      return;
    }

    it('copies where the encoder pads', async () => assert.equal(await record('YU12'), 0));

    it('goes over to copying when a frame has no dmabuf, or one that the driver refuses', async () => {
      assert.equal(await record('YUYV', (frame, at) => (at === 2 ? { ...frame, planes: undefined } : frame)), 2);
      const closed = (frame) => ({ ...frame, planes: [{ ...frame.planes[0], dmabuf: { fd: 999, offset: 0 } }] });
      assert.equal(await record('YUYV', closed), 0);
    });

    it('copies a frame whose buffer the camera has taken back, and stops the camera on a break', async () => {
      const format = { width: 640, height: 360, pixelFormat: 'YUYV' };
      await using camera = await open(cameraPath());
      await using encoder = await openEncoder({ codec: 'FWHT', ...format });
      await leavingNothing(async () => {
        const frames = camera.frames({ ...format, exportDmabuf: true });
        const { value: stale } = await frames.next();
        stale.release();
        const stream = encoder.encode([stale]);
        assert.deepEqual([(await all(stream)).length, stream.stats.imported], [1, 0]);
        await take(encoder.encode(frames), 2);
      });
    });

    it('runs where a runtime has no views of the buffers', async () => {
      const source = `
        import { openDecoder, openEncoder } from 'v4l2-ffi/codec';
        const encoder = await openEncoder({ codec: 'FWHT', width: 640, height: 360, pixelFormat: 'YU12' });
        const decoder = await openDecoder({ codec: 'FWHT' });
        const picture = new Uint8Array(345600).fill(64).fill(192, 230400);
        for await (const { data } of decoder.decode(encoder.encode([picture]))) {
          console.log(data.length, Math.round(data[230399] / 8), Math.round(data[230400] / 8));
        }
        // Neither the codecs nor a stream that was left half read keep the process alive.
        await encoder.encode([picture, picture]).next();`;
      const { stdout, stderr, status } = await script(source, {
        env: { V4L2_FFI_NO_VIEWS: '1', V4L2_FFI_THREAD_POLL: '1' },
      });
      assert.deepEqual([stdout, stderr, status], ['345600 8 24\n', '', 0]);
    });

    it('records with the example', async (t) => {
      const file = join(temporaryFolder(t), 'clip');
      const { stdout, stderr, status } = await exampleInProcess('record-encoded', file, 'FWHT');
      assert.equal(status, 0, stderr);
      const frames = await decoded(createReadStream(file));
      assert.equal(stdout, `Saved ${frames.length} frames\n`);
      assert.ok(frames.length > 1);
    });

    it('shows the codecs in `v4l2 list`', async () => {
      const { stdout } = await cli('list');
      assert.match(stdout, /encoder from YU12.*to FWHT.*decoder from FWHT\s+to YU12.*stateless decoder from SFWH/s);
      const listed = JSON.parse((await cli('list', '--json')).stdout);
      assert.deepEqual(
        listed.flatMap(({ path, codec }) => (codec ? [{ path, ...codec }] : [])),
        await listCodecs(),
      );
    });

    it('records with `v4l2 capture --encode`, to a count or to Ctrl-C', async (t) => {
      const file = join(temporaryFolder(t), 'clip');
      const args = ['capture', cameraPath(), '--encode', 'FWHT', '--size', '640x360'];
      const counted = await cli(...args, '--count', '5', '--key-frame-interval', '1', '--output', file);
      assert.equal(counted.status, 0, counted.stderr);
      const frames = await decoded(createReadStream(file));
      assert.deepEqual(
        frames.map(({ width, flags }) => [width, flags.includes('KEYFRAME')]),
        Array(5).fill([640, true]),
      );

      const running = startCli(args);
      running.child.stdout.once('data', () => running.child.kill('SIGINT'));
      const { status, bytes, stderr } = await running.done;
      assert.equal(status, 0, stderr);
      assert.match(stderr, new RegExp(`^${(await decoded([bytes])).length} frames?\\b`, 'm'));
    });
  });
}
