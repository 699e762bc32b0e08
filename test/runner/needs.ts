/** The preparations that several kinds of stage share. */
import { fetchRuntime, type GuestName, guestObstacle, type Runtime } from '../vm/index.js';
import { fetchTool, type Tool } from '../vm/runtimes.js';
import type { Preparation } from './stage.js';

export const guestNeed = (guest: GuestName): Preparation => ({
  name: `the guest ${guest}`,
  run: () => guestObstacle(guest),
});

export const runtimeNeed = (runtime: Runtime): Preparation => ({ name: runtime, run: () => fetchRuntime(runtime) });

export const toolNeed = (tool: Tool): Preparation => ({ name: tool, run: () => fetchTool(tool) });
