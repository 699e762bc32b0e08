import assert from 'node:assert/strict';
import { it } from 'node:test';
import { pictureRank } from '../../src/model/picture-formats.js';
import { MODELS } from '../../src/model/pixel-formats.js';
import * as raw from '../../src/raw.js';

it("every format that makes a picture is one of the kernel's", () => {
  const known = Object.entries(raw).flatMap(([name, value]) =>
    /^V4L2_PIX_FMT_(?!FLAG|PRIV)/.test(name) ? [raw.fourccName(value)] : [],
  );
  assert.deepEqual(
    [...MODELS.keys()].filter((code) => !known.includes(code)),
    [],
  );
});

it('pictures rank from colour to depth', () => {
  const codes = ['NV24', 'RGB3', 'MJPG', 'pRAA', 'Y16 ', 'Z16 ', 'H264'];
  assert.deepEqual(codes.map(pictureRank), [0, 0, 1, 2, 3, 4, Infinity]);
});
