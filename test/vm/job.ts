/** The two shell scripts that take a guest from its initramfs to the end of one command. */
import { quote } from './shell.js';

export interface Job {
  command: readonly string[];
  env: Readonly<Record<string, string>>;
  /** Null leaves vivid unloaded. */
  vividOptions: string | null;
  checkout: string;
  /** Read-only shares that make up the root file system, the topmost first. Writes to it stay in memory. */
  rootShares: readonly string[];
  /** Further read-only shares, and where each is mounted. */
  mounts: Readonly<Record<string, string>>;
  path: readonly string[];
}

const MOUNT_SHARE = 'mount -t 9p -o trans=virtio,version=9p2000.L,msize=512000';

/** Runs in the initramfs: assembles the root file system and enters it. */
export function bootScript({ rootShares, mounts, checkout }: Job): string {
  const mountAt = (folder: string, mount: string) => `mkdir -p ${quote(folder)}; ${mount} ${quote(folder)}`;
  const readOnly = (share: string) => `${MOUNT_SHARE},ro,cache=loose ${share}`;
  const layers = rootShares.map((share) => `/layers/${share}`).join(':');
  return [
    ...rootShares.map((share) => mountAt(`/layers/${share}`, readOnly(share))),
    mountAt('/changes', 'mount -t tmpfs changes'),
    'mkdir /changes/files /changes/work',
    mountAt('/guest', `mount -t overlay -o lowerdir=${layers},upperdir=/changes/files,workdir=/changes/work root`),
    mountAt('/guest/dev', 'mount -t devtmpfs dev'),
    mountAt('/guest/dev/shm', 'mount -t tmpfs shm'),
    mountAt('/guest/dev/pts', 'mount -t devpts pts'),
    mountAt('/guest/proc', 'mount -t proc proc'),
    mountAt('/guest/sys', 'mount -t sysfs sys'),
    mountAt('/guest/run', 'mount -t tmpfs run'),
    mountAt('/guest/run/job', 'mount -o bind /job'),
    mountAt(`/guest${checkout}`, `${MOUNT_SHARE},cache=loose checkout`),
    ...Object.entries(mounts).map(([share, folder]) => mountAt(`/guest${folder}`, readOnly(share))),
    'mkdir -p /guest/tmp /guest/run/busybox',
    'cp /bin/busybox /guest/run/busybox/',
    'chroot /guest /run/busybox/busybox --install -s /run/busybox',
    '[ -L /guest/bin/sh ] || [ -e /guest/bin/sh ] || ln -s /run/busybox/sh /guest/bin/sh',
    '[ -e /guest/usr/bin/env ] || ln -s /run/busybox/env /guest/usr/bin/env',
    'ln -s /proc/self/fd /guest/dev/fd',
    ...['stdin', 'stdout', 'stderr'].map((name, fd) => `ln -s fd/${fd} /guest/dev/${name}`),
    'ip link set lo up',
    'chroot /guest /bin/sh /run/job/command.sh',
    'sync',
    '',
  ].join('\n');
}

/** Runs in the root file system: loads vivid, runs the command and records its start and its status. */
export function commandScript({ command, env, vividOptions, checkout, path }: Job): string {
  const variables = { PATH: [...path, '/run/busybox'].join(':'), HOME: '/tmp', LANG: 'C.UTF-8', ...env };
  const options = vividOptions?.split(/\s+/).filter(Boolean).map(quote).join(' ');
  const work = [
    `cd ${quote(checkout)}`,
    ...(options === undefined ? [] : [`modprobe vivid ${options}`]),
    ': >/run/job/started',
    `env ${command.map(quote).join(' ')}`,
  ].join(' && ');
  return [
    ...Object.entries(variables).map(([name, value]) => `export ${quote(`${name}=${value}`)}`),
    // The port takes one opener, and Node does not know its kind of file: a pipe stands between.
    `{ ${work}; echo $? >/run/job/status; } </dev/null 2>&1 | cat >"$(echo /dev/vport*p1)"`,
    '',
  ].join('\n');
}
