import assert from 'node:assert/strict';
import { it } from 'node:test';
import { canConvert } from '../../src/image/index.js';
import { PICTURE_FORMATS } from '../../src/model/picture-formats.js';
import * as raw from '../../src/raw.js';

it('the formats that modes are chosen from are those that the image layer converts', () => {
  const known = Object.entries(raw).flatMap(([name, value]) =>
    /^V4L2_PIX_FMT_(?!FLAG|PRIV)/.test(name) ? [raw.fourccName(value)] : [],
  );
  const { jpeg: _, ...uncompressed } = PICTURE_FORMATS;
  assert.deepEqual(Object.values(uncompressed).flat().sort(), [...new Set(known)].filter(canConvert).sort());
});
