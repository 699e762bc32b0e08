// Consumers of one feed on the stand-in, each of which touches every frame.
// Usage: share.js CONSUMERS
import { open } from 'v4l2-ffi';
import { serve } from './serve.js';

const feed = (await open('/dev/video0')).share();
const consumers = Array.from({ length: Number(process.argv[2]) }, () => feed.frames());

async function read(frames, count) {
  for (let left = count; left > 0; left--) (await frames.next()).value.data[0];
}

await serve((count) => Promise.all(consumers.map((frames) => read(frames, count))));
