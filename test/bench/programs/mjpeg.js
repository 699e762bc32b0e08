// Serves the stand-in camera on the port that is given, as the manual does.
import { createServer } from 'node:http';
import { open } from 'v4l2-ffi';
import { mjpegHandler } from 'v4l2-ffi/http';

const feed = (await open('/dev/video0')).share();
createServer(mjpegHandler(feed)).listen(Number(process.argv[2]), '127.0.0.1');
