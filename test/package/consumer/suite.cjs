// A user's tests, for Jest and Vitest alike. `timers` is `jest` or `vi`.
const { readFileSync, writeFileSync } = require('node:fs');

module.exports = function suite({ core, image, virtual }, timers) {
  afterEach(() => timers.useRealTimers());

  test('takes a picture', async () => {
    const camera = await virtual.openVirtual();
    const frame = await camera.snapshot(await camera.chooseMode({ width: 640, height: 480 }));
    await camera.close();
    expect(image.toRgb(frame, { width: 64 }).data).toHaveLength(64 * 48 * 3);
    expect([...(await image.toPng(frame)).subarray(1, 4)]).toEqual([0x50, 0x4e, 0x47]);
  });

  test("takes files and bytes that come from Node's own realm", async () => {
    const camera = await virtual.openVirtual();
    const file = `${__dirname}/twin-${process.pid}.json`;
    writeFileSync(file, JSON.stringify(await camera.describe()));
    await camera.close();
    const picture = Buffer.alloc(640 * 480 * 2, 7);
    const twin = await virtual.openVirtual(file, { frames: [picture] });
    const { data } = await twin.snapshot({ width: 640, height: 480, pixelFormat: 'YUYV' });
    expect(picture.equals(data)).toBe(true);
    expect(twin.capability.card).toBe(JSON.parse(readFileSync(file)).capability.card);
    await twin.close();
    await expect(virtual.openVirtual(`${file}.missing`)).rejects.toThrow(/missing/);
  });

  test('reaches the kernel, and knows its errors', async () => {
    const error = await core.open('/dev/null').catch((failure) => failure);
    expect(error).toBeInstanceOf(core.V4L2Error);
    expect(error).toBeInstanceOf(Error);
    expect(error.code).toBe('ENOTTY');
  });

  test('gets frames on demand under fake timers', async () => {
    timers.useFakeTimers();
    const camera = await virtual.openVirtual(undefined, { pace: 'on-demand' });
    await camera.controls.set({ brightness: 10 });
    const sequences = [];
    for await (const { sequence } of camera.frames()) if (sequences.push(sequence) === 10) break;
    expect(sequences).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
    expect((await camera.snapshot()).width).toBeGreaterThan(0);
    const feed = camera.share();
    expect((await feed.snapshot()).width).toBeGreaterThan(0);
    await camera.close();
  });
};
