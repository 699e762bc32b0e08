import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import fc from 'fast-check';
import * as raw from '../../src/raw.js';
import { abiNamed } from '../../src/schema/abi.js';
import { Call, exchange, exchangeSync } from '../../src/sys/call.js';

const {
  anonymous,
  array,
  bytePointer,
  bytes,
  decode,
  encode,
  long,
  pointer,
  reserved,
  s8,
  s16,
  s32,
  s64,
  struct,
  text,
  u8,
  u16,
  u32,
  u64,
  union,
} = raw;

const sample = struct({
  tiny: u8,
  signed: s8,
  inner: struct({ short: u16, pair: array(s16, 2) }),
  big: u64,
  reserved: reserved(u32, 2),
  negative: s64,
  word: long,
  name: text(8),
  blob: bytes(3),
  either: anonymous(union({ plain: u32, other: s32 })),
});

function fakePort(ioctlSync = () => 0, abi = { current: abiNamed('x64') }) {
  let address = 0n;
  return { abi, addressOf: () => ++address, ioctlSync, ioctl: async (...args) => ioctlSync(...args) };
}

describe('the schema', () => {
  it('round-trips any value that fits', () => {
    const short = fc.integer({ min: -32768, max: 32767 });
    const values = fc.record({
      tiny: fc.nat(255),
      signed: fc.integer({ min: -128, max: 127 }),
      inner: fc.record({ short: fc.nat(65535), pair: fc.tuple(short, short) }),
      big: fc.bigInt(0n, 2n ** 64n - 1n),
      negative: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
      word: fc.bigInt(-(2n ** 31n), 2n ** 31n - 1n),
      name: fc.string({ unit: 'binary', maxLength: 2 }).filter((name) => !name.includes('\0')),
      blob: fc.uint8Array({ minLength: 3, maxLength: 3 }),
      other: fc.integer(),
    });
    const roundTrips = (value, abi) =>
      assert.deepEqual(decode(sample, encode(sample, value, abi), abi), {
        ...structuredClone(value),
        plain: value.other >>> 0,
      });
    fc.assert(fc.property(values, fc.constantFrom('x64', 'arm', 'ia32'), roundTrips), { seed: 4, numRuns: 500 });
  });

  it('zeroes reserved fields and padding', () => {
    const encoded = encode(sample, decode(sample, new Uint8Array(64).fill(1), 'x64'), 'x64');
    const { offsets } = raw.layoutOf(sample, 'x64');
    assert.deepEqual(
      [...encoded.subarray(offsets.reserved, offsets.negative), encoded[offsets.plain - 1]],
      Array(9).fill(0),
    );
  });

  for (const [value, name, message] of [
    [{ tiny: -1 }, 'RangeError', /^tiny must be an integer from 0 to 255, not -1$/],
    [{ tiny: 1.5 }, 'RangeError', /^tiny/],
    [{ tiny: Number.NaN }, 'RangeError', /^tiny/],
    [{ tiny: '1' }, 'TypeError', /^tiny must be a number/],
    [{ inner: { pair: [0, 32768] } }, 'RangeError', /^inner\.pair\[1\] must be an integer from -32768 to 32767/],
    [{ inner: { pair: [0, 0, 0] } }, 'RangeError', /^inner\.pair holds at most 2 elements/],
    [{ inner: null }, 'TypeError', /^inner must be an object/],
    [{ big: 2n ** 64n }, 'RangeError', /^big/],
    [{ big: 2 ** 60 }, 'RangeError', /^big must be a bigint to be exact/],
    [{ word: 2n ** 31n }, 'RangeError', /^word/],
    [{ name: 'ééééé' }, 'RangeError', /^name holds at most 8 bytes, not 10/],
    [{ name: 'a\0b' }, 'RangeError', /^name .*NUL/],
    [{ blob: new Uint8Array(4) }, 'RangeError', /^blob/],
    [{ tinny: 1 }, 'TypeError', /has no field 'tinny'/],
    [{ reserved: [1] }, 'TypeError', /has no field 'reserved'/],
    [{ plain: 1, other: 2 }, 'TypeError', /plain and other, which share memory/],
  ]) {
    it(`refuses a value with ${message.source}`, () =>
      assert.throws(() => encode(sample, value, 'arm'), { name, message }));
  }

  it('reads text within its field, and leaves out a character that was cut', () => {
    const pair = struct({ first: text(4), second: text(4) });
    const read = (content) => decode(pair, Buffer.from(content, 'latin1'), 'x64');
    assert.deepEqual(read('fullnext'), { first: 'full', second: 'next' });
    assert.deepEqual(read('ab\xe6\x97\xa5a\0x'), { first: 'ab', second: '\ufffda' });
    assert.deepEqual(read('\0ullnext'), { first: '', second: 'next' });
    assert.throws(() => read('short'), /takes 8 bytes, but got 5/);
  });

  it('encodes the member of a decoded union that was changed', () => {
    const format = decode(
      raw.v4l2_format,
      encode(raw.v4l2_format, { fmt: { pix: { width: 1, height: 2 } } }, 'x64'),
      'x64',
    );
    const again = (value) => decode(raw.v4l2_format, encode(raw.v4l2_format, value, 'x64'), 'x64').fmt.pix;
    assert.equal(again(structuredClone(format)).height, 2);
    assert.equal(again({ fmt: { pix: { ...format.fmt.pix, width: 5 } } }).width, 5);
    format.fmt.pix.width = 7;
    format.fmt.pix.hsv_enc = 128;
    assert.deepEqual([again(format).width, again(format).height, again(format).ycbcr_enc], [7, 2, 128]);
  });

  it("fills in a pointer's count, and refuses one that reaches past its memory", () => {
    const type = struct({ count: u32, items: pointer(struct({ size: u16, data: bytePointer('size', 2) }), 'count') });
    const call = (value) => new Call(fakePort(), raw.readWrite(200, type), value).decode();
    const data = Uint8Array.of(1, 2, 3, 4);
    assert.deepEqual(call({ items: [{ data }, {}] }), {
      count: 2,
      items: [
        { size: 2, data },
        { size: 0, data: null },
      ],
    });
    assert.throws(() => call({ count: 2, items: [{}] }), /^RangeError: count is 2, but its pointer leads to 1/);
    assert.throws(() => call({ items: [{ size: 3, data }] }), /items\[0\]\.size is 3/);
    assert.throws(() => encode(type, { items: [] }, 'x64'), /only for a call/);
    assert.throws(
      () => new Call(fakePort(), raw.readWrite(200, struct({ data: bytePointer('size') })), { data }),
      /count field, size/,
    );
  });

  it('refuses an unknown ABI, and a request that cannot be numbered', () => {
    assert.throws(() => raw.layoutOf(u8, 'mips'), /Unknown ABI "mips"/);
    assert.throws(() => raw.readWrite(256, u8), RangeError);
    assert.throws(() => raw.requestOf(raw.readWrite(1, bytes(8192)), 'ppc64'), /too large/);
  });
});

describe('a 32-bit process', () => {
  for (const send of [exchange, exchangeSync]) {
    it(`falls back to 32-bit time in ${send.name} only if the kernel knows no other`, async () => {
      const ENOTTY = 25;
      const sizesSentTo = async (knownSizes) => {
        const sizes = [];
        const kernel = (_, argument) =>
          sizes.push(argument.length) && knownSizes.includes(argument.length) ? 0 : ENOTTY;
        const port = fakePort(kernel, { current: abiNamed('arm-time64'), fallback: abiNamed('arm') });
        for (const request of [raw.VIDIOC_QUERYCAP, raw.VIDIOC_QUERYBUF, raw.VIDIOC_QBUF])
          await send(port, new Call(port, request));
        return sizes;
      };
      assert.deepEqual(await sizesSentTo([68, 80]), [104, 80, 80]);
      assert.deepEqual(await sizesSentTo([68]), [104, 80, 68, 68]);
      assert.deepEqual(await sizesSentTo([]), [104, 80, 68, 80, 68]);
    });
  }
});
