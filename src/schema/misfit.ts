import { inspect } from 'node:util';

/** A value that does not fit its type. It gathers the path of its field on the way up to `encode`. */
export class Misfit {
  path = '';

  constructor(
    readonly kind: TypeErrorConstructor | RangeErrorConstructor,
    readonly problem: string,
  ) {}

  toError(): Error {
    return new this.kind(`${this.path.replace(/^\./, '') || 'The argument'} ${this.problem}`);
  }
}

/** Notes that a failure happened inside `step`, such as `.width` or `[2]`. */
export function within(step: string, failure: unknown): unknown {
  if (failure instanceof Misfit) failure.path = step + failure.path;
  return failure;
}

/** Any value as one short line with no control characters, for a message. */
export function show(value: unknown): string {
  return inspect(value, { depth: 0, maxArrayLength: 4, maxStringLength: 60, breakLength: Infinity, compact: true });
}

export function wrongType(expected: string, value: unknown): Misfit {
  return new Misfit(TypeError, `must be ${expected}, not ${show(value)}`);
}
