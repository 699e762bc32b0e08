import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { DEFAULT_VIVID_OPTIONS } from '../vm/guests.js';
import { findProgram } from '../vm/shell.js';

const NODES = '/sys/class/video4linux';

/** Why the device tests cannot use this host's vivid; undefined if they can. */
export function hostVividObstacle(): string | undefined {
  if (!existsSync('/sys/module/vivid')) return 'vivid is not loaded';
  const parameter = (name: string) => readFileSync(`/sys/module/vivid/parameters/${name}`, 'utf8').trim();
  for (const [name = '', value] of DEFAULT_VIVID_OPTIONS.split(' ').map((option) => option.split('='))) {
    if (!`${parameter(name)},`.startsWith(`${value},`)) return `vivid is loaded without ${name}=${value}`;
  }
  // The tests list devices and open the first camera, so any other node would be within their reach.
  const other = readdirSync(NODES).find((node) => !realpathSync(`${NODES}/${node}`).includes('/vivid.'));
  if (other) return `/dev/${other} is not vivid's, and the tests must not touch it`;
  if (process.getuid?.() !== 0) return 'unplugging vivid takes root';
  if (!findProgram('v4l2-ctl')) return 'v4l2-ctl is not installed';
  return undefined;
}
