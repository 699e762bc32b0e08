import type { Code, Restored, State } from '../protocol.js';
import { ask, askJson, order, store } from './api.js';
import { byId, element } from './dom.js';
import { attempt, notify } from './notice.js';

const COPIED_MS = 1500;
const EXTENSIONS: Record<string, string> = { 'image/jpeg': 'jpg', 'image/png': 'png', 'application/json': 'json' };

const dialog = byId<HTMLDialogElement>('code');
const file = byId<HTMLInputElement>('file');

const counted = (count: number): string => `${count} ${count === 1 ? 'control' : 'controls'}`;

function onClick(id: string, failure: string, work: () => Promise<unknown>): void {
  byId(id).addEventListener('click', () => attempt(failure, work));
}

/** Such as `snapshot-2031-04-09-153000.jpg`, in local time. */
async function download(path: 'snapshot' | 'settings'): Promise<void> {
  const blob = await (await ask(path)).blob();
  const local = new Date(Date.now() - new Date().getTimezoneOffset() * 60_000).toISOString();
  const time = local.slice(0, 19).replace('T', '-').replaceAll(':', '');
  const href = URL.createObjectURL(blob);
  element('a', { href, download: `${path}-${time}.${EXTENSIONS[blob.type]}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function load(chosen: File): Promise<void> {
  const { restored, skipped }: Restored = await (await order('settings', chosen)).json();
  const lines = skipped.map(({ key, reason }) => `Skipped ${key}: ${reason}`);
  notify([`Restored ${counted(restored.length)}.`, ...lines].join('\n'), lines.length > 0 ? 'mixed' : 'good');
}

async function showCode(): Promise<void> {
  const { typescript, shell } = await askJson<Code>('code');
  byId('typescript').textContent = typescript;
  byId('shell').textContent = shell;
  byId('shell-section').hidden = shell === '';
  dialog.showModal();
}

/** The clipboard API is missing from a page that comes over plain HTTP from another machine. */
async function copy(block: HTMLElement): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(block.textContent ?? '');
    return true;
  } catch {
    getSelection()?.selectAllChildren(block);
    return document.execCommand('copy');
  }
}

export function drawActions({ status, controls, mode }: State): void {
  const enable = (id: string, isEnabled: boolean): void => {
    byId<HTMLButtonElement>(id).disabled = !isEnabled;
  };
  enable('snapshot', status === 'live' || status === 'starting');
  enable('show-code', mode !== null || controls.length > 0);
  for (const id of ['save', 'load', 'reset']) enable(id, controls.length > 0);
}

onClick('snapshot', 'No snapshot was taken', () => download('snapshot'));
onClick('save', 'The settings were not saved', () => download('settings'));
onClick('show-code', 'There is no code to show', showCode);
onClick('reset', 'The controls were not reset', async () => {
  await order('reset', {});
  await store.refresh();
  notify('The controls are back at their defaults.');
});
byId('load').addEventListener('click', () => file.click());
file.addEventListener('change', async () => {
  const [chosen] = file.files ?? [];
  if (chosen) await attempt(`${chosen.name} was not loaded`, () => load(chosen));
  // Otherwise the same file could not be chosen twice running.
  file.value = '';
});

byId('close-code').addEventListener('click', () => dialog.close());
for (const id of ['typescript', 'shell']) {
  const button = byId(`copy-${id}`);
  const label = button.textContent;
  button.addEventListener('click', async () => {
    button.textContent = (await copy(byId(id))) ? 'Copied' : 'Press Ctrl-C';
    setTimeout(() => button.replaceChildren(label ?? ''), COPIED_MS);
  });
}
