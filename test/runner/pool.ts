import type { Preparation, Stage } from './stage.js';

export interface PoolWork {
  prepare(preparation: Preparation): Promise<void>;
  run(stage: Stage): Promise<void>;
}

/**
 * Runs every stage, the longest first, on `lanes` lanes. A preparation takes a lane as a stage does, so that unpacking
 * and compiling never starve a running test. Meanwhile the other lanes take stages that do not wait for it.
 */
export async function runPool(stages: readonly Stage[], lanes: number, work: PoolWork): Promise<void> {
  const waiting = stages.toSorted((a, b) => b.seconds - a.seconds);
  const underWay = new Map<string, Promise<void>>();
  const done = new Set<string>();
  const nextNeedOf = (stage: Stage) => stage.needs?.find(({ name }) => !done.has(name));

  async function prepare(need: Preparation): Promise<void> {
    await work.prepare(need);
    done.add(need.name);
    underWay.delete(need.name);
  }

  async function lane(): Promise<void> {
    while (waiting.length > 0) {
      const stage = waiting.find((each) => !underWay.has(nextNeedOf(each)?.name ?? ''));
      const need = stage && nextNeedOf(stage);
      if (!stage) {
        await Promise.race(underWay.values());
      } else if (need) {
        await underWay.set(need.name, prepare(need)).get(need.name);
      } else {
        waiting.splice(waiting.indexOf(stage), 1);
        await work.run(stage);
      }
    }
  }

  await Promise.all(Array.from({ length: lanes }, lane));
}
