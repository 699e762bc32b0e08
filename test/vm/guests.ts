import type { Runtime } from './runtimes.js';

export interface Guest {
  /** As `process.arch` names it. */
  arch: 'x64' | 'arm' | 'arm64';
  debianArchitecture: string;
  kernelPackage: string;
  /** What the kernel's release starts with. Meta-packages lead to other series on other Debian releases. */
  series: string;
  /** The guest's Node where the host's cannot run in it. */
  node: Runtime;
  qemu: { program: string; debianPackage: string; machine: string; cpu: string; console: string };
}

const x64 = {
  arch: 'x64',
  debianArchitecture: 'amd64',
  node: 'node20',
  qemu: {
    program: 'qemu-system-x86_64',
    debianPackage: 'qemu-system-x86',
    machine: 'pc',
    // The oldest that sharp runs on. AVX is emulated more slowly than what it replaces.
    cpu: 'Nehalem',
    console: 'ttyS0',
  },
} as const;

const armQemu = { debianPackage: 'qemu-system-arm', console: 'ttyAMA0' };

export const GUESTS = {
  'x64-6.12': { ...x64, kernelPackage: 'linux-image-6.12-amd64', series: '6.12' },
  'x64-6.1': { ...x64, kernelPackage: 'linux-image-amd64', series: '6.1' },
  arm: {
    arch: 'arm',
    debianArchitecture: 'armhf',
    kernelPackage: 'linux-image-armmp',
    series: '6.1',
    node: 'node-arm',
    // Without LPAE the kernel cannot reach a PCI window above 4 GiB.
    qemu: { ...armQemu, program: 'qemu-system-arm', machine: 'virt,highmem=off', cpu: 'cortex-a15' },
  },
  arm64: {
    arch: 'arm64',
    debianArchitecture: 'arm64',
    kernelPackage: 'linux-image-arm64',
    series: '6.1',
    node: 'node-arm64',
    // The Raspberry Pi 4's core. `max` adds pointer authentication, which is very slow to emulate.
    qemu: { ...armQemu, program: 'qemu-system-aarch64', machine: 'virt', cpu: 'cortex-a72' },
  },
} satisfies Record<string, Guest>;

export type GuestName = keyof typeof GUESTS;

export const DEFAULT_GUEST: GuestName = 'x64-6.12';

/** One single-planar and one multi-planar device. */
export const DEFAULT_VIVID_OPTIONS = 'n_devs=2 multiplanar=1,2';

export function parseGuestName(name: string): GuestName {
  if (Object.hasOwn(GUESTS, name)) return name as GuestName;
  throw new RangeError(`There is no guest named ${name}: choose from ${Object.keys(GUESTS).join(', ')}`);
}
