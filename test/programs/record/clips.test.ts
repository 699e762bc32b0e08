import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { toRgb } from 'v4l2-ffi/image';
import { record } from 'v4l2-ffi/record';
import {
  assertColour,
  assertReported,
  COLOURS,
  fileIn,
  frameOf,
  framesOf,
  losing,
  packetsOf,
  painted,
  pictureAt,
  timed,
} from './support.js';

const CODECS = { mp4: 'h264', mov: 'h264', mkv: 'h264', webm: 'vp8', avi: 'mpeg4' };
const PAL = { numerator: 59, denominator: 54 };

async function recorded(t, frames, extension = 'mp4', options = {}) {
  const path = fileIn(t, `clip.${extension}`);
  const report = await record(frames, path, options);
  return { report, ...(await assertReported(path, report)) };
}

function assertInTurn(clip, first = 0) {
  for (let at = 0; at < clip.frames; at++) assertColour(clip.colourAt(at), COLOURS[(first + at) % COLOURS.length]);
}

describe('a clip', { concurrency: 2 }, () => {
  for (const input of ['YUYV', 'MJPG', 'H264', 'HEVC']) {
    const isH26x = input.startsWith('H');
    let made;
    for (const [extension, codec] of Object.entries(CODECS)) {
      it(`of ${input} in .${extension} has every frame, at its time and in its shape and colour`, async (t) => {
        made ??= isH26x ? packetsOf(input, 8) : framesOf(8, input);
        const times = [0, 0.1, 0.2, 0.3, 1.5, 1.6, 1.7, 1.8];
        const frames = (await made).map((frame) => ({ ...frame, pixelAspect: PAL }));
        const clip = await recorded(t, timed(frames, times), extension);
        const kept = isH26x && codec === 'h264' ? input.toLowerCase() : codec;
        assert.deepEqual([clip.codec, clip.times, clip.width, clip.height], [kept, times, 64, 48]);
        assert.deepEqual([clip.report.duration, clip.report.endedBy, clip.firstField], [1900, 'source', undefined]);
        assert.ok(Math.abs(clip.shape - (64 * 59) / (48 * 54)) < 0.015, `its shape is ${clip.shape}`);
        assertInTurn(clip);
      });
    }
  }

  for (const [kind, pixelFormat, format] of [
    ['padded', 'YUYV', { planes: [{ stride: 160, size: 160 * 48 }] }],
    ['BT.709', 'UYVY', { colorspace: 'REC709' }],
    ['full-range', 'YU12', { quantization: 'FULL_RANGE' }],
    ['plain', 'NV12', {}],
    ['Bayer', 'GRBG', {}],
  ]) {
    it(`shows the colours of ${kind} ${pixelFormat}`, async (t) => {
      assertInTurn(await recorded(t, timed(await framesOf(3, pixelFormat, format))));
    });
  }

  it('shows the colours of full-range BT.709 H.264 that is encoded again', async (t) => {
    const options = '-vf scale=out_color_matrix=bt709:out_range=pc -colorspace bt709 -color_range pc';
    assertInTurn(await recorded(t, timed(await packetsOf('H264', 3, 'bframes=0', options)), 'webm'));
  });

  it('expands a JPEG that says it is in limited range', async (t) => {
    const frame = await frameOf(
      painted((x) => Array(3).fill(x < 32 ? 16 : 235)),
      'MJPG',
      { quantization: 'LIM_RANGE' },
    );
    const clip = await recorded(t, [frame]);
    assertColour([...clip.colourAt(0, 8), ...clip.colourAt(0, 56)], [0, 0, 0, 255, 255, 255], 3);
  });

  it("has a JPEG's own size, whatever the format says", async (t) => {
    const clip = await recorded(t, timed(await framesOf(2, 'MJPG', { width: 480, height: 270 })), 'mkv');
    assert.deepEqual([clip.width, clip.height, clip.shape], [64, 48, 64 / 48]);
  });

  it('takes the pixels of the image functions, and pads an odd size', async (t) => {
    const frames = await framesOf(2, 'RGB3', {}, { width: 33, height: 17 });
    const clip = await recorded(
      t,
      frames.map((frame) => toRgb(frame)),
      'mp4',
      { fps: 5 },
    );
    assert.deepEqual([clip.width, clip.height, clip.times], [34, 18, [0, 0.2]]);
    assertInTurn(clip);
  });

  for (const formats of [
    ['YUYV', 'YUYV', 'MJPG'],
    ['MJPG', 'MJPG', 'NV12'],
    ['RGB3', 'MJPG', 'YUYV'],
  ]) {
    it(`fits frames that change size and format to the first: ${formats}`, async (t) => {
      const sizes = [undefined, { width: 32, height: 48 }, { width: 128, height: 96 }];
      const frames = await Promise.all(formats.map((format, at) => frameOf(pictureAt(at, sizes[at]), format)));
      const clip = await recorded(t, timed(frames));
      assertInTurn(clip);
      assertColour(clip.colourAt(1, 2), [0, 0, 0]);
    });
  }

  it('is a time-lapse with fps, whose duration is that of the source', async (t) => {
    const frames = timed(await framesOf(8, 'YUYV'), [0, 10, 20, 30, 40, 50, 60, 70]);
    const clip = await recorded(t, frames, 'mp4', { fps: 25, duration: 50_000 });
    assert.deepEqual([clip.times, clip.report.duration], [[0, 0.04, 0.08, 0.12, 0.16], 200]);
  });

  for (const extension of ['mp4', 'mkv', 'avi']) {
    it(`in .${extension} is steady in spite of jitter, and holds its last picture through a long gap`, async (t) => {
      const frames = timed(await framesOf(8, 'YUYV'), [0, 0.1, 0.2, 0.31, 0.39, 0.49, 0.62, 9000]);
      const clip = await recorded(t, frames, extension, { duration: 7_000_000 });
      assert.deepEqual([clip.times.slice(0, 7), clip.times.at(-1)], [[0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6], 6999.9]);
      assertColour(clip.colourAt(clip.frames - 1), COLOURS[2]);
      assert.equal(clip.report.duration, 7_000_000);
    });
  }
});

