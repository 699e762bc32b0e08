import { abiNamed } from '../../schema/abi.js';
import { decodeWith, encodeWith } from '../../schema/coding.js';
import type { Decoded, Encodable, Request, Type } from '../../schema/index.js';
import type { Pointees } from '../../schema/pointees.js';
import { requestNumber } from '../../schema/request.js';
import { ENOTTY, errnoOf } from '../../sys/errors/errno.js';

/** A simulated driver has this ABI on every host. */
export const virtualAbi = abiNamed('x64');

/** One opening of a device. Its identity decides who owns a queue and who gets an event. */
export type File = object;

/** Thrown by an answer to fail its ioctl. A few ioctls give their argument back even then. */
export class Refusal {
  constructor(
    readonly code: string,
    readonly argument?: unknown,
  ) {}
}

export function refuse(code: string): never {
  throw new Refusal(code);
}

export function clamp(value: number, min: number, max: number): number {
  return Math.max(min, Math.min(value, max));
}

/** The ioctls that a simulated driver knows. Each is decoded from, and answered in, the kernel's struct bytes. */
export class Answers {
  readonly #answers = new Map<number, { type: Type; answer(argument: unknown, file: File): unknown }>();

  /** `answer` gives the new argument, or nothing to leave it as it is. */
  on<T extends Type>(
    request: Request<T>,
    answer: (argument: Decoded<T>, file: File) => Encodable<T> | undefined,
  ): void {
    this.#answers.set(requestNumber(request, virtualAbi), { type: request.type, answer });
  }

  /** Has `check` run ahead of the answer to a request, if there is one. */
  before(request: Request<Type>, check: (file: File) => void): void {
    const known = this.#answers.get(requestNumber(request, virtualAbi));
    if (!known) return;
    const { answer } = known;
    known.answer = (argument, file) => {
      check(file);
      return answer(argument, file);
    };
  }

  /** Gives 0 or an error number. */
  run(file: File, request: number, bytes: Uint8Array, pointees: Pointees): number {
    const known = this.#answers.get(request);
    if (!known) return ENOTTY;
    let errno = 0;
    let result: unknown;
    try {
      result = known.answer(decodeWith(known.type, bytes, virtualAbi, pointees), file);
    } catch (failure) {
      if (!(failure instanceof Refusal)) throw failure;
      errno = errnoOf(failure.code);
      result = failure.argument;
    }
    if (result !== undefined) bytes.set(encodeWith(known.type, result, virtualAbi, pointees));
    return errno;
  }
}
