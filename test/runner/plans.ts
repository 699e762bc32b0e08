/** Which stages each of the runner's commands stands for. */
import { parseArgs } from 'node:util';
import { DEFAULT_GUEST, type GuestName, parseGuestName } from '../vm/guests.js';
import { type DeviceRun, DRIVERS, deviceStage, filesOf, type Target } from './device-stage.js';
import { hostStage } from './host-stage.js';
import { hostVividObstacle } from './host-vivid.js';
import type { Stage } from './stage.js';

export interface Plan {
  /** The npm script that builds what the stages need. Only `build` checks types and writes the declarations. */
  build?: 'build' | 'build:js';
  stages: Stage[];
}

/** Buffers and events hold a time, and so differ most on 32-bit. Each layout gets one of the two files on buffers. */
const SHORT_ARM_STAGES = [
  deviceStage({ target: 'arm', filters: ['stream', 'events', 'vector'] }),
  deviceStage({ target: 'arm', filters: ['zero-copy', 'events'], time32: true }),
];

export function planFor(args: string[]): Plan {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      guest: { type: 'string', short: 'g' },
      short: { type: 'boolean' },
      'short-arm': { type: 'boolean' },
      time32: { type: 'boolean' },
    },
  });
  const [command, ...filters] = positionals;
  switch (command) {
    case 'unit':
    case 'programs':
      return { build: 'build:js', stages: [hostStage(command, filters)] };
    case 'package':
      return { stages: [hostStage('package', filters)] };
    case 'device': {
      const target = parseTarget(values.guest);
      return { build: 'build:js', stages: [deviceStage({ target, filters, time32: values.time32 })] };
    }
    case 'drivers': {
      const stages = driverStages(parseGuestName(values.guest ?? DEFAULT_GUEST), filters);
      if (stages.length === 0) throw new Error(`No file in test/drivers matches ${filters.join(' or ')}`);
      return { build: 'build:js', stages };
    }
    case 'arm':
      return { build: 'build:js', stages: values.short ? SHORT_ARM_STAGES : armStages(filters) };
    case 'all':
      return { build: 'build', stages: [...allStages(), ...(values['short-arm'] ? SHORT_ARM_STAGES : [])] };
    default:
      throw new Error(
        'Usage: tsx test/runner/main.ts unit|programs|package|device|drivers|arm|all [OPTIONS] [FILTER...]',
      );
  }
}

function parseTarget(name: string | undefined): Target {
  if (name === undefined) return hostVividObstacle() ? DEFAULT_GUEST : 'host';
  return name === 'host' ? name : parseGuestName(name);
}

function allStages(): Stage[] {
  const targets: Target[] = hostVividObstacle() ? ['x64-6.12', 'x64-6.1'] : ['host'];
  return [
    ...(['unit', 'programs', 'package'] as const).map((tier) => hostStage(tier)),
    ...targets.map((target) => deviceStage({ target })),
    ...driverStages('x64-6.12'),
    ...driverStages('x64-6.1'),
  ];
}

/** Always in a guest, since these tests load drivers and plug devices in. Only the default guest has all drivers. */
function driverStages(target: GuestName, filters: readonly string[] = []): Stage[] {
  return DRIVERS.filter((driver) => driver === 'uvcvideo' || target === DEFAULT_GUEST)
    .map((driver): DeviceRun => ({ target, driver, filters }))
    .filter((run) => filesOf(run).length > 0)
    .map(deviceStage);
}

function armStages(filters: readonly string[]): Stage[] {
  const arm32 = [false, true].map((time32) => deviceStage({ target: 'arm', filters, time32 }));
  return [...arm32, deviceStage({ target: 'arm64', filters })];
}
