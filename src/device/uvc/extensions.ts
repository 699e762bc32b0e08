import { fstatSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { types } from 'node:util';
import { integer } from '../../model/arguments.js';
import type { OwnedBytes } from '../../model/bytes.js';
import { show } from '../../schema/misfit.js';
import type { Channel } from '../../sys/channel.js';
import { errnoOf } from '../../sys/errors/errno.js';
import { reworded, V4L2Error } from '../../sys/errors/error.js';
import { UVC_GET_CUR, UVC_GET_INFO, UVC_GET_LEN, UVC_SET_CUR, UVCIOC_CTRL_QUERY } from '../../uapi/uvcvideo/query.js';
import { VIDIOC_QUERYCAP } from '../../uapi/videodev2/ioctls.js';
import { folderOfDevice, readAttribute, usbFolders } from '../discovery/sysfs.js';
import { type DescribedUnit, type ExtensionUnit, guidOf, parseUnits } from './descriptors.js';

interface Address {
  readonly unit: number;
  readonly selector: number;
}

/** What uvcvideo means by a code here. It passes most of them on from the camera. */
const REFUSALS: Readonly<Record<string, string>> = {
  ENOTTY: 'only a USB camera on uvcvideo has extension units',
  EBUSY: 'the camera is not ready; try again',
  EACCES: 'the camera does not allow this in its present state',
  EILSEQ: 'the camera does not allow this in its present state',
  EREMOTE: 'the camera has too little power for this',
  ERANGE: 'the camera found the value out of range',
  EINVAL: 'the camera refused the value',
};

const BLOCKED =
  'the kernel blocks it to protect privacy; ' +
  'root can allow it with the parameter allow_privacy_override=1 of the uvcvideo module';

/** A checked id, or the 32 digits of a GUID. */
function checkUnit(unit: number | string): number | string {
  if (typeof unit === 'number') return integer(unit, 'unit', 0, 255);
  const [, guid] =
    typeof unit === 'string' ? (/^\{?([\da-f]{8}(-?[\da-f]{4}){4}[\da-f]{8})\}?$/i.exec(unit) ?? []) : [];
  if (guid) return guid.replaceAll('-', '').toLowerCase();
  throw new TypeError(`unit must be an id or a GUID, as units() gives them, not ${show(unit)}`);
}

async function readUnits(channel: Channel): Promise<DescribedUnit[]> {
  const { fd } = channel.handle;
  const folders = fd < 0 ? null : await usbFolders(folderOfDevice(fstatSync(fd).rdev));
  let units: DescribedUnit[] = [];
  if (folders) {
    const bytes = await readFile(join(folders.device, 'descriptors')).catch(() => new Uint8Array());
    const configuration = Number(await readAttribute(folders.device, 'bConfigurationValue'));
    units = parseUnits(bytes, configuration, Number(`0x${await readAttribute(folders.interface, 'bInterfaceNumber')}`));
  }
  // An unplugged camera has left sysfs, which must not pass for having no units.
  await channel.call(VIDIOC_QUERYCAP);
  return units;
}

function unknownUnit(wanted: number | string, units: readonly ExtensionUnit[]): RangeError {
  const list = units.map(({ id, guid }) => `${id} (${guid})`).join(', ');
  return new RangeError(`There is no extension unit ${wanted}; the device lists ${list || 'none'}`);
}

/**
 * The vendor's own controls of a USB camera, as bytes. A unit is named by its id or its GUID. A GUID may be in either
 * case, with or without braces and hyphens, and in the byte order that older versions of `lsusb` print. Without sysfs,
 * only the id works.
 */
export class UvcExtensions {
  readonly #channel: Channel;

  /** @internal */
  constructor(channel: Channel) {
    this.#channel = channel;
  }

  /**
   * Every extension unit. Empty on any other kind of device, and without sysfs.
   *
   * @example
   * ```js
   * for (const { id, guid } of await camera.uvc.units()) console.log(id, guid);
   * ```
   * @throws A `V4L2Error` with the code `ENODEV` if the device was unplugged.
   */
  units(): Promise<ExtensionUnit[]> {
    return this.#channel.turn(async () => (await readUnits(this.#channel)).map(({ id, guid }) => ({ id, guid })));
  }

  /**
   * The present value of a control, at the length that the camera gives for it.
   *
   * @example
   * ```js
   * const bytes = await camera.uvc.get('5a1e3c7f-94b2-6e4d-8c01-5d2f6a9b4e73', 1);
   * ```
   * @throws A `RangeError` for a unit or selector that the camera lacks.
   * @throws A `V4L2Error` if the camera refuses, or with the code `EACCES` if the kernel blocks the control for privacy.
   */
  get(unit: number | string, selector: number): Promise<OwnedBytes> {
    return this.#withControl(unit, selector, (address, length) =>
      this.#query(address, UVC_GET_CUR, new Uint8Array(length)),
    );
  }

  /**
   * Writes a control. Some controls write the camera's firmware, so set only those that you have a description of.
   *
   * @example
   * ```js
   * await camera.uvc.set('5a1e3c7f-94b2-6e4d-8c01-5d2f6a9b4e73', 1, Uint8Array.of(0, 2, 3, 4));
   * ```
   * @throws What `get` throws, and a `RangeError` for bytes of the wrong length, which are not sent.
   */
  async set(unit: number | string, selector: number, bytes: Uint8Array): Promise<void> {
    if (!types.isUint8Array(bytes)) throw new TypeError(`bytes must be a Uint8Array, not ${show(bytes)}`);
    const data = new Uint8Array(bytes);
    await this.#withControl(unit, selector, (address, length) => {
      if (data.length === length) return this.#query(address, UVC_SET_CUR, data);
      throw new RangeError(`Selector ${selector} of unit ${address.unit} takes ${length} bytes, not ${data.length}`);
    });
  }

  async #withControl<T>(
    unit: number | string,
    selector: number,
    work: (address: Address, length: number) => Promise<T>,
  ): Promise<T> {
    const wanted = checkUnit(unit);
    integer(selector, 'selector', 1, 255);
    return this.#channel.turn(async () => {
      const address = { unit: typeof wanted === 'number' ? wanted : await this.#idOf(wanted, unit), selector };
      const length = await this.#query(address, UVC_GET_LEN, new Uint8Array(2));
      return work(address, Buffer.from(length).readUInt16LE());
    });
  }

  /** Older versions of lsusb, and many notes that were made with them, give a GUID's bytes in their order on the wire. */
  async #idOf(digits: string, asGiven: number | string): Promise<number> {
    const units = await readUnits(this.#channel);
    const fromWire = guidOf(Buffer.from(digits, 'hex'));
    const found =
      units.find(({ guid }) => guid.replaceAll('-', '') === digits) ?? units.find(({ guid }) => guid === fromWire);
    if (found) return found.id;
    throw unknownUnit(asGiven, units);
  }

  async #query(address: Address, query: number, data: Uint8Array): Promise<OwnedBytes> {
    try {
      const answer = await this.#channel.call(UVCIOC_CTRL_QUERY, { ...address, query, data });
      return Uint8Array.from(answer.data ?? []);
    } catch (error) {
      throw error instanceof V4L2Error ? await this.#explained(error, address, query) : error;
    }
  }

  /** A query of the wrong size never reaches the camera, so only the kernel's own block can answer it with EACCES. */
  async #isBlocked(address: Address): Promise<boolean> {
    const { errno } = await this.#channel.send(UVCIOC_CTRL_QUERY, {
      ...address,
      query: UVC_GET_INFO,
      data: new Uint8Array(2),
    });
    return errno === errnoOf('EACCES');
  }

  async #explained(error: V4L2Error, { unit, selector }: Address, query: number): Promise<Error> {
    let cause = REFUSALS[error.code];
    if (error.code === 'EACCES' && (await this.#isBlocked({ unit, selector }))) cause = BLOCKED;
    if (error.code === 'EBADRQC') cause = `it cannot be ${query === UVC_SET_CUR ? 'written' : 'read'}`;
    if (error.code === 'ENOENT') {
      const units = await readUnits(this.#channel);
      const selectors = units.find(({ id }) => id === unit)?.selectors;
      if (!selectors && units.length > 0) return unknownUnit(unit, units);
      if (selectors && !selectors.includes(selector)) {
        return new RangeError(`Unit ${unit} has no selector ${selector}; it has ${selectors.join(', ') || 'none'}`);
      }
      cause = selectors ? 'the camera does not tell its length' : 'the camera has no such control';
    }
    return cause ? reworded(error, { reason: `selector ${selector} of unit ${unit}: ${cause}` }) : error;
  }
}
