// Loads drivers inside a guest: the kernel's own, and those that `test/vm/drivers.ts` compiled.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { after, before } from 'node:test';

const COMPILED = process.env.V4L2_TEST_DRIVERS;
const byNumber = new Intl.Collator('en', { numeric: true }).compare;

/** Those of Debian's bookworm, its backports and trixie, oldest first. */
export const LOOPBACK_VERSIONS = (COMPILED ? readdirSync(COMPILED) : [])
  .flatMap((file) => file.match(/(?<=^v4l2loopback-).*(?=\.ko$)/) ?? [])
  .sort(byNumber);

const nodesNow = () => readdirSync('/dev').filter((name) => /^(video|media|v4l-subdev)\d+$/.test(name));
const isLoaded = (name) => existsSync(`/sys/module/${name.replaceAll('-', '_')}`);

export function assertInGuest() {
  if (!process.env.V4L2_TEST_WEBCAM) throw new Error('Drivers are loaded only in a guest: use `npm run test:drivers`');
}

function insert(name, options = []) {
  const file = `${COMPILED}/${name}.ko`;
  if (!existsSync(file)) return execFileSync('modprobe', [name, ...options]);
  const [, needs] = /\0depends=([^\0]*)/.exec(readFileSync(file, 'latin1'));
  for (const needed of needs.split(',')) if (needed && !isLoaded(needed)) insert(needed);
  return execFileSync('insmod', [file, ...options]);
}

/** Loads `vimc`, `vicodec`, `vim2m`, `vivid` or `v4l2loopback-VERSION`. `nodes` are those that it added, in order. */
export async function loadDriver(name, options = '') {
  assertInGuest();
  const earlier = nodesNow();
  insert(name, options.split(' ').filter(Boolean));
  const added = nodesNow().filter((node) => !earlier.includes(node));
  return {
    nodes: added.sort(byNumber).map((node) => `/dev/${node}`),
    /** Fails if a node is still open. */
    async unload() {
      execFileSync('rmmod', [name.replace(/-[\d.]+$/, '')], { stdio: 'pipe' });
    },
  };
}

/** Call it in a `describe`, for whose tests the driver is loaded. */
export function useDriver(name, options) {
  const driver = {};
  before(async () => Object.assign(driver, await loadDriver(name, options)));
  after(() => driver.unload?.());
  return driver;
}
