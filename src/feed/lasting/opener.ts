import { existsSync } from 'node:fs';
import { Device } from '../../device/device.js';
import { type Host, thisHost } from '../../device/discovery/list.js';
import { type CameraMatch, checkCamera } from '../../device/discovery/match.js';
import { open, whyNoPath } from '../../device/discovery/open.js';
import { show } from '../../schema/misfit.js';
import { hostAbi } from '../../sys/platform.js';
import { CameraIdentity } from './identity.js';

/** The camera of `openFeed()`: what `open()` takes, or a function that opens a device each time it is called. */
export type FeedCamera = string | CameraMatch | (() => Device | Promise<Device>);

/** Opens a feed's camera, and after the first time only that same camera. `lastSeen` is by `Date.now()`. */
export type Opener = (lastSeen: number) => Promise<Device>;

/** With `searches`, it looks through the nodes itself after the first time. Otherwise it asks `openDevice` again. */
export function sameCamera(
  openDevice: () => Device | Promise<Device>,
  searches: boolean,
  host: Host = thisHost,
): Opener {
  let identity: CameraIdentity | undefined;
  return async (lastSeen) => {
    if (identity && searches) return identity.reopen(lastSeen);
    const device = await openDevice();
    if (!(device instanceof Device))
      throw new TypeError(`The function of openFeed() must give a device, not ${show(device)}`);
    try {
      await identity?.confirm(device, lastSeen);
      identity ??= await CameraIdentity.of(host, device);
      return device;
    } catch (error) {
      await device.close();
      throw error;
    }
  };
}

export function openerOf(camera: FeedCamera): Opener {
  if (typeof camera === 'function') return sameCamera(camera, false);
  if (camera instanceof Device) {
    throw new TypeError('openFeed() opens the camera itself: give it the path, or use camera.share()');
  }
  const which = checkCamera(camera, 'openFeed() takes a path, a match such as { name }, or a function');
  // No camera will ever appear in the working directory, so waiting for 'video0' or 'C920' would never end.
  if (typeof which === 'string' && !which.includes('/') && !existsSync(which)) {
    throw new TypeError(`openFeed() cannot wait for ${show(which)}: ${whyNoPath(which)}`);
  }
  hostAbi();
  return sameCamera(() => open(which), true);
}
