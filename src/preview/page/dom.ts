// Text from a device reaches the page only as text nodes and properties, never as markup.

type Tags = HTMLElementTagNameMap;

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

export function element<Tag extends keyof Tags>(
  tag: Tag,
  properties: Partial<Tags[Tag]> = {},
  ...children: (Node | string)[]
): Tags[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Leaves text that is right alone, so that a screen reader does not say it again. */
export function setText(node: HTMLElement, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}

export type Choice = [value: string, label: string];

/** Leaves options that are right alone, since replacing them would close an open list. */
export function setChoices(select: HTMLSelectElement, choices: Choice[], chosen: string): void {
  const present = Array.from(select.options, ({ value, textContent }) => [value, textContent]);
  if (JSON.stringify(present) !== JSON.stringify(choices)) {
    select.replaceChildren(...choices.map(([value, label]) => new Option(label, value)));
  }
  if (select.value !== chosen) select.value = chosen;
}

export function rateText(fps: number, digits = 2): string {
  return `${Number(fps.toFixed(digits))} fps`;
}
