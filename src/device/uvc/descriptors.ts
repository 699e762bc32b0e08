/** A vendor's own group of controls in a USB camera. */
export interface ExtensionUnit {
  /** Its number in this camera. */
  id: number;
  /** What kind of unit it is, in any camera: in lower case without braces, as the kernel and `lsusb -v` print it. */
  guid: string;
}

export interface DescribedUnit extends ExtensionUnit {
  /** The controls that it says it has. */
  selectors: number[];
}

const [DEVICE, CONFIGURATION, INTERFACE, CLASS_INTERFACE] = [1, 2, 4, 0x24];
const EXTENSION_UNIT = 6;
/** Logitech's older cameras describe units in the same layout under a type of their own, and uvcvideo takes those too. */
const LOGITECH = { vendorId: 0x046d, type: 0x41, subtype: 1 };
const [ID_AT, GUID_AT, GUID_END, PIN_COUNT_AT] = [3, 4, 20, 21];

/** Each descriptor starts with its length. One that cannot be right ends the list, since nothing after it can be found. */
function* descriptorsIn(bytes: Uint8Array): Generator<Buffer> {
  for (let at = 0, length = bytes[0] ?? 0; length >= 2 && at + length <= bytes.length; length = bytes[at] ?? 0) {
    yield Buffer.from(bytes.subarray(at, at + length));
    at += length;
  }
}

/** The first three groups of a GUID are little-endian numbers. */
export function guidOf(bytes: Uint8Array): string {
  const hex = (start: number, end: number): string[] =>
    Array.from(bytes.subarray(start, end), (byte) => byte.toString(16).padStart(2, '0'));
  const groups = [hex(0, 4).reverse(), hex(4, 6).reverse(), hex(6, 8).reverse(), hex(8, 10), hex(10, 16)];
  return groups.map((group) => group.join('')).join('-');
}

function unitOf(descriptor: Buffer): DescribedUnit {
  const sizeAt = PIN_COUNT_AT + 1 + (descriptor[PIN_COUNT_AT] ?? 0);
  const bitmap = descriptor.subarray(sizeAt + 1, sizeAt + 1 + (descriptor[sizeAt] ?? 0));
  const possible = Array.from({ length: Math.min(bitmap.length * 8, 255) }, (_, bit) => bit);
  return {
    id: descriptor.readUInt8(ID_AT),
    guid: guidOf(descriptor.subarray(GUID_AT, GUID_END)),
    selectors: possible.filter((bit) => bitmap.readUInt8(bit >> 3) & (1 << (bit & 7))).map((bit) => bit + 1),
  };
}

/**
 * The extension units of one video control interface, from all of a device's descriptors. A device may hold several
 * cameras and a microphone, whose units have the same types and ids. The bytes are the device's, so any will do.
 */
export function parseUnits(bytes: Uint8Array, configuration: number, controlInterface: number): DescribedUnit[] {
  const units = new Map<number, DescribedUnit>();
  let [isLogitech, isInConfiguration, isInInterface] = [false, false, false];
  for (const descriptor of descriptorsIn(bytes)) {
    const [length = 0, type, subtype, alternate] = descriptor;
    if (type === DEVICE) {
      isLogitech = length >= 10 && descriptor.readUInt16LE(8) === LOGITECH.vendorId;
    } else if (type === CONFIGURATION) {
      [isInConfiguration, isInInterface] = [descriptor[5] === configuration, false];
    } else if (type === INTERFACE) {
      isInInterface = isInConfiguration && descriptor[2] === controlInterface && alternate === 0;
    } else if (isInInterface && length >= GUID_END) {
      const isStandard = type === CLASS_INTERFACE && subtype === EXTENSION_UNIT;
      const isOwn = isLogitech && type === LOGITECH.type && subtype === LOGITECH.subtype;
      const unit = (isStandard || isOwn) && unitOf(descriptor);
      if (unit && !units.has(unit.id)) units.set(unit.id, unit);
    }
  }
  return [...units.values()];
}
