import { withScratch } from '../vm/programs.js';
import { FETCHABLE_NODES, NODES } from '../vm/runtimes.js';
import type { Plan } from './plans.js';
import { runPool } from './pool.js';
import { type Outcome, printOutput, printSummary } from './report.js';
import { type Preparation, runProgram, type Stage } from './stage.js';
import { ONE_FAILURE, skipsAsFailures, sum, type Tally } from './tally.js';

const printNow = (text: string) => process.stdout.write(text);
const secondsSince = (start: number) => (performance.now() - start) / 1000;

/** Whether `work` ended before this process was `limit` seconds old. */
async function endsInTime(work: Promise<void>, limit: number | undefined): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  const expiry = new Promise<boolean>((resolve) => {
    if (limit !== undefined) timer = setTimeout(resolve, Math.max(0, limit - process.uptime()) * 1000, false);
  });
  return Promise.race([work.then(() => true), expiry]).finally(() => clearTimeout(timer));
}

/** Builds, runs the plan's stages and prints the summary. */
export async function runPlan({ build, stages, lanes, timeLimit }: Plan): Promise<Tally> {
  if (build && (await runProgram('npm', ['run', '--silent', build], printNow)) !== 0) return ONE_FAILURE;
  const outcomes: Outcome[] = [];
  /** What is under way, with the output that it has given. Unless it is alone, that is printed at its end. */
  const running = new Map<string, string>();
  let preparing = 0;

  async function prepare({ name, run }: Preparation): Promise<void> {
    const start = performance.now();
    running.set(name, '');
    await run().catch(() => {});
    running.delete(name);
    preparing += secondsSince(start);
    if (secondsSince(start) > 1) console.log(`Prepared ${name} in ${Math.round(secondsSince(start))} s`);
  }

  async function run(stage: Stage): Promise<void> {
    const start = performance.now();
    const isAlone = stages.length === 1;
    const print = isAlone ? printNow : (text: string) => running.set(stage.name, running.get(stage.name) + text);
    running.set(stage.name, '');
    if (!stage.group) console.log(`Started ${stage.name}`);
    const tally = await withScratch((scratch) => stage.run(scratch, print)).catch((error) => {
      print(`${(error as Error).message}\n`);
      return ONE_FAILURE;
    });
    const seconds = secondsSince(start);
    const output = running.get(stage.name) ?? '';
    if (!isAlone) printOutput(`${stage.name}, ${seconds.toFixed(1)} s`, output);
    running.delete(stage.name);
    outcomes.push({ stage, tally, seconds, output });
  }

  const isInTime = await endsInTime(runPool(stages, lanes, { prepare, run }), timeLimit);
  for (const [name, output] of running) printOutput(`${name}, unfinished`, output);
  printSummary(outcomes, preparing);
  if (FETCHABLE_NODES.length === 0 && stages.some(({ group }) => group === 'package')) {
    console.log(`LEFT OUT: ${NODES.join(', ')}. Fetching them takes micromamba, on x86-64 Linux.`);
  }
  const total = sum(outcomes.map(({ tally }) => tally));
  if (!isInTime) {
    total.failed += stages.length - outcomes.length;
    console.log(`OUT OF TIME: stopped at the limit of ${timeLimit} s, during ${[...running.keys()].join(' and ')}.`);
    console.log(`Each stage that did not finish counts as a failure: ${stages.length - outcomes.length} in all.`);
  }
  if (total.skipped === 0) return total;
  const skipsFail = process.env.CI === 'true';
  console.log(`NOT EVERYTHING RAN: see the skips above.${skipsFail ? ' With CI=true each is a failure.' : ''}`);
  return skipsFail ? skipsAsFailures(total) : total;
}
