// Turns what `lsusb -v` printed back into descriptors. It prints each field in order, and a field's prefix tells its size.
import { le } from '../bytes.js';
import { ASSOCIATION, BULK, COMPANION, CONFIGURATION, DEVICE, ENDPOINT, INTERFACE, VIDEO_CLASS } from '../protocol.js';

const FIELD = /^\s*((?:b|bm|ba|bma|bcd|w|dw|i|id|guid)[A-Z]\w*)(\( *\d+\))? +(0x *\w+|\S+) *(.*)/;
/** What follows the configurations. */
const TRAILER = /^\s*(?:Device Qualifier|Device Status|Binary Object)/m;
/** The end of most formats' GUIDs. Early versions of lsusb print a GUID's bytes in their order on the wire. */
const WIRE_ORDER = /-1000-8000-00aa00389b71/;
/** In the device descriptor of a SuperSpeed device, the size of a packet of endpoint 0 as a power of two. */
const SUPER_SPEED_PACKET = 9;

function guidBytes(text, isWireOrder) {
  const groups = text.slice(1, -1).split('-');
  return groups.flatMap((group, at) => {
    const bytes = [...Buffer.from(group, 'hex')];
    return at < 3 && !isWireOrder ? bytes.reverse() : bytes;
  });
}

function numberOf(name, word) {
  if (name.startsWith('bcd')) return Number.parseInt(word.replace('.', ''), 16);
  if (name === 'dwClockFrequency') return Math.round(Number.parseFloat(word) * 1e6);
  return Number(word.replaceAll(' ', '')) || 0;
}

/** lsusb leaves out the bytes that a periodic endpoint sends in an interval, so this has the most that it can. */
function companionOf(endpoint, burst, mult = 0) {
  const size = (endpoint[3] & 3) === BULK ? 0 : endpoint[4] + 256 * endpoint[5];
  return [6, COMPANION, burst, mult, ...le(2, size * (burst + 1) * (mult + 1))];
}

/** Every descriptor of one device, and its texts. */
function readFields(text) {
  const isWireOrder = WIRE_ORDER.test(text);
  const [all, strings] = [[], {}];
  let bytes = [];
  let controlSize = 1;
  for (const line of text.split(/\r?\n/)) {
    const [, unknown] = /UNRECOGNIZED:\s+([\da-f ]+)/.exec(line) ?? [];
    if (unknown) all.push([...Buffer.from(unknown.replaceAll(' ', ''), 'hex')]);
    const [, mult] = /^\s*Mult +(\d+)/.exec(line) ?? [];
    if (mult) all[all.length - 1] = companionOf(bytes, all.at(-1)[2], Number(mult));
    const [, name, index, word, rest] = FIELD.exec(line) ?? [];
    if (!name) continue;
    const value = numberOf(name, word);
    if (name === 'bLength') {
      bytes = [];
      all.push(bytes);
    }
    if (name === 'bControlSize') controlSize = value;
    if (/^i[A-Z]/.test(name) && value > 0 && rest.trim()) strings[value] = rest.trim();
    const isBitmap = name === 'bmaControls' || (/^bmControls(Runtime)?$/.test(name) && !index);
    // A SuperSpeed endpoint's companion is printed as one more field of the endpoint.
    if (name === 'bMaxBurst') all.push(companionOf(bytes, value));
    else if (name.startsWith('guid')) bytes.push(...guidBytes(word, isWireOrder));
    else if (isBitmap) bytes.push(...le(controlSize, value));
    else bytes.push(...le(name.startsWith('dw') ? 4 : /^(w|bcd|id[VP])/.test(name) ? 2 : 1, value));
  }
  // lsusb leaves out fields that it does not know, and prints some that a short descriptor lacks.
  return { all: all.map((each) => Buffer.concat([Buffer.from(each)], each[0])), strings };
}

/** Those of the video functions of the first configuration. A microphone is left out. */
function videoDescriptors(all) {
  const second = all.filter((bytes) => bytes[1] === CONFIGURATION)[1];
  let isVideo = false;
  return all.slice(0, second ? all.indexOf(second) : undefined).filter((bytes) => {
    if (bytes[1] === ASSOCIATION) isVideo = bytes[4] === VIDEO_CLASS;
    if (bytes[1] === INTERFACE) isVideo = bytes[5] === VIDEO_CLASS;
    return isVideo;
  });
}

/** Only some versions of lsusb print the speed, but the sizes of the endpoints tell it. */
function speedOf(device, descriptors) {
  if (device[7] === SUPER_SPEED_PACKET) return 'super';
  const isHigh = (bytes) => bytes.readUInt16LE(4) > ((bytes[3] & 3) === BULK ? 64 : 1023);
  return descriptors.some((bytes) => bytes[1] === ENDPOINT && isHigh(bytes)) ? 'high' : 'full';
}

/** The listing of the first camera in the text. */
export function parseLsusb(text) {
  const own = text
    .split(/^(?=\s*Device Descriptor:)/m)
    .find((part) => part.includes('VideoStreaming Interface Descriptor'));
  if (!own)
    throw new Error('this listing has no video streaming interface: give all that `lsusb -v` prints for the camera');
  const { all, strings } = readFields(own.split(TRAILER)[0]);
  const [device] = all;
  if (device?.[1] !== DEVICE) throw new Error('this listing lacks its beginning, the device descriptor');
  const descriptors = videoDescriptors(all);
  return { speed: speedOf(device, descriptors), device, strings, descriptors };
}
