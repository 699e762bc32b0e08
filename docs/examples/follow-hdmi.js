// Follows an HDMI source as its resolution changes: node follow-hdmi.js [/dev/video0]
import { open } from 'v4l2-ffi';

const card = await open(process.argv[2]);
const hdmi = (await card.inputs()).find(({ capabilities }) => capabilities.includes('DV_TIMINGS'));
if (!hdmi) throw new Error('This device has no input with digital timings');
await card.setInput(hdmi.index);

/** @param {import('v4l2-ffi').FrameStream} frames */
async function consume(frames) {
  for await (const frame of frames) {
    if (frames.stats.delivered === 1) console.log(`Streaming ${frame.width}x${frame.height}`);
  }
}

// Subscribed before the first query, so that no change can fall between the two.
const changes = card.events({ types: ['SOURCE_CHANGE'] });
/** @type {import('v4l2-ffi').FrameStream | undefined} */
let frames;
do {
  // Timings cannot be set while there are buffers.
  await frames?.close();
  const timings = await card.dvTimings.query();
  if (timings) {
    await card.dvTimings.set(timings);
    frames = card.frames();
    // A receiver may end the stream with an error when the signal goes.
    consume(frames).catch((error) => console.log(error.message));
  } else {
    console.log('No signal');
  }
} while (!(await changes.next()).done);
