/** Downloads and unpacks Debian's packages. apt works on private state, so it needs no root and installs nothing. */
import { existsSync } from 'node:fs';
import { copyFile, mkdir, readdir, rm, symlink, writeFile } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { findProgram, run } from './shell.js';

export interface PackageRequest {
  /** Debian's name for the architecture. Without it, packages are for this host. */
  architecture?: string;
  /** A release of Debian other than the host's. */
  suite?: string;
  /** Fetched with all that they depend on, whatever the host has installed: it may remove that later. */
  packages: readonly string[];
  /** Dependencies that are not unpacked. */
  without?: readonly string[];
  /** A pattern for the names of kernel images. The newest is fetched alone, without the boot tools that it depends on. */
  kernel?: RegExp;
  /** Releases to look for the kernel in, instead of the host's. */
  kernelSuites?: readonly string[];
}

/** Unpacks the requested packages into `root`, without running their scripts. */
export async function unpackPackages(request: PackageRequest, root: string, scratch: string): Promise<void> {
  const apt = await openApt(join(scratch, 'apt'), request.architecture);
  if (request.suite) await apt.switchTo([request.suite]);
  await apt.get('install', '--yes', '--download-only', '--no-install-recommends', ...request.packages);
  if (request.kernelSuites) await apt.switchTo(request.kernelSuites, { mayBeGone: true });
  if (request.kernel) await downloadKernel(apt, request.kernel);
  await linkIntoUsr(root);
  await apt.unpackInto(root, request.without);
}

/** A later kernel is split into several packages. Debian lists one for a while before, and after, it has them all. */
async function downloadKernel(apt: Apt, pattern: RegExp): Promise<void> {
  const names = new Set((await apt.cache('pkgnames', 'linux-')).split('\n'));
  for (;;) {
    const image = newestOf([...names].join('\n'), pattern);
    const needs = await apt.cache('depends', image);
    const parts = [...needs.matchAll(/Depends: <?(linux-(?:base|binary|modules)-\d[^\s>]+)/g)].map(([, name]) => name);
    if (parts.every((part) => names.has(part))) return void (await apt.get('download', image, ...parts));
    names.delete(image);
  }
}

/** Of the names in a list that match, the one with the highest numbers. */
export function newestOf(list: string, pattern: RegExp): string {
  const names = list.split('\n').filter((name) => pattern.test(name));
  const newest = names.sort(new Intl.Collator('en', { numeric: true }).compare).at(-1);
  if (!newest) throw new Error(`apt's sources are not Debian 12's: they have no package that matches ${pattern}`);
  return newest;
}

export type Apt = Awaited<ReturnType<typeof openApt>>;

/** apt with fresh lists, and all of its state in the folder `state`. */
export async function openApt(state: string, architecture?: string) {
  const archives = join(state, 'archives');
  const settings = await privateAptSettings(state, architecture);
  const call = (program: string, args: string[]) =>
    run(program, [...settings, ...args], { cwd: archives, env: { ...process.env, LC_ALL: 'C' } });
  const get = (...args: string[]) => call('apt-get', args);
  await get('update', '--error-on=any');
  return {
    get,
    cache: (...args: string[]) => call('apt-cache', args),

    /** Makes `suites` the only sources, on the mirror that is already in use. With `mayBeGone`, one of them is enough. */
    async switchTo(suites: readonly string[], { mayBeGone = false } = {}): Promise<void> {
      const targets = await get('indextargets', '--format', '$(REPO_URI)', 'Label: Debian', 'Identifier: Packages');
      const [mirror] = targets.split('\n');
      if (!mirror) throw new Error("apt's sources have no Debian mirror");
      const options = 'signed-by=/usr/share/keyrings/debian-archive-keyring.gpg target=Packages';
      const sources = join(state, 'sources');
      for (const file of await readdir(sources)) await rm(join(sources, file));
      const lines = suites.map((suite) => `deb [${options}] ${mirror} ${suite} main\n`);
      await writeFile(join(sources, 'suites.list'), lines.join(''));
      await get('update', '--error-on=any').catch(async (error: Error) => {
        const fetched = await get('indextargets', '--format', '$(CODENAME)', 'Identifier: Packages');
        if (!mayBeGone || fetched.trim() === '') throw error;
        console.error(`Of ${suites.join(', ')}, Debian has only ${fetched.trim().split('\n').join(', ')}`);
      });
    },

    /** Unpacks the packages that were downloaded since the last call. */
    async unpackInto(root: string, without: readonly string[] = []): Promise<void> {
      await mkdir(root, { recursive: true });
      const isWanted = (file: string) => file.endsWith('.deb') && !without.includes(file.split('_')[0]);
      for (const file of (await readdir(archives)).filter(isWanted)) {
        const unpack = 'dpkg-deb --fsys-tarfile "$1" | tar -x --keep-directory-symlink -C "$2" && rm "$1"';
        await run('bash', ['-o', 'pipefail', '-c', unpack, 'unpack', join(archives, file), root]);
      }
    },
  };
}

async function privateAptSettings(state: string, architecture: string | undefined): Promise<string[]> {
  if (!findProgram('apt-get')) throw new Error("this host has no apt-get to fetch Debian's kernels with");
  for (const folder of ['lists/partial', 'archives/partial', 'sources']) {
    await mkdir(join(state, folder), { recursive: true });
  }
  for (const file of debianSources()) await copyFile(file, join(state, 'sources', basename(file)));
  await writeFile(join(state, 'status'), '');
  const settings: Record<string, string> = {
    'Dir::State::status': join(state, 'status'),
    'Dir::State::lists': join(state, 'lists'),
    'Dir::State::extended_states': join(state, 'extended_states'),
    'Dir::Cache': state,
    'Dir::Etc::sourcelist': '/dev/null',
    'Dir::Etc::sourceparts': join(state, 'sources'),
    'Acquire::Languages': 'none',
    'Acquire::Retries': '3',
    'Debug::NoLocking': 'true',
  };
  if (architecture) {
    settings['APT::Architecture'] = architecture;
    settings['APT::Architectures'] = architecture;
  }
  // The system's hooks would act on the system's own state, as by emptying its package cache.
  const hooks = ['APT::Update::Pre-Invoke', 'APT::Update::Post-Invoke', 'APT::Update::Post-Invoke-Success'];
  await writeFile(join(state, 'apt.conf'), hooks.map((hook) => `#clear ${hook};\n`).join(''));
  const options = Object.entries(settings).flatMap(([name, value]) => ['-o', `${name}=${value}`]);
  return ['-c', join(state, 'apt.conf'), ...options];
}

/** The distribution's own sources only: a third party's may be slow or gone, and has nothing that a guest needs. */
function debianSources(): string[] {
  const chosen = process.env.V4L2_VM_APT_SOURCES;
  if (chosen) return [resolve(chosen)];
  return ['/etc/apt/sources.list', '/etc/apt/sources.list.d/debian.sources'].filter((file) => existsSync(file));
}

/** Gives `root` the merged /usr of an installed system, so that it can be overlaid with one. */
async function linkIntoUsr(root: string): Promise<void> {
  for (const folder of ['bin', 'sbin', 'lib', 'lib64']) {
    await mkdir(join(root, 'usr', folder), { recursive: true });
    await symlink(join('usr', folder), join(root, folder));
  }
}
