// A USB webcam for the kernel's real uvcvideo driver.
//
//   node webcam.mjs LOG_FILE [LISTING]
//
// LISTING is a file with what `lsusb -v` printed for a real camera. Without it, the camera is listing/built-in.ts.
// From a listing come the ids, names, speed, units, which controls exist, formats, sizes, intervals and endpoints, so
// uvcvideo applies its quirks for that model. The controls' ranges and the picture are made up, it wakes in its first
// format, and it keeps to the specification: no fault of a firmware is replayed.
//
// It starts plugged in, and takes orders on standard input, one a line:
//
//   unplug               Pull the cable
//   plug [LISTING]       A power-up, of the same camera or another: default values, no faults, nothing cached
//   stall, resume        Stop sending frames, and go on
//   error                Flag the next frame as damaged
//   short                Cut the next frame to half its length
//   junk                 Send bytes that are no picture in place of the next frame
//   break NAME [CODE]    Refuse every request for a control, or for `probe` or `commit`, with that request error code
//   mend NAME            Answer them again
//   turn NAME VALUE...   Change a control from inside the camera, and notify the host
//   forget               From now on, put every control back to its default as a stream starts. Reads still give the
//                        old value, as they do where uvcvideo has it cached
//   tell NAME            Answer with the values that a control really has
//   no-modes             Offer no exposure mode, which makes a menu with no items. Give it before any control is listed
//   slow MS              Answer each UVC request, and the stop of a stream, after that long; 0 ends it. uvcvideo
//                        gives up after 5000
//
// NAME is a key of CONTROLS in control-table.ts, and its values are those on the wire. uvcvideo turns CODE 1 (not ready) into EBUSY,
// 2 (wrong state) into EACCES (EILSEQ on Linux 6.1), 3 into EREMOTE, 4 into ERANGE, 5 to 7 into EIO, 8 into EINVAL,
// and 255, the default, into EPIPE. For `probe` and `commit` it reports EIO whatever the code. It drops a flagged
// frame, or a short YUYV one, unless /sys/module/uvcvideo/parameters/nodrop is 1, as it is by default on Linux 7.3.
//
// It answers each order on standard output with `done`, which for a plug is followed by the camera's nodes, each before
// its metadata node, and for `tell` by the values, or with `failed WHY`. The log gets a line for each SET_CUR, taken or
// not, before the host has its answer: `set brightness 40`, `set commit MJPG 640x480 30`.
import { appendFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { Camera } from './camera.js';
import { CONTROLS } from './control-table.js';
import { BUILT_IN } from './listing/built-in.js';
import { loadListing } from './listing/load.js';
import { UNKNOWN } from './protocol.js';

const log = (...words) => appendFileSync(process.argv[2], `set ${words.join(' ')}\n`);

let camera;
let listing = BUILT_IN;

function known(name, others = []) {
  const names = [...Object.keys(CONTROLS), ...others];
  if (!names.includes(name)) throw new Error(`the names are ${names.join(', ')}`);
  return name;
}

function whole(text, max) {
  if (!/^\d+$/.test(text) || +text > max) throw new Error(`it needs a whole number up to ${max}`);
  return +text;
}

const ORDERS = {
  unplug: () => camera.unplug().finally(() => (camera = undefined)),
  plug: (...path) => {
    if (path.length > 0) listing = loadListing(path.join(' '));
    camera = new Camera(listing, log);
    return camera.plug();
  },
  stall: () => (camera.faults.isStalled = true),
  resume: () => (camera.faults.isStalled = false),
  error: () => (camera.faults.next.isDamaged = true),
  junk: () => (camera.faults.next.isJunk = true),
  short: () => (camera.faults.next.isShort = true),
  break: (name, code = UNKNOWN) => camera.faults.broken.set(known(name, ['probe', 'commit']), whole(code, 255)),
  mend: (name) => camera.faults.broken.delete(known(name, ['probe', 'commit'])),
  turn: (name, ...values) => camera.turn(known(name), values.map(Number)),
  forget: () => (camera.faults.forgets = true),
  tell: (name) => camera.valuesOf(known(name)),
  'no-modes': () => (camera.faults.hidesModes = true),
  slow: (milliseconds) => (camera.faults.delay = whole(milliseconds, 60_000)),
};

async function obey(line) {
  const [order, ...words] = line.split(/\s+/);
  try {
    if (!Object.hasOwn(ORDERS, order)) throw new Error(`the orders are ${Object.keys(ORDERS).join(', ')}`);
    if (!camera !== (order === 'plug')) throw new Error(`the camera is ${camera ? 'plugged in' : 'unplugged'}`);
    const result = await ORDERS[order](...words);
    console.log('done', ...(Array.isArray(result) ? result : []));
  } catch (error) {
    console.log('failed', `${line}: ${error.message}`);
  }
}

await obey(`plug ${process.argv[3] ?? ''}`.trim());
for await (const line of createInterface({ input: process.stdin })) if (line.trim()) await obey(line.trim());
await camera?.unplug();
