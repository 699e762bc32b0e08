import { join } from 'node:path';
import { driversObstacle } from '../vm/drivers.js';
import { DEFAULT_VIVID_OPTIONS, type GuestName } from '../vm/guests.js';
import { fetchRuntime, guestObstacle, runInGuest } from '../vm/index.js';
import { bundleTests, driverEnvironment } from '../vm/programs.js';
import { quote } from '../vm/shell.js';
import { hostVividObstacle } from './host-vivid.js';
import { guestNeed, runtimeNeed } from './needs.js';
import { type Preparation, runProgram, type Stage } from './stage.js';
import { isCompiled, isPrimary, type Suite, type Target } from './suites.js';
import { ONE_SKIP, readTally, sum, testArguments } from './tally.js';

const GUEST_TIMEOUT = 20 * 60_000;
/** Roughly how long a boot takes, and a file of tests. */
const [BOOT_SECONDS, FILE_SECONDS] = [15, 15];
const OTHER_RUNTIMES = { V4L2_TEST_BUN: 'bun', V4L2_TEST_DENO: 'deno' } as const;

/** A suite that is ready to run: Node's arguments, its own variables, and where it reports. */
interface SuiteProgram {
  suite: Suite;
  args: string[];
  env: Record<string, string>;
  tapFile: string;
}

const nameOf = ({ driver, time32 }: Suite) => (time32 ? `${driver} (time32)` : driver);

/** One boot of `target`, in which the suites run in turn, each in a process of its own. The host runs only vivid's. */
export function driverStage(target: Target, suites: readonly Suite[]): Stage {
  const name = `${suites.map(nameOf).join(', ')} on ${target}`;
  const needsCompiler = suites.some(({ driver }) => isCompiled(driver));
  const hasOtherRuntimes = ({ driver, files }: Suite) =>
    driver === 'vivid' && isPrimary(target) && process.arch === 'x64' && files.some((file) => /runtimes/.test(file));

  const needs: Preparation[] = target === 'host' ? [] : [guestNeed(target)];
  if (needsCompiler && target !== 'host') needs.push({ name: 'the drivers', run: () => driversObstacle(target) });
  if (suites.some(hasOtherRuntimes)) needs.push(...Object.values(OTHER_RUNTIMES).map(runtimeNeed));

  async function findObstacle(): Promise<string | undefined> {
    if (target === 'host') return hostVividObstacle();
    return (await guestObstacle(target)) ?? (needsCompiler ? driversObstacle(target) : undefined);
  }

  async function programOf(suite: Suite, prefix: string, scratch: string): Promise<SuiteProgram> {
    const env: Record<string, string> = { V4L2_TEST_GUEST: target };
    if (suite.time32) env.V4L2_FFI_TIME32 = '1';
    if (suite.long) env.V4L2_TEST_EVERYTHING = '1';
    if (process.env.CI) env.CI = process.env.CI;
    if (suite.driver !== 'vivid' && target !== 'host') {
      Object.assign(env, await driverEnvironment(target, scratch, isCompiled(suite.driver)));
    }
    for (const [variable, runtime] of hasOtherRuntimes(suite) ? Object.entries(OTHER_RUNTIMES) : []) {
      env[variable] = await fetchRuntime(runtime);
    }
    const tapFile = `${prefix}.tap`;
    return { suite, env, tapFile, args: testArguments(await bundleTests(suite.files, `${prefix}.mjs`), tapFile) };
  }

  return {
    name,
    seconds: BOOT_SECONDS + FILE_SECONDS * suites.flatMap(({ files }) => files).length,
    needs,
    async run(scratch, print) {
      const obstacle = await findObstacle();
      if (obstacle) {
        print(notRunNotice(name, target, obstacle));
        return ONE_SKIP;
      }
      const programs = [];
      for (const [at, suite] of suites.entries())
        programs.push(await programOf(suite, join(scratch, `${at}`), scratch));
      const status = await (target === 'host' ? runOnHost(programs, print) : runInOneBoot(target, programs, print));
      const tally = sum(programs.map(({ tapFile }) => readTally(tapFile, 0)));
      return { ...tally, failed: Math.max(tally.failed, Number(status !== 0)) };
    },
  };
}

async function runOnHost(programs: readonly SuiteProgram[], print: (text: string) => void): Promise<number> {
  let status = 0;
  for (const { args, env } of programs) status = (await runProgram(process.execPath, args, print, env)) || status;
  return status;
}

/** vivid is loaded for its own suite alone. The other suites load and unload what they need. */
async function runInOneBoot(guest: GuestName, programs: readonly SuiteProgram[], print: (text: string) => void) {
  const steps = programs.flatMap(({ suite, args, env }) => {
    const variables = Object.entries(env).map(([name, value]) => `${name}=${value}`);
    const run = ['env', ...variables, 'node', ...args].map(quote).join(' ');
    return suite.driver === 'vivid' ? [`modprobe vivid ${DEFAULT_VIVID_OPTIONS}`, run, 'rmmod vivid'] : [run];
  });
  const script = [...steps.map((step) => `${step} || failed=1`), 'exit $((failed))'].join('\n');
  const command = ['sh', '-c', script];
  return (await runInGuest({ guest, command, vividOptions: null, timeout: GUEST_TIMEOUT, print })).status;
}

function notRunNotice(name: string, target: Target, obstacle: string): string {
  const step =
    target === 'host'
      ? `as root, with no camera attached, run: modprobe vivid ${DEFAULT_VIVID_OPTIONS}`
      : 'run this command on Debian 12 with network access (a node:20-bookworm container will do).';
  const rule = '!'.repeat(80);
  return `${rule}\nTHE TESTS OF ${name} DID NOT RUN: ${obstacle}\nTo run them, ${step}\n${rule}\n`;
}
