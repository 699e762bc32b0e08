/** The test programs that run inside a guest. */
import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { fetchDrivers } from './drivers.js';
import type { GuestName } from './guests.js';

/** Gives `work` an empty folder inside the checkout, where a guest can reach it. */
export async function withScratch<T>(work: (scratch: string) => Promise<T>): Promise<T> {
  await mkdir('.build', { recursive: true });
  const scratch = await mkdtemp('.build/run-');
  try {
    return await work(scratch);
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

/** Under emulation, starting Node and compiling TypeScript cost seconds a file, so the guest gets one plain file. */
export async function bundleForGuest(files: readonly string[], outfile: string): Promise<string> {
  await build({
    stdin: { contents: files.map((file) => `import ${JSON.stringify(`./${file}`)};`).join('\n'), resolveDir: '.' },
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    external: ['v4l2-ffi', 'koffi', 'sharp'],
    // The package's `sideEffects` would have the files dropped as unused.
    ignoreAnnotations: true,
    sourcemap: true,
    sourcesContent: false,
    logLevel: 'silent',
  });
  return outfile;
}

/** The variables by which `test/drivers/support` finds the webcam and, with `compiled`, the other drivers. */
export async function driverEnvironment(
  guest: GuestName,
  scratch: string,
  compiled: boolean,
): Promise<Record<string, string>> {
  return {
    V4L2_TEST_WEBCAM: resolve(await bundleForGuest(['test/webcam/main.ts'], join(scratch, 'webcam.mjs'))),
    ...(compiled && { V4L2_TEST_DRIVERS: await fetchDrivers(guest) }),
  };
}
