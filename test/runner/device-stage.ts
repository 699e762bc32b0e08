import { join } from 'node:path';
import { driversObstacle } from '../vm/drivers.js';
import { DEFAULT_VIVID_OPTIONS } from '../vm/guests.js';
import { fetchRuntime, type GuestName, guestObstacle, runInGuest } from '../vm/index.js';
import { bundleForGuest, driverEnvironment } from '../vm/programs.js';
import { findTests } from './files.js';
import { hostVividObstacle } from './host-vivid.js';
import { runVisibly, type Stage } from './stage.js';
import { ONE_SKIP, readTally, reporterOptions } from './tally.js';

export type Target = GuestName | 'host';

/** The folders of `test/drivers`. Debian's kernel has uvcvideo, and the others are compiled for it. */
export const DRIVERS = ['uvcvideo', 'loopback', 'codecs', 'media'] as const;

export interface DeviceRun {
  target: Target;
  /** Runs that folder of `test/drivers`, with no vivid, instead of `test/device`. */
  driver?: (typeof DRIVERS)[number];
  filters?: readonly string[];
  /** Makes a 32-bit process use the layouts of kernels before 5.6. */
  time32?: boolean;
}

const GUEST_TIMEOUT = 20 * 60_000;

/** The files of a run. A filter may also name a folder of `test/drivers`. */
export function filesOf({ target, driver, filters = [] }: DeviceRun): string[] {
  const files = driver
    ? findTests('test/drivers', filters).filter((file) => file.startsWith(`test/drivers/${driver}/`))
    : findTests('test/device', filters);
  return files.filter((file) => runsOn(target, file));
}

/** The tests of one driver on one kernel, one after another in one process, since they share the driver. */
export function deviceStage(run: DeviceRun): Stage {
  const { target, driver, filters = [], time32 = false } = run;
  const needsCompiler = driver !== undefined && driver !== 'uvcvideo';
  const findObstacle = async () => {
    if (target === 'host') return hostVividObstacle();
    return (await guestObstacle(target)) ?? (needsCompiler ? driversObstacle(target) : undefined);
  };
  return {
    name: `${driver ?? 'vivid'} on ${target}${time32 ? ' (time32)' : ''}`,
    prefetch: findObstacle,
    isInGuest: target !== 'host',
    async run(scratch, print) {
      const files = filesOf(run);
      if (files.length === 0) throw new Error(`No test file for ${target} matches ${filters.join(' or ')}`);
      const obstacle = await findObstacle();
      if (obstacle) {
        console.error(notRunNotice(run, obstacle));
        return ONE_SKIP;
      }

      const env: Record<string, string> = { V4L2_TEST_GUEST: target };
      if (time32) env.V4L2_FFI_TIME32 = '1';
      if (process.env.CI) env.CI = process.env.CI;
      if (driver && target !== 'host') Object.assign(env, await driverEnvironment(target, scratch, needsCompiler));
      if (!driver && isPrimary(target) && process.arch === 'x64') {
        [env.V4L2_TEST_BUN, env.V4L2_TEST_DENO] = await Promise.all([fetchRuntime('bun'), fetchRuntime('deno')]);
      }
      const tapFile = join(scratch, 'report.tap');
      const bundle = await bundleForGuest(files, join(scratch, 'tests.mjs'));
      const args = ['--expose-gc', '--enable-source-maps', ...reporterOptions(tapFile), bundle];
      if (target === 'host') return readTally(tapFile, await runVisibly(process.execPath, args, env));
      const job = { guest: target, command: ['node', ...args], env, timeout: GUEST_TIMEOUT };
      const { status, output } = await runInGuest({
        ...job,
        vividOptions: driver ? null : undefined,
        capture: !!print,
      });
      print?.(output);
      return readTally(tapFile, status);
    },
  };
}

function isPrimary(target: Target): boolean {
  return target === 'x64-6.12' || target === 'host';
}

function runsOn(target: Target, file: string): boolean {
  if (file.endsWith('.once.test.ts')) return isPrimary(target);
  if (file.endsWith('.x64.test.ts')) return (target === 'host' ? process.arch : target).startsWith('x64');
  return true;
}

function notRunNotice({ target, driver }: DeviceRun, obstacle: string): string {
  const step =
    target === 'host'
      ? `as root, with no camera attached, run: modprobe vivid ${DEFAULT_VIVID_OPTIONS}`
      : 'run this command on Debian 12 with network access (a node:20-bookworm container will do).';
  const rule = '!'.repeat(80);
  return `${rule}\nTHE ${(driver ?? 'vivid').toUpperCase()} TESTS DID NOT RUN on ${target}: ${obstacle}\nTo run them, ${step}\n${rule}`;
}
