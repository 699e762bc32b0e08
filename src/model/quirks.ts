/**
 * All that is known about particular drivers: for each quirk, its reason and the drivers that have it, by the name in
 * `Capability.driver`. No other file names a driver. A behaviour that is right on every driver beats an entry here.
 */
const quirks = {
  /** It processes images from memory to memory through separate nodes, each with the flags of a camera or an output. */
  isImageProcessor: ['bcm2835-isp', 'pispbe', 'ipu3-imgu'],
  /** Older versions set the memory-to-memory flag, though they are no codec. */
  falselyClaimsM2m: ['v4l2 loopback'],
  /** Its frames come from another program: until one writes, it has no picture, whatever its flags say. */
  needsWriter: ['v4l2 loopback'],
  /** It refuses to set an inactive control, where the specification has the value kept for later. */
  refusesInactiveControls: ['uvcvideo', 'v4l2-ffi'],
} satisfies Record<string, readonly string[]>;

/** Something that only some drivers do. */
export type Quirk = keyof typeof quirks;

/** Whether the driver of a capability has a quirk. */
export function hasQuirk({ driver }: { readonly driver: string }, quirk: Quirk): boolean {
  return quirks[quirk].includes(driver);
}
