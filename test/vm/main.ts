import { parseArgs } from 'node:util';
import { DEFAULT_GUEST, GUESTS, parseGuestName } from './guests.js';
import { runInGuest } from './index.js';

const USAGE = `Usage: npm run vm -- [-g ${Object.keys(GUESTS).join('|')}] [-o 'VIVID OPTIONS'] [-t SECONDS] -- COMMAND...`;

try {
  const { values, positionals: command } = parseArgs({
    allowPositionals: true,
    options: {
      guest: { type: 'string', short: 'g' },
      options: { type: 'string', short: 'o' },
      timeout: { type: 'string', short: 't' },
    },
  });
  if (command.length === 0) throw new Error(USAGE);
  const timeout = values.timeout === undefined ? undefined : Number(values.timeout) * 1000;
  if (timeout !== undefined && !(timeout > 0)) throw new RangeError('-t takes a positive number of seconds');
  const guest = parseGuestName(values.guest ?? DEFAULT_GUEST);
  process.exitCode = (await runInGuest({ guest, command, vividOptions: values.options, timeout })).status;
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 2;
}
