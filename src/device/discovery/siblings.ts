import { readdir, realpath, stat } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { listDevices } from './list.js';
import { folderOfDevice } from './sysfs.js';

/** More than this many are no help in a message. */
const MAX_NAMED = 4;

async function camerasBeside(path: string): Promise<string[]> {
  const names = await readdir(dirname(await realpath(folderOfDevice((await stat(path)).rdev))));
  const cameras = (await listDevices()).filter(({ kind }) => kind === 'camera').map((device) => device.path);
  return cameras.filter((camera) => names.includes(basename(camera)));
}

/** Advice for someone who wants pictures from a node that has none: the nodes of the same hardware that do. */
export async function whereThePicturesAre(path: string): Promise<string> {
  const cameras = await camerasBeside(path).catch(() => []);
  const isHelpful = cameras.length > 0 && cameras.length <= MAX_NAMED;
  return isHelpful ? `for pictures use ${cameras.join(' or ')}` : '`npx v4l2 list` shows which nodes are cameras';
}
