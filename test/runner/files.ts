import { readdirSync } from 'node:fs';
import { join } from 'node:path';

/** The test files under `folder` whose name there contains one of `filters`; with no filters, all of them. */
export function findTests(folder: string, filters: readonly string[]): string[] {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.test.ts'))
    .filter((file) => filters.length === 0 || filters.some((filter) => file.includes(filter)))
    .sort()
    .map((file) => join(folder, file));
}
