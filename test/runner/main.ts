/** Runs tiers of tests, and ends with one line for them all: `N passed, N failed`. */
import { type Plan, planFor } from './plans.js';
import { runPlan } from './run.js';

let plan: Plan;
try {
  plan = planFor(process.argv.slice(2));
} catch (error) {
  console.error((error as Error).message);
  process.exit(2);
}

const { passed, failed } = await runPlan(plan);
// Exiting also ends the stages that the time limit cut short.
process.stdout.write(`${passed} passed, ${failed} failed\n`, () => process.exit(failed > 0 ? 1 : 0));
