import { readdir, readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { pack, u16 } from './bytes.js';
import { Controls } from './controls.js';
import { DESCRIPTORS } from './descriptors.js';
import { CONTROL_INTERFACE, IN, OK, STATUS_ENDPOINT, STREAM_INTERFACE, VIDEO_ENDPOINT } from './protocol.js';
import { attach, STALL, until } from './usbip.js';
import { Video } from './video.js';

const [GET_STATUS, CLEAR_FEATURE, GET_DESCRIPTOR, SET_CONFIGURATION, SET_INTERFACE] = [0, 1, 6, 9, 11];
const ERROR_CODE_SELECTOR = 2;

/** The USB device, from one plug to the next unplug. */
export class Camera {
  /** The request error code of each broken control. */
  broken = new Map();
  delay = 0;
  video;
  controls;
  #errorCode = 0;
  #link;

  /** `log` is given the name and values of each SET_CUR. */
  constructor(log) {
    this.video = new Video({ broken: this.broken, log });
    this.controls = new Controls({ broken: this.broken, log });
  }

  /** Resolves to its nodes once the driver is ready. */
  async plug() {
    this.#link = await attach(async (setup, data) => {
      const isClass = (setup.type & 0x60) === 0x20;
      // The rest stay prompt, or the kernel would give the camera up as it wakes from autosuspend.
      if (this.delay > 0 && (isClass || setup.request === CLEAR_FEATURE)) await sleep(this.delay);
      return isClass ? this.#classRequest(setup, data) : this.#standardRequest(setup);
    });
    this.video.link = this.#link;
    const { sysfs } = this.#link;
    const folder = `${sysfs}/${sysfs.split('/').at(-1)}:1.${CONTROL_INTERFACE}/video4linux`;
    await until('uvcvideo', () => readdir(folder).catch(() => null));
    // This read takes the device's lock, and so waits out the driver's probe.
    await readFile(`${sysfs}/serial`);
    const nodes = [];
    for (const name of await readdir(folder)) nodes[+(await readFile(`${folder}/${name}/index`))] = `/dev/${name}`;
    return nodes;
  }

  async unplug() {
    this.video.stop();
    await this.#link.detach();
  }

  turn(name, values) {
    this.#link.send(STATUS_ENDPOINT, this.controls.turn(name, values));
  }

  #standardRequest({ request, value, index }) {
    if (request === GET_DESCRIPTOR) return DESCRIPTORS.get(value) ?? STALL;
    if (request === GET_STATUS) return pack(u16(0));
    if (![CLEAR_FEATURE, SET_CONFIGURATION, SET_INTERFACE].includes(request)) return STALL;
    // A bulk stream has no request to stop it. The host clears the endpoint's halt instead.
    if (request !== CLEAR_FEATURE || index === (IN | VIDEO_ENDPOINT)) this.video.stop();
    return OK;
  }

  #classRequest({ request, value, index }, data) {
    const [selector, unit] = [value >> 8, index >> 8];
    const isStream = (index & 0xff) === STREAM_INTERFACE;
    if (!isStream && unit === 0 && selector === ERROR_CODE_SELECTOR) return pack(this.#errorCode);
    const answer = isStream
      ? this.video.answer(selector, request, data)
      : this.controls.answer(unit, selector, request, data);
    this.#errorCode = Buffer.isBuffer(answer) ? 0 : answer;
    return Buffer.isBuffer(answer) ? answer : STALL;
  }
}
