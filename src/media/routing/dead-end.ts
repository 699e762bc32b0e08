/** Why some formats lead nowhere. Of many, the one that got furthest tells the user most. */
export class DeadEnd {
  constructor(
    readonly reason: string,
    readonly progress: number,
  ) {}
}

/** The outcome of the first choice that is no dead end. */
export async function firstToWork<Choice, T>(
  choices: Iterable<Choice> | AsyncIterable<Choice>,
  attempt: (choice: Choice) => Promise<T>,
): Promise<T> {
  let furthest: DeadEnd | undefined;
  for await (const choice of choices) {
    try {
      return await attempt(choice);
    } catch (failure) {
      if (!(failure instanceof DeadEnd)) throw failure;
      if (!furthest || failure.progress > furthest.progress) furthest = failure;
    }
  }
  throw furthest;
}
