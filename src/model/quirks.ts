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
  /** It has uvcvideo's ways of adjusting a mode, owning the camera and refusing an inactive control, for a twin to copy. */
  isUsbWebcam: ['uvcvideo', 'v4l2-ffi'],
  /** After Linux 6.12, it flags a control as disabled until the next plug once the camera has failed to give its range. */
  disablesFaultyControls: ['uvcvideo'],
  /** After Linux 6.12, it hears of the changes that a camera makes to its own controls only during a stream. */
  listensOnlyWhileStreaming: ['uvcvideo'],
  /** After Linux 6.12, a file owns the camera only while it has buffers, and not for setting a mode. */
  ownsOnlyWithBuffers: ['uvcvideo'],
  /** Every size defaults to 30 frames a second. A description cannot tell, so other twins take the first rate listed. */
  defaultsTo30Fps: ['v4l2-ffi'],
  /** It takes a frame period of zero for the slowest rate, not the nominal one, which setting the format brings back. */
  zeroPeriodIsSlowest: ['uvcvideo', 'v4l2-ffi'],
  /** Up to 0.13 it refuses a frame period of zero. Its nominal rate is 30. */
  refusesZeroPeriod: ['v4l2 loopback'],
  /** Up to 0.13 it sets the rate, though it lacks the flag that says so. */
  hidesSettableRate: ['v4l2 loopback'],
  /**
   * Its writer and readers map one ring of buffers, so a reader's format, rate and REQBUFS would reach the others. Up to
   * 0.13 only closing a file ends its part, and 0.12 keeps its size until every file is closed.
   */
  sharesBuffers: ['v4l2 loopback'],
} satisfies Record<string, readonly string[]>;

/** Something that only some drivers do. */
export type Quirk = keyof typeof quirks;

/** These were seen on Linux 7.3, and are taken to begin right after the last version that was seen without them. */
const AFTER_6_12: readonly Quirk[] = ['listensOnlyWhileStreaming', 'ownsOnlyWithBuffers'];

function isAfter612(version: string): boolean {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  return major > 6 || (major === 6 && minor > 12);
}

/** Whether the driver of a capability has a quirk. */
export function hasQuirk(
  { driver, version = '' }: { readonly driver: string; readonly version?: string },
  quirk: Quirk,
): boolean {
  return quirks[quirk].includes(driver) && (!AFTER_6_12.includes(quirk) || isAfter612(version));
}
