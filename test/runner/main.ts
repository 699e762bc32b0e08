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

// While other lanes keep the cores busy, a guest's second processor only waits for the first, at a cost in CPU time.
if (plan.lanes > 1 && plan.stages.length > plan.lanes) process.env.V4L2_VM_CPUS ||= '1';

const { passed, failed } = await runPlan(plan);
// Exiting also ends the stages that the time limit cut short.
process.stdout.write(`${passed} passed, ${failed} failed\n`, () => process.exit(failed > 0 ? 1 : 0));
