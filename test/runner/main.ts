/** Runs tiers of tests, and ends with one line for them all: `N passed, N failed`. */
import { availableParallelism, totalmem } from 'node:os';
import { withScratch } from '../vm/programs.js';
import { type Plan, planFor } from './plans.js';
import { runVisibly, type Stage } from './stage.js';
import { ONE_FAILURE, skipsAsFailures, sum, type Tally } from './tally.js';

const skipsFail = process.env.CI === 'true';

/** Each guest takes 2 GiB. */
const GUESTS_AT_ONCE = Math.max(1, Math.min(availableParallelism(), Math.floor(totalmem() / 2 ** 32), 4));

interface Outcome {
  tally: Tally;
  line: string;
}

/** A stage that is not alone prints all at once when it ends, so that reports do not mix. */
async function runStage(stage: Stage, isAlone: boolean): Promise<Outcome> {
  const heading = `\n== ${stage.name} ==`;
  console.log(isAlone ? heading : `Started ${stage.name}`);
  const print = isAlone ? undefined : (output: string) => console.log(`${heading}\n${output}`);
  const start = performance.now();
  const tally = await withScratch((scratch) => stage.run(scratch, print)).catch((error) => {
    console.error((error as Error).message);
    return ONE_FAILURE;
  });
  const seconds = Math.round((performance.now() - start) / 1000);
  const counts = `pass ${tally.passed}  fail ${tally.failed}  skip ${tally.skipped}`;
  return { tally, line: `${stage.name.padEnd(26)} ${counts}  ${seconds} s` };
}

/** Starts stages in order, with at most `lanes` running at a time. */
async function runStages(stages: readonly Stage[], lanes: number): Promise<Outcome[]> {
  const outcomes: Outcome[] = [];
  const waiting = stages.entries();
  const lane = async () => {
    for (const [at, stage] of waiting) outcomes[at] = await runStage(stage, lanes === 1 || stages.length === 1);
  };
  await Promise.all(Array.from({ length: lanes }, lane));
  return outcomes;
}

async function runPlan({ build, stages }: Plan): Promise<Tally> {
  if (build && (await runVisibly('npm', ['run', '--silent', build])) !== 0) return ONE_FAILURE;
  // Downloads overlap one another but never the tests, which they could starve.
  await Promise.all(stages.map((stage) => stage.prefetch?.()));
  const [onHost, inGuests] = [stages.filter((stage) => !stage.isInGuest), stages.filter((stage) => stage.isInGuest)];
  const outcomes = [...(await runStages(onHost, 1)), ...(await runStages(inGuests, GUESTS_AT_ONCE))];
  console.log(`\n${outcomes.map(({ line }) => line).join('\n')}`);
  const total = sum(outcomes.map(({ tally }) => tally));
  if (total.skipped === 0) return total;
  console.log(`NOT EVERYTHING RAN: see the skips above.${skipsFail ? ' With CI=true each is a failure.' : ''}`);
  return skipsFail ? skipsAsFailures(total) : total;
}

try {
  const { passed, failed } = await runPlan(planFor(process.argv.slice(2)));
  console.log(`${passed} passed, ${failed} failed`);
  process.exitCode = failed > 0 ? 1 : 0;
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 2;
}
