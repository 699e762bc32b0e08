export interface Guest {
  /** As `process.arch` names it. */
  arch: 'x64' | 'arm' | 'arm64';
  debianArchitecture: string;
  /** The names of the packages that hold its kernel. */
  kernel: RegExp;
  /** Later releases of Debian to take the kernel from, if it is not in Debian 12. */
  kernelSuites?: readonly string[];
  qemu: { program: string; debianPackage: string; machine: string; cpu: string; console: string };
}

const x64 = {
  arch: 'x64',
  debianArchitecture: 'amd64',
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
  // Drivers are compiled for this one. Debian's signed image can be a version behind its headers and source.
  'x64-6.12': { ...x64, kernel: /^linux-image-6\.12\.\d+\+deb12-amd64-unsigned$/ },
  'x64-6.1': { ...x64, kernel: /^linux-image-6\.1\.0-\d+-amd64$/ },
  // The highest version that Debian has when the cache is filled. sid always exists, so this outlives the other two.
  'x64-newest': {
    ...x64,
    kernel: /^linux-image-\d+(\.\d+)+\+deb\d+-amd64$/,
    kernelSuites: ['trixie-backports', 'forky', 'sid'],
  },
  arm: {
    arch: 'arm',
    debianArchitecture: 'armhf',
    kernel: /^linux-image-6\.1\.0-\d+-armmp$/,
    // Without LPAE the kernel cannot reach a PCI window above 4 GiB.
    qemu: { ...armQemu, program: 'qemu-system-arm', machine: 'virt,highmem=off', cpu: 'cortex-a15' },
  },
  arm64: {
    arch: 'arm64',
    debianArchitecture: 'arm64',
    kernel: /^linux-image-6\.1\.0-\d+-arm64$/,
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
