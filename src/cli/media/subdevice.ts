import { realpath } from 'node:fs/promises';
import type { Device } from '../../index.js';
import type { Subdevice } from '../../media/index.js';
import { withDevice } from '../device.js';
import { nodePath } from '../operands.js';

/** Like `withDevice`, for commands that need only controls and events, which a subdevice has too. */
export async function withControls(
  name: string | undefined,
  work: (device: Device | Subdevice) => Promise<void>,
): Promise<void> {
  const path = nodePath(name ?? '');
  if (!/\/v4l-subdev\d+$/.test(await realpath(path).catch(() => path))) return withDevice(name, work);
  const { openSubdevice } = await import('../../media/index.js');
  const subdevice = await openSubdevice(path);
  try {
    await work(subdevice);
  } finally {
    await subdevice.close();
  }
}
