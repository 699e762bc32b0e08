/** What the runner prints: each stage's output, and the summary. */
import { readFileSync } from 'node:fs';
import type { Stage } from './stage.js';
import { sum, type Tally } from './tally.js';

export interface Outcome {
  stage: Stage;
  tally: Tally;
  seconds: number;
  /** Empty if it was printed as it came. */
  output: string;
}

/** node:test ends each process's report with its totals, which the summary replaces. */
const TOTALS = /^ℹ (tests|suites|pass|fail|cancelled|skipped|todo|duration_ms) [\d.]+\n/gm;

const CAUSE_LINES = 8;

export function printOutput(heading: string, output: string): void {
  console.log(`\n== ${heading} ==\n${output.replace(TOTALS, '').trimEnd()}`);
}

/** The CPU time of this process and of all that it has waited for, where the system tells it. */
function cpuSeconds(): number | undefined {
  if (process.platform !== 'linux') return undefined;
  const ticks = readFileSync('/proc/self/stat', 'utf8').split(') ').at(-1)?.split(' ').slice(11, 15) ?? [];
  return ticks.reduce((total, count) => total + Number(count), 0) / 100;
}

export function printSummary(outcomes: readonly Outcome[], preparing: number): void {
  const groupOf = ({ stage }: Outcome) => stage.group ?? stage.name;
  const groups = [...new Set(outcomes.map(groupOf))].sort();
  const width = Math.max(...groups.map((group) => group.length));
  console.log();
  for (const group of groups) {
    const members = outcomes.filter((outcome) => groupOf(outcome) === group);
    const { passed, failed, skipped } = sum(members.map(({ tally }) => tally));
    const seconds = Math.round(members.reduce((total, member) => total + member.seconds, 0));
    console.log(`${group.padEnd(width)}  pass ${passed}  fail ${failed}  skip ${skipped}  ${seconds} s`);
  }
  const cpu = cpuSeconds();
  const cost = cpu === undefined ? '' : ` and ${Math.round(cpu)} s of CPU time`;
  console.log(
    `It took ${Math.round(process.uptime())} s${cost}. Fetching and compiling took ${Math.round(preparing)} s.`,
  );
  for (const { stage, tally, output } of outcomes) {
    if (tally.failed > 0) console.log([`FAILED: ${stage.name}`, ...causeIn(output)].join('\n    '));
  }
}

/** The few lines of a stage's output that say most about its failure, for a reader who sees only the end of the log. */
function causeIn(output: string): string[] {
  const lines = output.split('\n').filter((line) => line.trim() !== '');
  const failures = lines.indexOf('✖ failing tests:');
  return failures < 0 ? lines.slice(-CAUSE_LINES) : lines.slice(failures + 1, failures + 1 + CAUSE_LINES);
}
