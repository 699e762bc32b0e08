import { readFileSync } from 'node:fs';

export interface Tally {
  passed: number;
  failed: number;
  skipped: number;
}

export const ONE_FAILURE: Tally = { passed: 0, failed: 1, skipped: 0 };
export const ONE_SKIP: Tally = { passed: 0, failed: 0, skipped: 1 };

/** Node's arguments to run `bundle`, with a readable report on stdout and, in `tapFile`, one that `readTally` counts. */
export function testArguments(bundle: string, tapFile: string): string[] {
  return [
    ...['--expose-gc', '--enable-source-maps'],
    ...['--test-reporter=spec', '--test-reporter-destination=stdout'],
    ...['--test-reporter=tap', `--test-reporter-destination=${tapFile}`],
    bundle,
  ];
}

/** Counts a finished run. One that crashed, hung or found no tests has a failure, whatever its report says. */
export function readTally(tapFile: string, status: number): Tally {
  const tap = readFileSync(tapFile, { encoding: 'utf8', flag: 'a+' });
  const total = (name: string) => Number(new RegExp(`^# ${name} (\\d+)$`, 'm').exec(tap)?.[1] ?? 0);
  // A skipped suite is missing from Node's totals, so the directives are counted instead.
  const skipped = tap.match(/^\s*(not )?ok \d+ .*(?<!\\)# (SKIP|TODO)\b/gm)?.length ?? 0;
  const broken = status !== 0 || total('tests') + skipped === 0;
  return { passed: total('pass'), failed: Math.max(total('fail') + total('cancelled'), Number(broken)), skipped };
}

export function sum(tallies: readonly Tally[]): Tally {
  const total = (key: keyof Tally) => tallies.reduce((count, tally) => count + tally[key], 0);
  return { passed: total('passed'), failed: total('failed'), skipped: total('skipped') };
}

export function skipsAsFailures({ passed, failed, skipped }: Tally): Tally {
  return { passed, failed: failed + skipped, skipped: 0 };
}
