/** The suites that need a driver, and which of their files run where. */
import { basename } from 'node:path';
import { DEFAULT_GUEST, type GuestName } from '../vm/guests.js';
import { findTests } from './files.js';

export type Target = GuestName | 'host';

/** The folders of `test/drivers`. */
export const DRIVERS = ['uvcvideo', 'loopback', 'codecs', 'media'] as const;

/** The files of one driver, which run one after another in one process since they share it. */
export interface Suite {
  /** `vivid` is `test/device`, and any other is a folder of `test/drivers`. */
  driver: 'vivid' | (typeof DRIVERS)[number];
  files: readonly string[];
  /** Makes a 32-bit process use the layouts of kernels before 5.6. */
  time32?: boolean;
  /** Asks the tests for the slow variations that CI leaves out. */
  long?: boolean;
}

export interface Selection {
  filters?: readonly string[];
  /** Keeps only the files whose results depend on the kernel's version. */
  kernelOnly?: boolean;
  /** Adds the `*.long.test.ts` files, which otherwise run only when a filter matches their own name. */
  long?: boolean;
}

/** Beside `*.kernel.test.ts`, the files that meet something which each kernel does otherwise than the default one. */
const DEPEND_ON_KERNEL: Partial<Record<Target, readonly string[]>> = {
  // The set of requests, the way that vivid loops an output back, and who owns a webcam.
  'x64-6.1': ['test/device/raw.test.ts', 'test/device/output.test.ts', 'test/drivers/uvcvideo/streaming.test.ts'],
  // The set of requests, what becomes of a control that fails, and the locks that a slow one holds.
  'x64-newest': [
    'test/device/raw.test.ts',
    'test/drivers/uvcvideo/controls.test.ts',
    'test/drivers/uvcvideo/streaming.test.ts',
  ],
};

/** Debian's kernels have vivid and uvcvideo. The other drivers are compiled, for the default guest only. */
export const isCompiled = (driver: Suite['driver']) => driver !== 'vivid' && driver !== 'uvcvideo';

export const isPrimary = (target: Target) => target === DEFAULT_GUEST || target === 'host';

function runsOn(target: Target, file: string): boolean {
  if (file.endsWith('.once.test.ts')) return isPrimary(target);
  if (/\.(x64|kernel|long)\.test\.ts$/.test(file)) return (target === 'host' ? process.arch : target).startsWith('x64');
  return true;
}

/** A filter may also name a folder of `test/drivers`. The suite has no files if nothing of it runs on `target`. */
export function suiteOf(driver: Suite['driver'], target: Target, selection: Selection = {}): Suite {
  const { filters = [], kernelOnly = false, long = false } = selection;
  if (isCompiled(driver) && target !== DEFAULT_GUEST) return { driver, files: [] };
  const found =
    driver === 'vivid'
      ? findTests('test/device', filters)
      : findTests('test/drivers', filters).filter((file) => file.startsWith(`test/drivers/${driver}/`));
  const files = found
    .filter((file) => runsOn(target, file))
    .filter((file) => !kernelOnly || file.endsWith('.kernel.test.ts') || DEPEND_ON_KERNEL[target]?.includes(file))
    .filter((file) => long || !file.endsWith('.long.test.ts') || filters.some((each) => basename(file).includes(each)));
  return { driver, files, long };
}
