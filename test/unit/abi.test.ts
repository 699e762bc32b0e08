import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { constants } from 'node:os';
import { describe, it } from 'node:test';
import fc from 'fast-check';
import * as raw from '../../src/raw.js';
import { codeOf, errnoOf } from '../../src/sys/errors/errno.js';

const ABIS = ['x64', 'arm64', 'riscv64', 'loong64', 'ppc64', 'arm', 'arm-time64', 'ia32', 'ia32-time64'] as const;
const load = (name) => JSON.parse(readFileSync(`fixtures/abi/${name}.json`, 'utf8'));
const header = load('header');
const structNames = Object.keys(header.types);
const pick = (names) => Object.fromEntries(names.map((name) => [name, raw[name]]));

/** The offset and size of each member, descending into those that the header declares in place. */
function membersOf(type, abi, inline, prefix = '', base = 0) {
  const { offsets } = raw.layoutOf(type, abi);
  const anonymous = (field) => field.role === 'anonymous';
  const fields = Object.entries(type.fields).flatMap(([name, field]) =>
    anonymous(field) ? Object.entries(field.fields) : [[name, field]],
  );
  return fields.flatMap(([name, field]) => {
    const [path, offset] = [prefix + name, base + offsets[name]];
    const nested = inline[path] === 'inline' ? membersOf(field, abi, inline, `${path}.`, offset) : [];
    return [[path, [offset, raw.layoutOf(field, abi).size]], ...nested];
  });
}

for (const abi of ABIS) {
  describe(`the ${abi} ABI`, () => {
    const { requests, structs } = load(abi);

    it("has the compiler's number for each of the 120 requests", () => {
      const ours = Object.keys(raw).filter((name) => /^[A-Z_]+IOC_/.test(name) && typeof raw[name] === 'object');
      assert.equal(ours.length, 120);
      assert.deepEqual(Object.fromEntries(ours.map((name) => [name, raw.requestOf(raw[name], abi)])), requests);
    });

    it("has the compiler's size for every struct, and its offset and size for every member", () => {
      for (const name of structNames) {
        assert.ok(raw[name], `${name} is missing`);
        const members = Object.fromEntries(membersOf(raw[name], abi, header.types[name]));
        assert.deepEqual({ name, size: raw.layoutOf(raw[name], abi).size, members }, { name, ...structs[name] });
      }
    });

    it('decodes any bytes, and encodes what it decoded to the same value', () => {
      for (const [name, type] of Object.entries(pick(structNames))) {
        const { size } = raw.layoutOf(type, abi);
        const bytes = (max) => fc.uint8Array({ minLength: size, maxLength: size, max });
        fc.assert(
          fc.property(bytes(255), (any) => typeof raw.decode(type, any, abi) === 'object'),
          { seed: 1, numRuns: 10 },
        );
        // Bytes that are not UTF-8 do not survive as text, so these stay within ASCII.
        const roundTrips = (ascii) => {
          const value = raw.decode(type, ascii, abi);
          assert.deepEqual(raw.decode(type, raw.encode(type, value, abi), abi), value, name);
        };
        fc.assert(fc.property(bytes(127), roundTrips), { seed: 2, numRuns: 10 });
      }
    });
  });
}

describe('the header', () => {
  it('has no constant that we lack, and we have none that it lacks', () => {
    const ours = Object.entries(raw).filter(
      ([name, value]) => /^[A-Z]/.test(name) && !['object', 'function'].includes(typeof value),
    );
    const values = ours.map(([name, value]) => [name, typeof value === 'bigint' ? Number(value) : value]);
    assert.deepEqual(Object.fromEntries(values), header.constants);
  });

  it('agrees on which integers are signed', () => {
    for (const name of structNames) {
      const value = raw.decode(raw[name], new Uint8Array(4096).fill(0xff), 'x64');
      for (const [path, type] of Object.entries(header.types[name])) {
        const [member] = [path.split('.').reduce((inner, key) => inner?.[key], value)].flat(2);
        if (typeof member === 'number' || typeof member === 'bigint')
          assert.equal(member < 0, /^(__s|int)/.test(type), `${name}.${path}`);
      }
    }
  });

  it('has its function-like macros', () => {
    assert.equal(raw.v4l2_fourcc_be('Y', '1', '6', ' '), raw.V4L2_PIX_FMT_Y16_BE);
    assert.equal(raw.v4l2_timeval_to_ns({ tv_sec: 2n, tv_usec: 3n }), 2_000_003_000n);
    assert.equal(Object.keys(header.predicates).length, 10);
    for (const [name, numbers] of Object.entries(header.predicates))
      assert.deepEqual([...Array(17).keys()].filter(raw[name]), numbers, name);
    assert.deepEqual([1, 2, 3, 7, 10, 12].map(raw.V4L2_MAP_YCBCR_ENC_DEFAULT), [1, 8, 2, 1, 6, 2]);
    assert.deepEqual([1, 2, 7, 8, 9, 11, 12].map(raw.V4L2_MAP_XFER_FUNC_DEFAULT), [1, 4, 2, 2, 3, 5, 6]);
    assert.deepEqual([0x0412ff, 0x041300].map(raw.MEDIA_V2_PAD_HAS_INDEX), [false, true]);
    assert.equal(raw.V4L2_CTRL_ID2WHICH(raw.V4L2_CID_FOCUS_AUTO), raw.V4L2_CTRL_CLASS_CAMERA);
  });

  it('gives each request of the other headers its own name, for errors', () => {
    const names = Object.keys(load('x64').requests).filter((name) => !/^VIDIOC_(?!SUBDEV)/.test(name));
    const own = names.filter((name) => raw[name] !== raw[name.replace('SUBDEV_', '')] || !name.includes('SUBDEV_'));
    assert.equal(own.length, 26);
    assert.deepEqual(
      own.map((name) => raw[name].name),
      own,
    );
  });

  it('round-trips every four-character code', () => {
    fc.assert(
      fc.property(fc.integer({ min: 0, max: 2 ** 32 - 1 }), (code) => raw.fourcc(raw.fourccName(code)) === code),
      { seed: 3, numRuns: 5000 },
    );
    assert.deepEqual([raw.fourcc('Y14'), raw.fourcc('Y16-BE')], [raw.V4L2_PIX_FMT_Y14, raw.V4L2_PIX_FMT_Y16_BE]);
    for (const bad of ['', 'YUYV2', 'é', 'a\nb']) assert.throws(() => raw.fourcc(bad), RangeError);
  });

  it("numbers errors as this host's Linux does", { skip: process.platform !== 'linux' }, () => {
    const known = Object.entries(constants.errno).filter(([code]) => !['EWOULDBLOCK', 'EOPNOTSUPP'].includes(code));
    assert.deepEqual(
      known.map(([code]) => [code, errnoOf(code)]),
      known,
    );
    assert.deepEqual([codeOf(121), codeOf(133), codeOf(515)], ['EREMOTEIO', 'EHWPOISON', 'E515']);
  });
});
