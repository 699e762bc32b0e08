import { byId } from './dom.js';

const SHOWN_MS = 4000;

const notice = byId('notice');
let timer: number | undefined;

function dismiss(): void {
  notice.hidden = true;
}

/** Good news goes away by itself. Anything else stays until it is dismissed or replaced. */
export function notify(text: string, tone: 'good' | 'mixed' | 'bad' = 'good'): void {
  clearTimeout(timer);
  notice.hidden = false;
  notice.dataset.tone = tone;
  byId('notice-text').textContent = text;
  if (tone === 'good') timer = setTimeout(dismiss, SHOWN_MS);
}

/** Does `work`, and tells of its failure after the words `failure`. */
export async function attempt(failure: string, work: () => Promise<unknown>): Promise<void> {
  dismiss();
  await work().catch((error: Error) => notify(`${failure}. ${error.message}`, 'bad'));
}

byId('dismiss').addEventListener('click', dismiss);
