/** A guest's kernel, initramfs and root file system, made of unpacked Debian packages. */
import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { copyFile, mkdir, readdir, rename, rm, symlink, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { cached } from './cache.js';
import { unpackPackages } from './debian.js';
import { GUESTS, type Guest, type GuestName } from './guests.js';
import { hostTool } from './host-tools.js';
import { run } from './shell.js';

export interface Image {
  kernel: string;
  initramfs: string;
  root: string;
}

const PACKAGES = ['busybox-static', 'kmod', 'v4l-utils', 'libstdc++6', 'libatomic1'];
const BOOT_MODULES = ['virtio_pci', 'virtio_console', '9pnet_virtio', '9p', 'overlay'];
/** Most of a kernel's modules by size. No camera needs them, and `depmod` would unpack each. */
const UNUSED_MODULES = ['drivers/gpu', 'drivers/net', 'drivers/scsi', 'drivers/infiniband', 'net/netfilter', 'sound'];
const INIT = readFileSync(new URL('init.sh', import.meta.url), 'utf8');

export async function fetchImage(name: GuestName): Promise<Image> {
  const guest: Guest = GUESTS[name];
  // The recipe is part of the name, so that changing it never boots a stale image.
  const recipe = JSON.stringify([guest.kernel.source, PACKAGES, BOOT_MODULES, INIT]);
  const digest = createHash('sha256').update(recipe).digest('hex').slice(0, 8);
  return imageIn(await cached(`guest-${name}-${digest}`, (folder, scratch) => build(guest, imageIn(folder), scratch)));
}

function imageIn(folder: string): Image {
  return { kernel: join(folder, 'kernel'), initramfs: join(folder, 'initramfs'), root: join(folder, 'root') };
}

async function build(guest: Guest, image: Image, scratch: string): Promise<void> {
  const { debianArchitecture: architecture, kernel, kernelSuites } = guest;
  await unpackPackages({ architecture, packages: PACKAGES, kernel, kernelSuites }, image.root, scratch);
  const [release = ''] = await readdir(join(image.root, 'lib/modules'));
  // Later kernels keep the image among their modules.
  const besideModules = join(image.root, 'lib/modules', release, 'vmlinuz');
  await rename(
    existsSync(besideModules) ? besideModules : join(image.root, 'boot', `vmlinuz-${release}`),
    image.kernel,
  );

  for (const folder of UNUSED_MODULES) {
    await rm(join(image.root, 'lib/modules', release, 'kernel', folder), { recursive: true, force: true });
  }
  const kmod = await kmodRunner(scratch);
  await kmod('depmod', '-b', image.root, release);
  const plan = await kmod('modprobe', '-d', image.root, '-S', release, '--show-depends', '-a', ...BOOT_MODULES);
  const modules = new Set(plan.match(/(?<=^insmod ).*\.ko\S*/gm));
  await packInitramfs(image, [...modules], join(scratch, 'initramfs'));
}

/** kmod is one program that acts on the name by which it is called. */
async function kmodRunner(scratch: string) {
  const { path, env } = await hostTool('kmod', 'kmod');
  for (const name of ['depmod', 'modprobe']) await symlink(path, join(scratch, name));
  return (name: 'depmod' | 'modprobe', ...args: string[]) => run(join(scratch, name), args, { env });
}

async function packInitramfs(image: Image, modulesInOrder: string[], stage: string): Promise<void> {
  for (const folder of ['bin', 'modules']) await mkdir(join(stage, folder), { recursive: true });
  await copyFile(join(image.root, 'bin/busybox'), join(stage, 'bin/busybox'));
  await writeFile(join(stage, 'init'), INIT, { mode: 0o755 });
  for (const [order, module] of modulesInOrder.entries()) {
    await copyFile(module, join(stage, 'modules', `${String(order).padStart(2, '0')}-${basename(module)}`));
  }
  const { path, env } = await hostTool('cpio', 'cpio');
  await run('sh', ['-c', 'find . | "$1" -o -H newc --quiet >"$2"', 'pack', path, image.initramfs], { cwd: stage, env });
}