describe('a clip of a source that does not tell its rate', { concurrency: 2 }, () => {
  it('is not misled by a slow first frame', async (t) => {
    const times = [0, 2, 2.1, 2.2, 2.3];
    assert.deepEqual((await recorded(t, timed(await framesOf(5, 'YUYV'), times), 'avi')).times, times);
  });

  it('counts the frames that come too fast for an AVI file', async (t) => {
    const times = [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.51, 0.52, 0.53, 0.54];
    const { report } = await recorded(t, timed(await framesOf(10, 'YUYV'), times), 'avi');
    assert.deepEqual([report.frames, report.skipped], [8, 2]);
  });
});

describe('a clip of H.264 or HEVC', { concurrency: 2 }, () => {
  const tenths = (from, to) => Array.from({ length: to - from }, (_, at) => (from + at) / 10);

  for (const [pixelFormat, extension, options] of [
    ['H264', 'mp4'],
    ['H264', 'webm', { fps: 10 }],
    ['HEVC', 'mkv'],
  ]) {
    it(`shows B-frames of ${pixelFormat} evenly in .${extension}, though they are stamped as they arrive`, async (t) => {
      const packets = await packetsOf(pixelFormat, 20, 'bframes=3:b-adapt=0:keyint=10');
      const jittered = tenths(0, 20).map((time, at) => time + (at > 6 ? (at % 3) / 100 : 0));
      const clip = await recorded(t, timed(packets, jittered), extension, options);
      assert.deepEqual(clip.times, tenths(0, 20));
      assertInTurn(clip);
    });
  }

  for (const [pixelFormat, kind, lost] of [
    ['H264', 'key frame', 6],
    ['HEVC', 'key frame', 6],
    ['HEVC', 'other frame', 8],
  ]) {
    it(`stands still from a lost ${kind} of ${pixelFormat} to the next key frame`, async (t) => {
      const packets = await packetsOf(pixelFormat, 14, 'bframes=0:keyint=6:open-gop=0');
      const clip = await recorded(t, losing(packets, lost));
      assert.deepEqual([clip.times, clip.report.skipped], [[...tenths(0, lost), 1.2, 1.3], 11 - lost]);
    });
  }

  it('goes on after a loss that a decoder of H.264 covers up', async (t) => {
    assert.equal((await recorded(t, losing(await packetsOf('H264', 8), 3))).frames, 7);
  });

  it('gives up waiting after a loss, in a stream that has no further key frame', async (t) => {
    const packets = losing(await packetsOf('H264', 320, 'bframes=0:keyint=infinite'), 16);
    const { frames, skipped } = await record(packets, fileIn(t, 'clip.mkv'));
    assert.deepEqual([frames, skipped], [19, 300]);
  });

  it('keeps the shape that only its own headers state', async (t) => {
    const clip = await recorded(t, timed(await packetsOf('H264', 2, 'bframes=0', '-vf setsar=3/2')));
    assert.equal(clip.shape, 2);
  });
});

