/** Compiles the drivers that Debian's kernel leaves out, from Debian's own source packages. */
import { createHash } from 'node:crypto';
import { copyFile, mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { basename, join } from 'node:path';
import { cached } from './cache.js';
import { type Apt, openApt } from './debian.js';
import { DEFAULT_GUEST, type GuestName } from './guests.js';
import { fetchImage } from './image.js';
import { findProgram, run } from './shell.js';

const LOOPBACK_SUITES = ['bookworm', 'bookworm-backports', 'trixie'];
/** Under `drivers/media` in the kernel's source. */
const KERNEL_SOURCES = [
  'v4l2-core/v4l2-mem2mem.c',
  'test-drivers/vim2m.c',
  'test-drivers/vicodec/',
  'test-drivers/vimc/',
];

type Compile = (folder: string, ...variables: string[]) => Promise<void>;

/** The folder of `vicodec.ko`, `vim2m.ko`, `vimc.ko`, what they need, and each `v4l2loopback-VERSION.ko`. */
export async function fetchDrivers(guest: GuestName): Promise<string> {
  if (guest !== DEFAULT_GUEST || process.arch !== 'x64') {
    throw new Error(`these drivers are compiled only for ${DEFAULT_GUEST}, on an x86-64 host`);
  }
  const [release = ''] = await readdir(join((await fetchImage(guest)).root, 'lib/modules'));
  const recipe = JSON.stringify([LOOPBACK_SUITES, KERNEL_SOURCES]);
  const digest = createHash('sha256').update(recipe).digest('hex').slice(0, 8);
  return cached(`drivers-${release}-${digest}`, async (folder, scratch) => {
    if (!findProgram('gcc-12') || !findProgram('make')) {
      throw new Error('these drivers need a compiler: apt-get install gcc-12 make libelf1');
    }
    const apt = await openApt(join(scratch, 'apt'));
    const { version, compile } = await unpackHeaders(apt, release, scratch);
    await buildKernelDrivers(apt, version, compile, scratch, folder);
    await buildLoopbacks(apt, compile, scratch, folder);
    await run('strip', ['--strip-debug', ...(await readdir(folder))], { cwd: folder });
  });
}

/** Why the drivers cannot be had on this host; undefined once they are in the cache. */
export function driversObstacle(guest: GuestName): Promise<string | undefined> {
  return fetchDrivers(guest).then(
    () => undefined,
    (error: Error) => error.message.trim(),
  );
}

async function unpackHeaders(apt: Apt, release: string, root: string): Promise<{ version: string; compile: Compile }> {
  const name = `linux-headers-${release}`;
  const version = /^Version: (.*)$/m.exec(await apt.cache('show', '--no-all-versions', name).catch(() => ''))?.[1];
  if (!version) throw new Error(`Debian no longer has ${name}: delete the cache to get its newer kernel`);
  const parts = (await apt.cache('depends', name)).match(/(?<=Depends: )linux-(headers|kbuild)-\S+/g) ?? [];
  await apt.get('download', name, ...parts);
  await apt.unpackInto(root);
  const headers = join(root, 'usr/src', name);
  // Debian's makefile names its other half by the path that it would have if it were installed.
  const makefile = join(headers, 'Makefile');
  await writeFile(makefile, (await readFile(makefile, 'utf8')).replaceAll(' /usr/src/', ` ${root}/usr/src/`));
  // Type information for BPF would need the kernel's own vmlinux, and that for a debugger only slows the compiler.
  const options = ['-C', headers, `-j${availableParallelism()}`, 'CONFIG_DEBUG_INFO_BTF_MODULES=', 'CFLAGS_MODULE=-g0'];
  const compile: Compile = async (folder, ...variables) => {
    await run('make', [...options, `M=${folder}`, ...variables, 'modules']);
  };
  return { version, compile };
}

async function buildKernelDrivers(apt: Apt, version: string, compile: Compile, root: string, into: string) {
  const name = `linux-source-${version.split('.', 2).join('.')}`;
  await apt.get('download', `${name}=${version}`);
  await apt.unpackInto(root);
  const media = join(root, 'media');
  await mkdir(media);
  const members = KERNEL_SOURCES.map((path) => `${name}/drivers/media/${path.replace(/\/$/, '')}`);
  // With `--occurrence`, tar stops reading once it has them all.
  const archive = join(root, `usr/src/${name}.tar.xz`);
  await run('tar', ['-xf', archive, '-C', media, '--strip-components=3', '--occurrence', ...members]);
  const objects = KERNEL_SOURCES.map((path) => path.replace(/\.c$/, '.o'));
  await writeFile(join(media, 'Kbuild'), `obj-m := ${objects.join(' ')}\n`);
  await compile(media, 'CONFIG_VIDEO_VICODEC=m', 'CONFIG_VIDEO_VIMC=m');
  for (const file of await readdir(media, { recursive: true })) {
    if (file.endsWith('.ko')) await copyFile(join(media, file), join(into, basename(file)));
  }
}

async function buildLoopbacks(apt: Apt, compile: Compile, scratch: string, into: string) {
  await apt.switchTo(LOOPBACK_SUITES);
  for (const suite of LOOPBACK_SUITES) {
    await apt.get('download', `v4l2loopback-dkms/${suite}`);
    await apt.unpackInto(join(scratch, suite));
    const [name = ''] = await readdir(join(scratch, suite, 'usr/src'));
    const source = join(scratch, suite, 'usr/src', name);
    // Linux 6.8 dropped strlcpy, which the older versions still call.
    await compile(source, 'KCFLAGS=-Dstrlcpy=strscpy');
    await copyFile(join(source, 'v4l2loopback.ko'), join(into, `${name}.ko`));
  }
}
