/** JavaScript runtimes and tools, and koffi's binaries for other processors. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cached } from './cache.js';
import { unpackPackages } from './debian.js';
import { findProgram, run } from './shell.js';

/** Bun and Deno are their makers' own packages on npm. Node's makers publish none there, so it is conda-forge's build. */
const RUNTIMES = {
  // conda-forge lacks 20.11, the oldest that is supported, so the versions on either side stand for it.
  'node20.9': { condaForge: 'nodejs=20.9.0', binary: 'bin/node' },
  'node20.12': { condaForge: 'nodejs=20.12.2', binary: 'bin/node' },
  node22: { condaForge: 'nodejs=22.22.3', binary: 'bin/node' },
  node24: { condaForge: 'nodejs=24.16.0', binary: 'bin/node' },
  // The baseline build asks for no AVX2, which an emulated or old processor may lack.
  bun: { npm: '@oven/bun-linux-x64-baseline@1.4.5', binary: 'bin/bun' },
  deno: { npm: '@deno/linux-x64-glibc@2.9.6', binary: 'deno' },
} as const;

export type Runtime = keyof typeof RUNTIMES;

const isX64Linux = process.platform === 'linux' && process.arch === 'x64';

export const NEEDS_X64_LINUX = { skip: !isX64Linux && 'the fetched runtimes are for x86-64 Linux' };

export const NODES = (Object.keys(RUNTIMES) as Runtime[]).filter((runtime) => runtime.startsWith('node'));

/** The versions of Node that this host can fetch: all of them, or none. */
export const FETCHABLE_NODES = isX64Linux && findProgram('micromamba') ? NODES : [];

/** The path of the runtime's executable, which is built for x86-64 Linux. */
export async function fetchRuntime(runtime: Runtime): Promise<string> {
  const origin = RUNTIMES[runtime];
  return join(await ('npm' in origin ? fromNpm(origin.npm) : fromCondaForge(origin.condaForge)), origin.binary);
}

/** A file system that holds Node and its libraries, for a guest that cannot run the host's. Debian 12's is too old. */
export function fetchGuestNode(architecture: string): Promise<string> {
  const request = { architecture, suite: 'trixie', packages: ['nodejs'] };
  return cached(`nodejs-${request.suite}-${architecture}`, (root, scratch) => unpackPackages(request, root, scratch));
}

/** The folder of koffi's native package for `arch`, in the version that the checkout has installed. */
export function fetchKoffi(arch: string): Promise<string> {
  const manifest = new URL('../../node_modules/koffi/package.json', import.meta.url);
  return fromNpm(`@koromix/koffi-linux-${arch}@${JSON.parse(readFileSync(manifest, 'utf8')).version}`);
}

/** Tools that users run on the package, each from its makers. As devDependencies they would slow every git install. */
const TOOLS = {
  pnpm: ['pnpm@12.30.1'],
  yarn: ['@yarnpkg/cli-dist@4.18.1'],
  bundlers: ['webpack@5.114.1', '@vercel/nft@1.11.23', '@vercel/ncc@0.45.0'],
};

export type Tool = keyof typeof TOOLS;

/** The `node_modules` folder that holds a tool. */
export async function fetchTool(tool: Tool): Promise<string> {
  const specs = TOOLS[tool];
  const entry = await cached(`${tool}-${specs.map((spec) => spec.split('@').at(-1)).join('-')}`, async (folder) => {
    const quietly = ['--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
    await run('npm', ['install', '--prefix', folder, ...quietly, ...specs], { cwd: folder });
  });
  return join(entry, 'node_modules');
}

/** `npm pack` fetches a package for any platform, where `npm install` would refuse. */
function fromNpm(spec: string): Promise<string> {
  return cached(spec.replace(/^@(.*)\//, '$1-'), async (folder, scratch) => {
    const tarball = await run('npm', ['pack', '--loglevel=error', spec], { cwd: scratch });
    await run('tar', ['-xzf', join(scratch, tarball.trim()), '--strip-components=1', '-C', folder]);
  });
}

/** Its programs find their libraries by relative paths, so the environment works after the cache has moved it. */
async function fromCondaForge(spec: string): Promise<string> {
  const entry = await cached(`conda-forge-${spec.replace('=', '@')}`, async (folder, scratch) => {
    const places = ['--root-prefix', scratch, '--prefix', join(folder, 'env')];
    const source = ['--override-channels', '--channel', 'conda-forge', '--platform', 'linux-64'];
    await run('micromamba', ['create', '--yes', '--quiet', ...places, ...source, spec]);
  });
  return join(entry, 'env');
}
