// Brings a row of a component to the size of the picture. Samples that two pixels share are weighed 3 to 1 with their
// neighbours, which is what other decoders do. At any other ratio they are repeated.
import { zipHighBytes, zipLowBytes } from '../../../vector/assembly/pixels';
import { type Component, picture } from './picture';

/** (3 near + far + 1) / 4. It takes turns with the next, so that rounding favours neither side. */
// @inline
function blendDown(near: v128, far: v128): v128 {
  return v128.not(i8x16.avgr_u(v128.not(near), v128.not(i8x16.avgr_u(near, far))));
}

/** (3 near + far + 2) / 4. */
// @inline
function blendUp(near: v128, far: v128): v128 {
  return i8x16.avgr_u(near, v128.not(i8x16.avgr_u(v128.not(near), v128.not(far))));
}

/** Makes the columns from `left` to `right` of a row that lies between two of the component's. */
function blendRows(component: Component, row: u32, left: u32, right: u32): usize {
  const isLower = (row & 1) === 1;
  const near = component.row(row >> 1);
  const far = component.row(isLower ? min((row >> 1) + 1, component.height - 1) : max<u32>(row >> 1, 1) - 1);
  const to = component.blended;
  if (isLower)
    for (let x = left; x < right; x += 16) v128.store(to + x, blendUp(v128.load(near + x), v128.load(far + x)));
  else for (let x = left; x < right; x += 16) v128.store(to + x, blendDown(v128.load(near + x), v128.load(far + x)));
  return to;
}

function doubleColumns(component: Component, samples: usize): usize {
  store<u8>(samples - 1, load<u8>(samples));
  store<u8>(samples + component.width, load<u8>(samples + component.width - 1));
  let to = component.widened;
  const end = to + picture.width + (picture.left & 1);
  for (let from = samples + (picture.left >> 1) - 1; to < end; from += 16, to += 32) {
    const near = v128.load(from, 1);
    const even = blendDown(near, v128.load(from));
    const odd = blendUp(near, v128.load(from, 2));
    v128.store(to, zipLowBytes(even, odd));
    v128.store(to, zipHighBytes(even, odd), 16);
  }
  return component.widened + (picture.left & 1);
}

function repeatColumns(component: Component, samples: usize): usize {
  const step = component.unitWidth;
  const whole = picture.unitWidth;
  let from = samples + (picture.left * step) / whole;
  let part = (picture.left * step) % whole;
  for (let to = component.widened, end = to + picture.width; to < end; to++) {
    store<u8>(to, load<u8>(from));
    part += step;
    if (part < whole) continue;
    part -= whole;
    from++;
  }
  return component.widened;
}

/** A sample of the component for each pixel of a row of the window. It is valid until the component's next. */
export function samplesOf(component: Component, row: u32): usize {
  const isFullWidth = component.unitWidth === picture.unitWidth;
  const isHalfWidth = 2 * component.unitWidth === picture.unitWidth && component.width > 2;
  const isHalfHeight = 2 * component.unitHeight === picture.unitHeight;
  const isSmooth = (isFullWidth || isHalfWidth) && (isHalfHeight || component.unitHeight === picture.unitHeight);
  let samples = component.row((row * component.unitHeight) / picture.unitHeight);
  if (isSmooth && isHalfHeight) {
    const shift = <u32>isHalfWidth;
    const right = ((picture.left + picture.width) >> shift) + 2;
    samples = blendRows(component, row, max<u32>(picture.left >> shift, 1) - 1, right);
  }
  if (isFullWidth) return samples + picture.left;
  return isSmooth ? doubleColumns(component, samples) : repeatColumns(component, samples);
}
