import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { loadListing } from '../webcam/listing/load.js';
import { DEFAULT_GUEST, GUESTS, parseGuestName } from './guests.js';
import { runInGuest } from './index.js';
import { bundleTests, driverEnvironment, withScratch } from './programs.js';

const USAGE = `Usage: npm run vm -- [-g ${Object.keys(GUESTS).join('|')}] [-o 'VIVID OPTIONS'] [-t SECONDS] [--webcam | --camera LISTING] [--load 'DRIVER OPTIONS']... -- COMMAND...`;

try {
  const { values, positionals: command } = parseArgs({
    allowPositionals: true,
    options: {
      guest: { type: 'string', short: 'g' },
      options: { type: 'string', short: 'o' },
      timeout: { type: 'string', short: 't' },
      webcam: { type: 'boolean', default: false },
      camera: { type: 'string' },
      load: { type: 'string', multiple: true, default: [] },
    },
  });
  if (command.length === 0) throw new Error(USAGE);
  const timeout = values.timeout === undefined ? undefined : Number(values.timeout) * 1000;
  if (timeout !== undefined && !(timeout > 0)) throw new RangeError('-t takes a positive number of seconds');
  const guest = parseGuestName(values.guest ?? DEFAULT_GUEST);
  const { camera: listing, load, options } = values;
  // A bad listing fails here, before the boot.
  if (listing !== undefined) loadListing(listing);
  const webcam = values.webcam || listing !== undefined;
  const { status } = await withScratch(async (scratch) => {
    if (!webcam && load.length === 0) return runInGuest({ guest, command, vividOptions: options, timeout });
    const launcher = await bundleTests(['test/drivers/support/launch.ts'], join(scratch, 'launch.mjs'));
    return runInGuest({
      guest,
      command: ['node', launcher, JSON.stringify({ webcam, listing, load }), ...command],
      env: await driverEnvironment(guest, scratch, load.length > 0),
      vividOptions: options ?? null,
      timeout,
    });
  });
  process.exitCode = status;
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 2;
}
