/** Why a choice of formats does not get through a link. `progress` is that link's place on the path. */
export class FormatMismatch {
  constructor(
    readonly reason: string,
    readonly progress: number,
  ) {}
}

/** The outcome of the first choice that works. If none does, it throws the mismatch that got furthest. */
export async function firstToWork<Choice, T>(
  choices: Iterable<Choice> | AsyncIterable<Choice>,
  attempt: (choice: Choice) => Promise<T>,
): Promise<T> {
  let furthest: FormatMismatch | undefined;
  for await (const choice of choices) {
    try {
      return await attempt(choice);
    } catch (failure) {
      if (!(failure instanceof FormatMismatch)) throw failure;
      if (!furthest || failure.progress > furthest.progress) furthest = failure;
    }
  }
  throw furthest;
}
