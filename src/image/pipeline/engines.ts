import { libyuvEngine } from '../libyuv/engine.js';
import { referenceEngine } from '../reference/engine.js';
import { vectorEngine } from '../vector/engine.js';
import type { Engine } from './engine.js';

/** The fastest first. The last declines nothing. */
export const engines: readonly Engine[] = [libyuvEngine, vectorEngine, referenceEngine];

/** What the first engine that does not decline gives. */
export function fromEngines<T>(ask: (engine: Engine) => T | undefined): T {
  let answer: T | undefined;
  for (const engine of engines) answer ??= ask(engine);
  return answer as T;
}
