import { join } from 'node:path';
import type { Guest } from './guests.js';
import type { HostTool } from './host-tools.js';
import type { Image } from './image.js';

export interface Share {
  tag: string;
  path: string;
  writable?: boolean;
}

export interface Machine {
  guest: Guest;
  qemu: HostTool;
  image: Image;
  shares: readonly Share[];
  /** The file that takes the kernel's messages. The command's output goes to QEMU's stdout. */
  consoleLog: string;
}

/** QEMU's arguments for a machine with no disk and no network. */
export function qemuArguments({ guest, qemu, image, shares, consoleLog }: Machine): string[] {
  const { machine, cpu, console } = guest.qemu;
  // Only on request: in a virtual machine, /dev/kvm may open and yet be unable to run a kernel.
  const accelerated = guest.arch === process.arch && process.env.V4L2_VM_KVM === '1';
  return [
    ...(accelerated ? ['-accel', 'kvm', '-cpu', 'host'] : ['-accel', 'tcg,thread=multi', '-cpu', cpu]),
    ...['-machine', machine, '-smp', process.env.V4L2_VM_CPUS || '2', '-m', '2G'],
    ...['-nodefaults', '-nic', 'none', '-display', 'none', '-no-reboot', '-serial', `file:${consoleLog}`],
    ...['-kernel', image.kernel, '-initrd', image.initramfs],
    // With libraries at fixed addresses, their emulated code is translated once and not for each process.
    ...['-append', `console=${console} quiet panic=-1 mitigations=off cryptomgr.notests no_timer_check norandmaps`],
    ...['-chardev', 'stdio,id=output,signal=off', '-device', 'virtio-serial-pci'],
    ...['-device', 'virtserialport,chardev=output'],
    ...shares.flatMap((share) => ['-virtfs', shareOption(share)]),
    ...firmwareFolders(qemu).flatMap((folder) => ['-L', folder]),
  ];
}

function shareOption({ tag, path, writable }: Share): string {
  const access = writable ? '' : ',readonly=on';
  return `local,path=${path.replaceAll(',', ',,')},mount_tag=${tag},security_model=none,multidevs=remap${access}`;
}

/** An unpacked QEMU has its firmware in its own tree. */
function firmwareFolders({ root }: HostTool): string[] {
  return root ? ['qemu', 'seabios'].map((folder) => join(root, 'usr/share', folder)) : [];
}
