/** Runs commands against the kernel's own drivers, in a stock Debian kernel under QEMU. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DEFAULT_GUEST, DEFAULT_VIVID_OPTIONS, GUESTS, type Guest, type GuestName } from './guests.js';
import { hostTool } from './host-tools.js';
import { fetchImage } from './image.js';
import { bootScript, commandScript, type Job } from './job.js';
import { type Machine, qemuArguments, type Share } from './qemu.js';
import { fetchGuestNode, fetchKoffi } from './runtimes.js';

export type { GuestName } from './guests.js';
export { fetchRuntime, type Runtime } from './runtimes.js';

export interface GuestOptions {
  /** A program and its arguments. It runs as root in the checkout, and only what it writes there lasts. */
  command: readonly string[];
  guest?: GuestName;
  /** Null leaves vivid unloaded. */
  vividOptions?: string | null;
  /** The guest inherits none of the host's variables. */
  env?: Readonly<Record<string, string>>;
  /** Milliseconds from power-on; ten minutes by default. */
  timeout?: number;
  /** Return the output instead of printing it. */
  capture?: boolean;
  /** Takes the output as it comes, in place of stdout. */
  print?: (text: string) => void;
}

export interface GuestResult {
  status: number;
  /** With `capture`, stdout and stderr together; otherwise empty. */
  output: string;
}

/** The status of a guest that timed out or crashed. The end of its console log is added to the output. */
const NO_STATUS = 125;

/** An emulated kernel now and then panics or hangs as it boots, which says nothing about the command. */
const BOOT_ATTEMPTS = 3;
const BOOT_TIMEOUT = 150_000;

const CHECKOUT = resolve(fileURLToPath(new URL('../..', import.meta.url)));
const SYSTEM_PATH = ['/usr/sbin', '/usr/bin', '/sbin', '/bin'];

/** Fetches what the guest needs, unless the cache has it. Rejects where this host cannot get it. */
async function prepareGuest(name: GuestName) {
  if (process.platform !== 'linux') throw new Error('guests run only on a Linux host');
  const guest: Guest = GUESTS[name];
  const [qemu, image, userland] = await Promise.all([
    hostTool(guest.qemu.program, guest.qemu.debianPackage),
    fetchImage(name),
    guest.arch === process.arch ? hostUserland() : foreignUserland(guest),
  ]);
  return { guest, qemu, image, userland };
}

/** Why the guest cannot be had on this host; undefined once the cache has all that it needs. */
export function guestObstacle(name: GuestName): Promise<string | undefined> {
  return prepareGuest(name).then(
    () => undefined,
    (error: Error) => error.message.trim(),
  );
}

type Userland = Pick<Job, 'rootShares' | 'mounts' | 'path'> & { shares: Share[] };

/** The host's files lie over the image's, so the guest has all of the host's programs, its Node among them. */
function hostUserland(): Userland {
  return {
    shares: [{ tag: 'host', path: '/' }],
    rootShares: ['host', 'image'],
    mounts: {},
    path: [dirname(process.execPath), ...SYSTEM_PATH, ...(process.env.PATH?.split(delimiter) ?? [])],
  };
}

async function foreignUserland(guest: Guest): Promise<Userland> {
  const [node, koffi] = await Promise.all([fetchGuestNode(guest.debianArchitecture), fetchKoffi(guest.arch)]);
  return {
    shares: [
      { tag: 'node', path: node },
      { tag: 'koffi', path: koffi },
    ],
    rootShares: ['node', 'image'],
    // Node's search for a package ends at /node_modules, so the checkout's own stays as it is.
    mounts: { koffi: `/node_modules/@koromix/koffi-linux-${guest.arch}` },
    path: SYSTEM_PATH,
  };
}

/** Boots a guest, loads vivid, runs one command and powers off. */
export async function runInGuest(options: GuestOptions): Promise<GuestResult> {
  const { command, env = {}, vividOptions = DEFAULT_VIVID_OPTIONS, timeout = 600_000, capture = false } = options;
  let output = '';
  const keep = (text: string) => {
    output += text;
  };
  const print = options.print ?? (capture ? keep : (text: string) => process.stdout.write(text));
  const { userland, ...parts } = await prepareGuest(options.guest ?? DEFAULT_GUEST);
  const folder = await mkdtemp(join(tmpdir(), 'v4l2-ffi-guest-'));
  const readIfWritten = (file: string) => readFile(join(folder, file), 'utf8').catch(() => '');
  try {
    const job: Job = { ...userland, command, env, vividOptions, checkout: CHECKOUT };
    await writeFile(join(folder, 'boot.sh'), bootScript(job));
    await writeFile(join(folder, 'command.sh'), commandScript(job));
    const shares = [
      ...userland.shares,
      { tag: 'image', path: parts.image.root },
      { tag: 'job', path: folder, writable: true },
      { tag: 'checkout', path: CHECKOUT, writable: true },
    ];
    const machine = { ...parts, shares, consoleLog: join(folder, 'console') };
    const hasStarted = () => ['started', 'status'].some((file) => existsSync(join(folder, file)));
    let timedOut = await boot(machine, timeout, print, hasStarted);
    for (let attempt = 2; attempt <= BOOT_ATTEMPTS && !timedOut && !hasStarted(); attempt++) {
      console.error('The guest died before its command started. Booting it again.');
      timedOut = await boot(machine, timeout, print, hasStarted);
    }
    const status = await readIfWritten('status');
    if (status) return { status: Number(status), output };

    const cause = timedOut ? `did not finish in ${timeout / 1000} s` : 'stopped before its command finished';
    const lastWords = (await readIfWritten('console')).split('\n').slice(-30).join('\n');
    print(`The guest ${cause}. Its console ends:\n${lastWords}\n`);
    return { status: NO_STATUS, output };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** Resolves to whether the guest ran out of time. */
async function boot(machine: Machine, timeout: number, print: (text: string) => void, hasStarted: () => boolean) {
  const { path, env } = machine.qemu;
  // stdin is held open: at its end QEMU would disconnect the output port.
  const qemu = spawn(path, qemuArguments(machine), { env });
  qemu.stdout.setEncoding('utf8').on('data', print);
  let complaints = '';
  qemu.stderr.setEncoding('utf8').on('data', (text: string) => {
    complaints += text;
  });
  const stop = () => qemu.kill('SIGKILL');
  let timedOut = false;
  const deadlines = [
    setTimeout(() => hasStarted() || stop(), BOOT_TIMEOUT),
    setTimeout(() => {
      timedOut = true;
      stop();
    }, timeout),
  ];
  process.once('exit', stop);
  try {
    const [status] = await once(qemu, 'close');
    // QEMU exits with 0 whatever the guest does, so another boot would fail in the same way.
    if (status && !hasStarted()) throw new Error(`QEMU did not start: ${complaints.trim()}`);
    process.stderr.write(complaints);
    return timedOut;
  } finally {
    for (const deadline of deadlines) clearTimeout(deadline);
    process.off('exit', stop);
  }
}
