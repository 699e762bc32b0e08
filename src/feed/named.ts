/** Those named `text` in any case, or else those whose name contains it. */
export function named<T>(items: readonly T[], nameOf: (item: T) => string, text: string): T[] {
  const lower = text.toLowerCase();
  const whole = items.find((item) => nameOf(item).toLowerCase() === lower);
  return whole === undefined ? items.filter((item) => nameOf(item).toLowerCase().includes(lower)) : [whole];
}
