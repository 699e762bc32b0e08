/** Which stages each of the runner's commands stands for. */
import { availableParallelism, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { DEFAULT_GUEST, GUESTS, type GuestName, parseGuestName } from '../vm/guests.js';
import { driverStage } from './driver-stage.js';
import { hostStages } from './host-stage.js';
import { hostVividObstacle } from './host-vivid.js';
import type { Stage } from './stage.js';
import { DRIVERS, type Selection, type Suite, suiteOf, type Target } from './suites.js';

export interface Plan {
  /** The npm script that builds what the stages need. Only `build` checks types and writes the declarations. */
  build?: 'build' | 'build:js';
  stages: Stage[];
  lanes: number;
  /** Seconds after which the run stops and fails. */
  timeLimit?: number;
}

const USAGE = 'Usage: tsx test/runner/main.ts unit|programs|package|device|drivers|arm|all [OPTIONS] [FILTER...]';

const OPTIONS = {
  guest: { type: 'string', short: 'g' },
  time32: { type: 'boolean' },
  short: { type: 'boolean' },
  'short-arm': { type: 'boolean' },
  everything: { type: 'boolean' },
  'no-build': { type: 'boolean' },
  lanes: { type: 'string' },
  'time-limit': { type: 'string' },
} as const;

type Options = ReturnType<typeof parseArgs<{ options: typeof OPTIONS }>>['values'];

/** One more than the cores, since stages often wait for frames, and as far as memory goes: a guest takes 2 GiB. */
const DEFAULT_LANES = Math.max(1, Math.min(availableParallelism() + 1, Math.floor(totalmem() / 2 ** 32), 8));

const OTHER_KERNELS = (Object.keys(GUESTS) as GuestName[]).filter(
  (guest) => GUESTS[guest].arch === 'x64' && guest !== DEFAULT_GUEST,
);

export function planFor(args: string[]): Plan {
  const { values, positionals } = parseArgs({ args, allowPositionals: true, options: OPTIONS });
  const [command, ...filters] = positionals;
  const stages = stagesFor(command, filters, values);
  if (stages.length === 0) throw new Error(`No test file of this tier and guest matches ${filters.join(' or ')}`);
  const build = command === 'all' || command === 'package' ? 'build' : 'build:js';
  return {
    build: values['no-build'] ? undefined : build,
    stages,
    lanes: countOf('--lanes or V4L2_TEST_LANES', values.lanes ?? process.env.V4L2_TEST_LANES) ?? DEFAULT_LANES,
    timeLimit: countOf('--time-limit', values['time-limit']),
  };
}

function countOf(name: string, text: string | undefined): number | undefined {
  if (!text) return undefined;
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new RangeError(`${name} takes a whole number from 1 up, not '${text}'`);
}

function stagesFor(command: string | undefined, filters: readonly string[], options: Options): Stage[] {
  const selection = { filters, long: options.everything };
  switch (command) {
    case 'unit':
    case 'programs':
    case 'package':
      return hostStages(command, filters);
    case 'device': {
      const target = parseTarget(options.guest);
      return boot(target, [{ ...suiteOf('vivid', target, selection), time32: options.time32 }]);
    }
    case 'drivers':
      return driverBoots(parseGuestName(options.guest ?? DEFAULT_GUEST), selection);
    case 'arm':
      return options.short ? shortArmBoot() : armBoots(selection);
    case 'all':
      return allStages(selection, options);
    default:
      throw new Error(USAGE);
  }
}

function parseTarget(name: string | undefined): Target {
  if (name === undefined) return hostVividObstacle() ? DEFAULT_GUEST : 'host';
  return name === 'host' ? name : parseGuestName(name);
}

/** The stage that runs these suites in one boot, unless they have no files. */
function boot(target: Target, suites: readonly Suite[]): Stage[] {
  const filled = suites.filter(({ files }) => files.length > 0);
  return filled.length > 0 ? [driverStage(target, filled)] : [];
}

function allStages(selection: Selection, options: Options): Stage[] {
  const primary = parseTarget(undefined);
  const onOtherKernels = { ...selection, kernelOnly: !options.everything };
  return [
    ...(['unit', 'programs', 'package'] as const).flatMap((tier) => hostStages(tier, selection.filters)),
    ...boot(primary, [suiteOf('vivid', primary, selection)]),
    ...driverBoots(DEFAULT_GUEST, selection),
    ...OTHER_KERNELS.flatMap((guest) =>
      boot(guest, [suiteOf('vivid', guest, onOtherKernels), suiteOf('uvcvideo', guest, onOtherKernels)]),
    ),
    ...(options.everything ? armBoots(selection) : options['short-arm'] ? shortArmBoot() : []),
  ];
}

/** Always in a guest, since these tests load drivers and plug devices in. The two shortest suites share a boot. */
function driverBoots(guest: GuestName, selection: Selection): Stage[] {
  const [uvcvideo, loopback, ...others] = DRIVERS.map((driver) => suiteOf(driver, guest, selection));
  return [[uvcvideo], [loopback], others].flatMap((suites) => boot(guest, suites));
}

function armBoots(selection: Selection): Stage[] {
  const arm32 = [false, true].map((time32) => ({ ...suiteOf('vivid', 'arm', selection), time32 }));
  return [...arm32.flatMap((suite) => boot('arm', [suite])), ...boot('arm64', [suiteOf('vivid', 'arm64', selection)])];
}

/** Buffers and events hold a time, and so differ most on 32-bit. Each layout gets one of the two files on buffers. */
function shortArmBoot(): Stage[] {
  return boot('arm', [
    suiteOf('vivid', 'arm', { filters: ['stream', 'events', 'vector'] }),
    { ...suiteOf('vivid', 'arm', { filters: ['zero-copy', 'events'] }), time32: true },
  ]);
}
