// Records two seconds through a hardware encoder: node record-encoded.js clip.h264 [H264] [/dev/video0]
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { open } from 'v4l2-ffi';
import { listCodecs, openEncoder } from 'v4l2-ffi/codec';

const [file = 'clip.h264', codec = 'H264', path] = process.argv.slice(2);
const found = (await listCodecs()).find(({ kind, to }) => kind === 'encoder' && to.includes(codec));
if (!found) throw new Error(`This machine has no encoder for ${codec}`);

const camera = await open(path);
const mode = await camera.chooseMode({ width: 640, height: 360, fps: 30, pixelFormats: found.from });
const encoder = await openEncoder({ codec, path: found.path, ...mode });
// With dmabufs the encoder reads the camera's own buffers, where it can.
const frames = camera.frames({ ...mode, exportDmabuf: true, zeroCopy: true });

// Ending the source drains the encoder, where a `break` among the packets would lose the last few.
async function* twoSeconds() {
  for await (const frame of frames) {
    yield frame;
    if (frames.stats.delivered >= 2 * (mode.fps ?? 30)) return;
  }
}

const packets = encoder.encode(twoSeconds());
async function* bytes() {
  for await (const { data } of packets) yield data;
}

await pipeline(bytes, createWriteStream(file));
await encoder.close();
await camera.close();
console.log(`Saved ${packets.stats.delivered} frames`);
