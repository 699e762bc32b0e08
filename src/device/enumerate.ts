import { toJson } from '../model/json.js';
import { hasCode } from '../sys/errors/error.js';

/** Far more entries than any real list has. It stops a driver that never says that its list is over. */
export const MAX_ENTRIES = 4096;

/** The codes with which a driver ends a list, or says that it has none, or none for this input. */
export const NOTHING_THERE = ['EINVAL', 'ENOTTY', 'ENODATA'];

/** Asks for entries 0, 1, 2... until the list ends. An entry that repeats is given once. */
export async function enumerate<T extends object>(
  entryAt: (index: number) => T | Promise<T>,
  isLast?: (entry: T) => boolean,
): Promise<T[]> {
  const entries = new Map<string, T>();
  try {
    for (let index = 0; index < MAX_ENTRIES; index++) {
      const entry = await entryAt(index);
      const identity = JSON.stringify(toJson(entry));
      if (!entries.has(identity)) entries.set(identity, entry);
      if (isLast?.(entry)) break;
    }
  } catch (error) {
    if (!hasCode(error, ...NOTHING_THERE)) throw error;
  }
  return [...entries.values()];
}
