/** Longer text is cut before it is compared, so that a huge one costs no more. */
const MAX_COMPARED = 64;

function editDistance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, at) => at);
  for (const [line, letter] of [...from].entries()) {
    const next = [line + 1];
    for (let at = 0; at < to.length; at++) {
      const [replace = 0, remove = 0] = row.slice(at, at + 2);
      next.push(Math.min(replace + Number(letter !== to[at]), remove + 1, (next[at] as number) + 1));
    }
    row = next;
  }
  return row[to.length] as number;
}

/** The word that was most likely meant, if one is at most `maxEdits` edits away or contains what was typed. */
export function nearestWord(text: string, words: Iterable<string>, maxEdits = Infinity): string | undefined {
  const typed = text.slice(0, MAX_COMPARED).toLowerCase();
  let best: { word: string; cost: number } | undefined;
  for (const word of words) {
    const lower = word.toLowerCase();
    // Part of a long word is a better guess than a short word that happens to need few edits.
    const cost = lower.includes(typed) ? lower.length / MAX_COMPARED : editDistance(typed, lower);
    if (cost <= maxEdits && cost < (best?.cost ?? Infinity)) best = { word, cost };
  }
  return best?.word;
}

/** The end of a message about an unknown word: a question if a known word is close to it, and otherwise nothing. */
export function suggestion(text: string, words: Iterable<string>, prefix = ''): string {
  const word = text.length < 3 ? undefined : nearestWord(text, words, text.length < 5 ? 1 : 2);
  return word === undefined ? '' : `; did you mean '${prefix}${word}'?`;
}
