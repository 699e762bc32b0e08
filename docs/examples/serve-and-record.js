// Serves a webcam, and saves the four seconds around each press of Enter: node serve-and-record.js [clip.mp4] [port]
import { createServer } from 'node:http';
import { createInterface } from 'node:readline';
import { openFeed } from 'v4l2-ffi';
import { mjpegHandler } from 'v4l2-ffi/http';
import { record } from 'v4l2-ffi/record';

const [file = 'clip.mp4', port = '8080'] = process.argv.slice(2);
const feed = await openFeed({}, { purpose: 'viewing', height: 480, history: 2000, settings: { brightness: 40 } });
feed.onStatus(({ state, path, error }) => console.log(state, error?.message ?? path));
createServer(mjpegHandler(feed)).listen(Number(port), '127.0.0.1');
for await (const _ of createInterface(process.stdin)) {
  console.log('Recorded', (await record(feed, file, { before: 2000, duration: 2000 })).frames, 'frames');
}
