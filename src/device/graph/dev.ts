import { readdir, stat } from 'node:fs/promises';
import { V4L2Error } from '../../sys/errors/error.js';
import { openHandle } from '../../sys/kernel.js';
import type { Handle } from '../../sys/seam.js';

/** The nodes of a machine. A graph gives their device numbers, since a container may give them other names. */
export interface Dev {
  /** The paths in `/dev` whose names match, with `media10` after `media2`. */
  list(name: RegExp): Promise<string[]>;
  /** 0 for anything but a character device. */
  numberOf(path: string): Promise<number>;
  open(path: string): Promise<Handle>;
}

const V4L_MAJOR = 81;

/** A device number as `stat` gives it. */
export function deviceNumber({ major, minor }: { major: number; minor: number }): number {
  return ((minor & 0xff) | (major << 8) | ((minor & ~0xff) << 12)) >>> 0;
}

export function isV4l2Number(number: number): boolean {
  return ((number >>> 8) & 0xfff) === V4L_MAJOR;
}

export const thisDev: Dev = {
  async list(name) {
    const names = (await readdir('/dev').catch(() => [])).filter((each) => name.test(each));
    return names.sort((a, b) => a.length - b.length || (a < b ? -1 : 1)).map((each) => `/dev/${each}`);
  },
  async numberOf(path) {
    const stats = await stat(path).catch(({ code }) => {
      throw new V4L2Error({ code, syscall: 'open', path });
    });
    return stats.isCharacterDevice() ? stats.rdev : 0;
  },
  open: openHandle,
};

/** The path of each V4L2 node, by its number. */
export async function pathsByNumber(dev: Dev): Promise<Map<number, string>> {
  const paths = await dev.list(/^(video|vbi|radio|swradio|v4l-touch|v4l-subdev)\d+$/);
  const numbers = await Promise.all(paths.map((path) => dev.numberOf(path).catch(() => 0)));
  return new Map(paths.map((path, at) => [numbers[at] ?? 0, path]));
}
