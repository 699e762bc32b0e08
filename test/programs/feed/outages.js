// Puts a feed through outages, and prints what the process holds after 200 of them and after 1,000 more.
// It is a process of its own, because the test runner keeps a record of each promise.
import { getEventListeners } from 'node:events';
import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { openFeed } from 'v4l2-ffi';
import { openVirtual } from 'v4l2-ffi/virtual';

// The feed's first pause after a fault is cut short, or this would take ten seconds more.
const realTimeout = setTimeout;
globalThis.setTimeout = (work, delay) => realTimeout(work, delay === 10 ? 0 : delay);

// A webcam with two controls and one mode is quick to ready.
const webcam = await (await openVirtual()).describe();
webcam.controls = webcam.controls.filter(({ key }, at, all) => key === 'brightness' || at === all.length - 1);
const yuyv = webcam.formats.find(({ pixelFormat }) => pixelFormat === 'YUYV');
yuyv.frameSizes.sizes = yuyv.frameSizes.sizes.filter(({ width }) => width === 320);
Object.assign(webcam, { formats: [yuyv], currentFormats: [] });
const { simulate } = await openVirtual(webcam, { pace: 'on-demand', frames: [new Uint8Array(320 * 240 * 2)] });
let openDevices = 0;
async function openCounted() {
  const device = await simulate.open();
  const close = device.close.bind(device);
  openDevices++;
  return Object.assign(device, { close: () => close().then(() => void openDevices--) });
}

const { signal } = new AbortController();
const options = { pixelFormat: 'YUYV', width: 320, height: 240, settings: { brightness: 7 }, timeout: 50, signal };
const feed = await openFeed(openCounted, options);
feed.onStatus(({ state }) => state === 'stalled' && simulate.resume());
const frames = feed.frames();

function breakCamera(count) {
  if (count % 100 === 0) return simulate.stall();
  if (count % 2 === 0) return simulate.replug();
  simulate.fail('VIDIOC_DQBUF', 'EIO');
  if (count % 25 === 0) simulate.fail('VIDIOC_STREAMON', 'EBUSY');
}

async function heldAfter(outages) {
  while (feed.stats.outages < outages) {
    await frames.next();
    breakCamera(feed.stats.outages);
    await frames.next();
  }
  for (let round = 0; round < 2; round++) await sleep(50).then(globalThis.gc);
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  const counts = {
    openDevices,
    descriptors: readdirSync('/proc/self/fd').length,
    listeners: getEventListeners(signal, 'abort').length,
    handles: process.getActiveResourcesInfo().length,
    brightness: await feed.device.controls.get('brightness'),
  };
  return { bytes: heapUsed + arrayBuffers, counts };
}

console.log(JSON.stringify([await heldAfter(200), await heldAfter(1200)]));
await feed.close();
