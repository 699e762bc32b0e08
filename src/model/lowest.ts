/** The item whose first score is lowest. The second score settles a tie, and so on; at the last, the earlier item wins. */
export function lowest<T>(items: readonly T[], scoresOf: (item: T) => readonly number[]): T | undefined {
  let best: { item: T; scores: readonly number[] } | undefined;
  for (const item of items) {
    const scores = scoresOf(item);
    const at = scores.findIndex((score, index) => score !== best?.scores[index]);
    if (!best || (at >= 0 && (scores[at] as number) < (best.scores[at] as number))) best = { item, scores };
  }
  return best?.item;
}
