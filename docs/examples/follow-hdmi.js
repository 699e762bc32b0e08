// Follows an HDMI source as its resolution changes: node follow-hdmi.js [/dev/video0]
import { openFeed } from 'v4l2-ffi';

const feed = await openFeed(process.argv[2], { input: 'HDMI' });
feed.onStatus(({ state, info }) => {
  if (info) console.log(`Streaming ${info.format.width}x${info.format.height}`);
  if (state === 'no-signal') console.log('No signal');
});

for await (const frame of feed.frames({ fps: 0.1 })) console.log(`Got ${frame.data.length} bytes`);
