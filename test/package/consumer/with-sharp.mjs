// Makes each kind of call that the package makes on sharp. With V4L2_FFI_NO_SIMD=1, encoding is one of them.
import sharp from 'sharp';
import { toJpeg, toPixels } from 'v4l2-ffi/image';

const size = { width: 64, height: 32 };
const picture = sharp({ create: { ...size, channels: 3, background: { r: 200, g: 100, b: 50 } } });
const frame = { ...size, pixelFormat: 'MJPG', data: await picture.jpeg({ progressive: true }).toBuffer() };

const seen = [];
for (const options of [{}, { width: 16, height: 16 }, { crop: { left: 8, top: 8, width: 16, height: 8 }, width: 8 }]) {
  const { width, height, data } = await toPixels(frame, options);
  seen.push([width, height, Math.round(data[0] / 10)]);
}
const { width, format } = await sharp(await toJpeg(await toPixels(frame))).metadata();
console.log(JSON.stringify({ version: sharp.versions.sharp, seen, encoded: [format, width] }));
