import { join } from 'node:path';
import { build } from 'esbuild';
import { DEFAULT_VIVID_OPTIONS } from '../vm/guests.js';
import { fetchRuntime, type GuestName, guestObstacle, runInGuest } from '../vm/index.js';
import { findTests } from './files.js';
import { hostVividObstacle } from './host-vivid.js';
import { runVisibly, type Stage } from './stage.js';
import { ONE_SKIP, readTally, reporterOptions } from './tally.js';

export type Target = GuestName | 'host';

export interface DeviceRun {
  target: Target;
  filters?: readonly string[];
  /** Makes a 32-bit process use the layouts of kernels before 5.6. */
  time32?: boolean;
}

const GUEST_TIMEOUT = 20 * 60_000;

/** The tests of `test/device` on one kernel, one after another in one process, since they share vivid. */
export function deviceStage({ target, filters = [], time32 = false }: DeviceRun): Stage {
  const findObstacle = async () => (target === 'host' ? hostVividObstacle() : guestObstacle(target));
  return {
    name: `device on ${target}${time32 ? ' (time32)' : ''}`,
    prefetch: findObstacle,
    async run(scratch) {
      const files = findTests('test/device', filters).filter((file) => runsOn(target, file));
      if (files.length === 0) throw new Error(`No file in test/device for ${target} matches ${filters.join(' or ')}`);
      const obstacle = await findObstacle();
      if (obstacle) {
        console.error(notRunNotice(target, obstacle));
        return ONE_SKIP;
      }

      const env: Record<string, string> = { V4L2_TEST_GUEST: target };
      if (time32) env.V4L2_FFI_TIME32 = '1';
      if (process.env.CI) env.CI = process.env.CI;
      if (isPrimary(target) && process.arch === 'x64') env.V4L2_TEST_BUN = await fetchRuntime('bun');
      const tapFile = join(scratch, 'report.tap');
      const args = ['--expose-gc', '--enable-source-maps', ...reporterOptions(tapFile), await bundle(files, scratch)];
      const status =
        target === 'host'
          ? await runVisibly(process.execPath, args, env)
          : (await runInGuest({ guest: target, command: ['node', ...args], env, timeout: GUEST_TIMEOUT })).status;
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

function notRunNotice(target: Target, obstacle: string): string {
  const step =
    target === 'host'
      ? `as root, with no camera attached, run: modprobe vivid ${DEFAULT_VIVID_OPTIONS}`
      : 'run this command on Debian 12 with network access (a node:20-bookworm container will do).';
  const rule = '!'.repeat(80);
  return `${rule}\nTHE DEVICE TESTS DID NOT RUN on ${target}: ${obstacle}\nTo run them, ${step}\n${rule}`;
}

/** Under emulation, starting Node and compiling TypeScript cost seconds a file, so the guest gets one plain file. */
async function bundle(files: readonly string[], scratch: string): Promise<string> {
  const outfile = join(scratch, 'device-tests.mjs');
  await build({
    stdin: { contents: files.map((file) => `import ${JSON.stringify(`./${file}`)};`).join('\n'), resolveDir: '.' },
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    external: ['v4l2-ffi', 'koffi', 'sharp'],
    // The package's `sideEffects` would have the test files dropped as unused.
    ignoreAnnotations: true,
    sourcemap: true,
    sourcesContent: false,
    logLevel: 'silent',
  });
  return outfile;
}
