/** Makes test programs that plain Node runs, on the host or inside a guest. */
import { mkdir, mkdtemp, readFile, rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build, type Plugin, transform } from 'esbuild';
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

/** Gives each module the address of its own source, so that it finds the files beside it from inside a bundle. */
const ownAddresses: Plugin = {
  name: 'own-addresses',
  setup(bundler) {
    bundler.onLoad({ filter: /\.[jt]s$/ }, async ({ path }) => {
      const source = await readFile(path, 'utf8');
      if (!source.includes('import.meta.url')) return undefined;
      const define = { 'import.meta.url': JSON.stringify(pathToFileURL(path).href) };
      const { code } = await transform(source, { loader: 'ts', define, sourcefile: path, sourcemap: 'inline' });
      return { contents: code };
    });
  },
};

/** Compiling TypeScript as it is imported costs more than most tests do, so a test process gets one plain file. */
export async function bundleTests(files: readonly string[], outfile: string): Promise<string> {
  await build({
    stdin: { contents: files.map((file) => `import ${JSON.stringify(`./${file}`)};`).join('\n'), resolveDir: '.' },
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    packages: 'external',
    plugins: [ownAddresses],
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
    V4L2_TEST_WEBCAM: resolve(await bundleTests(['test/webcam/main.ts'], join(scratch, 'webcam.mjs'))),
    ...(compiled && { V4L2_TEST_DRIVERS: await fetchDrivers(guest) }),
  };
}
