/** Runs tiers of tests one after another, and ends with one line for them all: `N passed, N failed`. */
import { withScratch } from '../vm/programs.js';
import { type Plan, planFor } from './plans.js';
import { runVisibly, type Stage } from './stage.js';
import { ONE_FAILURE, skipsAsFailures, sum, type Tally } from './tally.js';

const skipsFail = process.env.CI === 'true';

async function runStage(stage: Stage): Promise<Tally> {
  try {
    return await withScratch((scratch) => stage.run(scratch));
  } catch (error) {
    console.error((error as Error).message);
    return ONE_FAILURE;
  }
}

async function runPlan({ build, stages }: Plan): Promise<Tally> {
  if (build && (await runVisibly('npm', ['run', '--silent', build])) !== 0) return ONE_FAILURE;
  // Downloads overlap one another but never the tests, which they could starve.
  await Promise.all(stages.map((stage) => stage.prefetch?.()));
  const tallies: Tally[] = [];
  const summary: string[] = [];
  for (const stage of stages) {
    console.log(`\n== ${stage.name} ==`);
    const start = performance.now();
    const tally = await runStage(stage);
    const seconds = Math.round((performance.now() - start) / 1000);
    tallies.push(tally);
    summary.push(
      `${stage.name.padEnd(26)} pass ${tally.passed}  fail ${tally.failed}  skip ${tally.skipped}  ${seconds} s`,
    );
  }
  console.log(`\n${summary.join('\n')}`);
  const total = sum(tallies);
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
