/** The stack that each error was made with, since one that passes through several sites names only the outermost. */
const ownStacks = new WeakMap<Error, string>();

/** Anything else that is thrown, such as the reason of a signal, belongs to the user. */
const OUR_ERRORS = ['V4L2Error', 'TypeError', 'RangeError'];

const isFrame = (line: string): boolean => /^\s+at /.test(line);
const isAwaiter = (line: string): boolean => /^\s+at async /.test(line);
const isRuntime = (line: string): boolean => /[( ]node:/.test(line);
const linesOf = ({ stack }: { stack?: unknown }): string[] => (typeof stack === 'string' ? stack.split('\n') : []);

/**
 * Where a call was made or a stream was created. Their errors arise later, on a stack that no longer holds the caller.
 * Making one takes a few microseconds, so a stream makes one for its life and none for a frame.
 */
export class CallSite {
  readonly #trace: { stack?: string } = {};

  constructor() {
    Error.captureStackTrace(this.#trace, CallSite);
  }

  /** Adds this site to the stack of an error, and throws it. */
  readonly rethrow = (error: unknown): never => {
    throw this.#mark(error, []);
  };

  /**
   * Resolve a stream's pending promise with this, in place of rejecting it. The error then also shows the line that
   * awaits that promise, which the engine finds only from inside an async function that the promise has adopted.
   */
  async rejection(error: unknown): Promise<never> {
    // Adoption takes one turn of the microtask queue, and begins after this function's first.
    await undefined;
    await undefined;
    throw this.#mark(error, linesOf(new Error()).filter(isAwaiter));
  }

  #mark(error: unknown, awaiters: string[]): unknown {
    if (!(error instanceof Error) || !OUR_ERRORS.includes(error.name) || typeof error.stack !== 'string') return error;
    const stack = ownStacks.get(error) ?? error.stack;
    ownStacks.set(error, stack);
    const own = linesOf({ stack }).filter((line) => !isFrame(line) || !(isAwaiter(line) || isRuntime(line)));
    const callers = new Set([...awaiters, ...linesOf(this.#trace).filter(isFrame)]);
    Reflect.set(error, 'stack', [...own.filter((line) => !callers.has(line)), ...callers].join('\n'));
    return error;
  }
}

/** The same outcome, with the present caller in the stack of a failure. Call it before the first `await`. */
export function traced<T>(work: Promise<T>): Promise<T> {
  return work.catch(new CallSite().rethrow);
}
