import { readdir, readFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pack, u16 } from './bytes.js';
import { Controls } from './controls.js';
import { survey } from './listing/survey.js';
import { CAPABILITIES, CONFIGURATION, DEVICE, IN, INTERFACE, INVALID_CONTROL, OK, STRING } from './protocol.js';
import { attach, STALL, until } from './usbip.js';
import { Video } from './video.js';

const [GET_STATUS, CLEAR_FEATURE, GET_DESCRIPTOR, SET_INTERFACE] = [0, 1, 6, 11];
const [TO_ENDPOINT, CLASS_REQUEST] = [2, 0x20];
const ERROR_CODE_SELECTOR = 2;
const ENGLISH = 0x0409;
const SUPER_SPEED_CAPABILITY = Buffer.from('0a1003000c0003000000', 'hex');

/** By the value of a GET_DESCRIPTOR: the type, then the index. */
function descriptorsOf({ speed, device, strings, descriptors }) {
  const interfaces = new Set(descriptors.filter((bytes) => bytes[1] === INTERFACE).map((bytes) => bytes[2]));
  const body = Buffer.concat(descriptors);
  const capabilities = speed === 'super' ? [SUPER_SPEED_CAPABILITY] : [];
  const text = (bytes) => pack(bytes.length + 2, STRING, bytes);
  return new Map([
    // Whatever the real camera has, this one has one configuration, which takes 100 mA.
    [DEVICE << 8, pack(device.subarray(0, -1), 1)],
    [CONFIGURATION << 8, pack(9, CONFIGURATION, u16(9 + body.length), interfaces.size, 1, 0, 0x80, 50, body)],
    [CAPABILITIES << 8, pack(5, CAPABILITIES, u16(5 + pack(capabilities).length), capabilities.length, capabilities)],
    [STRING << 8, text(u16(ENGLISH))],
    ...Object.entries(strings).map(([index, each]) => [
      (STRING << 8) + Number(index),
      text(Buffer.from(each, 'utf16le')),
    ]),
  ]);
}

/** The USB device, from one plug to the next unplug. */
export class Camera {
  faults = {
    /** The request error code of each broken control. */
    broken: new Map(),
    delay: 0,
    /** Whether the start of a stream resets the controls. */
    forgets: false,
    /** Whether the exposure mode offers no choice, which makes a menu with no items. */
    hidesModes: false,
    isStalled: false,
    /** What is wrong with the next frame: `isDamaged`, `isShort` or `isJunk`. */
    next: {},
  };
  #speed;
  #descriptors;
  #functions;
  #videos;
  #errorCode = 0;
  #link;

  /** `log` is given the name and values of each SET_CUR. */
  constructor(listing, log) {
    const { functions, streams } = survey(listing);
    this.#speed = listing.speed;
    this.#descriptors = descriptorsOf(listing);
    this.#functions = functions.map((each) => ({ ...each, controls: new Controls(each.units, this.faults, log) }));
    this.#videos = streams.map((stream) => new Video(stream, this.faults, log, () => this.#onStreamStart()));
  }

  /** Resolves to its nodes once the driver is ready. */
  async plug() {
    this.#link = await attach(this.#speed, async (setup, data) => {
      const isClass = (setup.type & 0x60) === CLASS_REQUEST;
      // The rest stay prompt, or the kernel would give the camera up as it wakes from autosuspend.
      if (this.faults.delay > 0 && (isClass || setup.request === CLEAR_FEATURE)) await sleep(this.faults.delay);
      return isClass ? this.#classRequest(setup, data) : this.#standardRequest(setup);
    });
    for (const video of this.#videos) video.link = this.#link;
    await until('uvcvideo', async () => (await this.#nodes()).length > 0);
    // This read takes the device's lock, and so waits out the driver's probe.
    await readFile(`${this.#link.sysfs}/bConfigurationValue`);
    return this.#nodes();
  }

  async unplug() {
    for (const video of this.#videos) video.stop();
    await this.#link?.detach();
  }

  turn(name, values) {
    const owner = this.#functionWith(name);
    const status = owner.controls.turn(name, values);
    if (owner.statusEndpoint) this.#link.send(owner.statusEndpoint, status);
  }

  valuesOf(name) {
    return this.#functionWith(name).controls.named(name).values;
  }

  #functionWith(name) {
    const owner = this.#functions.find(({ controls }) => controls.named(name));
    if (!owner) throw new Error(`the camera has no ${name}`);
    return owner;
  }

  #onStreamStart() {
    if (this.faults.forgets) for (const { controls } of this.#functions) controls.forget();
  }

  async #nodes() {
    const { sysfs } = this.#link;
    const nodes = [];
    for (const { number } of this.#functions) {
      const folder = `${sysfs}/${basename(sysfs)}:1.${number}/video4linux`;
      const own = [];
      for (const name of await readdir(folder).catch(() => [])) {
        own[Number(await readFile(`${folder}/${name}/index`).catch(() => 0))] = `/dev/${name}`;
      }
      nodes.push(...own);
    }
    return nodes;
  }

  #standardRequest({ type, request, value, index }) {
    if (request === GET_DESCRIPTOR) return this.#descriptors.get(value) ?? STALL;
    if (request === GET_STATUS) return pack(u16(0));
    for (const video of this.#videos) {
      const { number, endpoint } = video.stream;
      // A bulk stream has no request to stop it. The host clears the endpoint's halt instead.
      if (request === CLEAR_FEATURE && type === TO_ENDPOINT && index === (IN | endpoint)) video.stop();
      if (request === SET_INTERFACE && index === number) value > 0 ? video.start() : video.stop();
    }
    return type & IN ? STALL : OK;
  }

  #classRequest({ request, value, index }, data) {
    const [selector, unit, number] = [value >> 8, index >> 8, index & 0xff];
    const video = this.#videos.find(({ stream }) => stream.number === number);
    if (!video && unit === 0 && selector === ERROR_CODE_SELECTOR) return pack(this.#errorCode);
    const controls = this.#functions.find((each) => each.number === number)?.controls;
    const answer =
      video?.answer(selector, request, data) ?? controls?.answer(unit, selector, request, data) ?? INVALID_CONTROL;
    this.#errorCode = Buffer.isBuffer(answer) ? 0 : answer;
    return Buffer.isBuffer(answer) ? answer : STALL;
  }
}