describe('a clip of fields', { concurrency: 2 }, () => {
  const combed = (height) => painted((_, y) => Array(3).fill(y % 2 ? 30 : 220), { width: 64, height });
  const combOf = (clip) => clip.colourAt(1, 32, 20)[0] - clip.colourAt(1, 32, 21)[0];

  for (const [format, height, extension, firstField, options] of [
    [{ field: 'INTERLACED' }, 48, 'mp4', 'TOP'],
    [{ field: 'INTERLACED' }, 480, 'mkv', 'BOTTOM'],
    [{ field: 'INTERLACED', firstField: 'BOTTOM' }, 48, 'mov', 'BOTTOM'],
    [{ field: 'INTERLACED_TB' }, 486, 'mp4', 'TOP'],
    [{ field: 'INTERLACED_BT', pixelFormat: 'MJPG' }, 48, 'mp4', 'BOTTOM'],
    [{ field: 'INTERLACED' }, 48, 'mp4', undefined, { deinterlace: true }],
    [{ field: 'INTERLACED_BT' }, 48, 'webm'],
    [{ field: 'INTERLACED', pixelFormat: 'MJPG' }, 48, 'avi'],
  ]) {
    const outcome = firstField ? `marked ${firstField} first` : 'deinterlaced';
    it(`that are ${Object.values(format)} in ${height} rows is ${outcome} in .${extension}`, async (t) => {
      const frame = await frameOf(combed(height), format.pixelFormat ?? 'YUYV', format);
      const clip = await recorded(t, timed([frame, frame, frame]), extension, options);
      assert.deepEqual([clip.frames, clip.report.duration, clip.firstField], [3, 300, firstField]);
      assert.equal(clip.fieldOrder, firstField);
      assert.ok(firstField ? combOf(clip) > 170 : Math.abs(combOf(clip)) < 20, `rows differ by ${combOf(clip)}`);
    });
  }

  it('that lie one after the other is woven', async (t) => {
    const frame = await frameOf(
      painted((_, y) => Array(3).fill(y < 24 ? 30 : 220)),
      'YUYV',
      { field: 'SEQ_BT' },
    );
    const clip = await recorded(t, timed([frame, frame]));
    assert.deepEqual([clip.firstField, combOf(clip) > 170], ['BOTTOM', true]);
  });

  it('with one in each frame plays in the shape of the whole picture', async (t) => {
    const clip = await recorded(t, timed(await framesOf(2, 'YUYV', { field: 'TOP' }, { width: 64, height: 24 })));
    assert.deepEqual([clip.shape, clip.firstField], [64 / 48, undefined]);
  });
});

describe('a clip of video that starts between key frames', { concurrency: 2 }, () => {
  for (const [pixelFormat, settings, lost, first] of [
    ['H264', 'bframes=0:keyint=5:repeat-headers=1', 1, 5],
    ['H264', 'bframes=2:b-adapt=0:keyint=6:open-gop=1:repeat-headers=1', 1, 6],
    ['HEVC', 'bframes=0:keyint=5:repeat-headers=1', 2, 5],
    ['HEVC', 'bframes=2:b-adapt=0:keyint=5:open-gop=1:repeat-headers=1', 1, 5],
  ]) {
    it(`counts from the first frame that decodes, in ${pixelFormat} with ${settings}`, async (t) => {
      const states = new Set();
      const packets = timed((await packetsOf(pixelFormat, 14, settings)).slice(lost));
      const clip = await recorded(t, packets, 'mkv', { count: 8, onProgress: ({ state }) => states.add(state) });
      assert.deepEqual([clip.frames, clip.report.skipped], [8, first - lost]);
      assertColour(clip.colourAt(0), COLOURS[first % COLOURS.length]);
      states.delete('starting');
      assert.deepEqual([...states], ['waiting-for-key-frame', 'recording', 'finishing', 'ended']);
    });
  }

  for (const [pixelFormat, keyUnit] of [
    ['H264', '\0\0\x01\x65'],
    ['HEVC', '\0\0\x01\x28'],
  ]) {
    it(`uses parameter sets of ${pixelFormat} that came once and alone, in packets that name no format`, async (t) => {
      const [{ data }, ...rest] = await packetsOf(pixelFormat, 9, 'bframes=0:keyint=5:open-gop=0');
      const withoutSets = ({ data }) => ({ data: data.subarray(Math.max(0, data.indexOf(keyUnit, 0, 'latin1') - 1)) });
      const headers = { data: data.subarray(0, data.indexOf(keyUnit, 0, 'latin1')) };
      const clip = await recorded(t, timed([headers, ...rest.map(withoutSets)]), 'mp4', { duration: 300 });
      assert.deepEqual([clip.times, clip.width], [[0, 0.1, 0.2], 64]);
      assertInTurn(clip, 5);
    });
  }

  it('shows all of a few frames that start at an open key frame', async (t) => {
    const packets = await packetsOf('H264', 20, 'bframes=3:b-adapt=0:keyint=10:open-gop=1:repeat-headers=1');
    assert.equal((await recorded(t, timed(packets.slice(1)), 'mp4', { count: 3 })).frames, 3);
  });

  it('starts at the first whole picture where H.264 is renewed a strip at a time', async (t) => {
    const packets = timed((await packetsOf('H264', 20, 'bframes=0:keyint=8:intra-refresh=1')).slice(1));
    const { frames, report } = await recorded(t, packets, 'mp4', { count: 2 });
    assert.deepEqual([frames, report.skipped > 7], [2, true]);
    await assert.rejects(recorded(t, packets.slice(0, 8)), { code: 'ENODATA' });
  });

  it('waits again when its stream has been restarted', async (t) => {
    const packets = await packetsOf('H264', 8, 'bframes=0:keyint=4');
    const frames = [0, 1, 3, 4, 5].map((at, index) => ({ ...packets[at], sequence: [7, 8, 0, 1, 2][index] }));
    assert.deepEqual((await recorded(t, timed(frames))).times, [0, 0.1, 0.3, 0.4]);
  });
});
