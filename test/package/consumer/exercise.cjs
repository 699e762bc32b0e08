// What a user's program does with the package, however it was loaded. Prints what it saw, as JSON.
const isKoffiLoaded = () => process.report.getReport().sharedObjects.some((file) => file.endsWith('koffi.node'));

module.exports = async function exercise({ core, raw, image, virtual, media, codec }) {
  const koffiAfterImport = isKoffiLoaded();

  const camera = await virtual.openVirtual();
  const frame = await camera.snapshot({ width: 640, height: 480, pixelFormat: 'YUYV' });
  const jpeg = await camera.snapshot({ width: 640, height: 480, pixelFormat: 'MJPG' });
  await camera.close();
  const { width, height, data } = image.toRgba(frame);

  let isFromWorker = false;
  process.once('worker', (worker) => worker.on('message', ({ bytes }) => (isFromWorker ||= Boolean(bytes))));
  const decoded = await image.toPixels(jpeg);

  const refusal = await core.open('/dev/null').catch((error) => error);
  const seen = {
    koffiAfterImport,
    picture: { width, height, bytes: data.length },
    decoded: { bytes: decoded.data.length, isFromWorker },
    queryCapRequest: raw.requestOf(raw.VIDIOC_QUERYCAP, 'x64'),
    lists: [typeof media.listMedia, typeof codec.listCodecs],
    refusal: { isV4L2Error: refusal instanceof core.V4L2Error, code: refusal.code },
    koffiAfterOpen: isKoffiLoaded(),
  };
  console.log(JSON.stringify(seen));
};
