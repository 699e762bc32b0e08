// Streams from a camera whenever it is plugged in: node survive-unplug.js [/dev/video0]
import { openFeed } from 'v4l2-ffi';

const feed = await openFeed(process.argv[2]);
feed.onStatus(({ path, info, error }) => {
  if (info) console.log(`${path} streams ${info.format.width}x${info.format.height}`);
  if (error) console.log(`The camera is lost: ${error.message}`);
});

for await (const frame of feed.frames({ fps: 0.1 })) console.log(`Got ${frame.data.length} bytes`);
