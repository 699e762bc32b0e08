import { open } from 'v4l2-ffi';
import { assertFlatThroughFrames, assertFlatThroughStarts } from '../../support/soak.js';

const cameras = [await open('/dev/video0'), await open('/dev/video1')];
const mode = { timeout: 60_000 };
if (process.argv[2] === 'frames') await assertFlatThroughFrames(cameras, mode, 10_000);
else await assertFlatThroughStarts(cameras, mode, [{}, { zeroCopy: true }], 500);
console.log('flat');
