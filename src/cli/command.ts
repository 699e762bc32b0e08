/** A mistake in the command line, as opposed to a failure of the device. */
export class UsageError extends Error {}

export interface Flag {
  readonly help: string;
  /** What its value is called in the help. A switch has none. */
  readonly value?: string;
  readonly short?: string;
}

export type Flags = Readonly<Record<string, string | boolean | undefined>>;

export interface Command {
  readonly usage: string;
  readonly summary: string;
  readonly flags: Readonly<Record<string, Flag>>;
  run(operands: string[], flags: Flags): Promise<void>;
}

export const jsonFlag = { json: { help: 'print JSON' } };

export function checkOperands(operands: string[], most: number): void {
  if (operands.length > most) throw new UsageError(`unexpected argument '${operands[most]}'`);
}

/** A flag's value as a number of at least `min`. */
export function numberFlag(flags: Flags, name: string, min: number, isWhole = false): number | undefined {
  const text = flags[name];
  if (typeof text !== 'string') return undefined;
  if ((isWhole ? /^\d+$/ : /^\d*\.?\d+$/).test(text) && Number(text) >= min) return Number(text);
  throw new UsageError(`--${name} must be a ${isWhole ? 'whole ' : ''}number from ${min} up, not '${text}'`);
}

/** Aborts on Ctrl-C or SIGTERM, so that a command can stop cleanly. A second signal ends the process. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => controller.abort());
  return controller.signal;
}

/** Runs `work`, and takes its being aborted as a normal end. */
export async function untilAborted(signal: AbortSignal, work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!signal.aborted || error !== signal.reason) throw error;
  }
}
