import { Meter } from '../meter.js';
import type { PictureReport } from '../protocol.js';
import { ask, store, Unreachable } from './api.js';
import { byId, rateText, setText } from './dom.js';
import { showCondition } from './status.js';

const RETRY_MS = 1000;
/** The server answers within a second, so this long a wait means a dead link. */
const ANSWER_MS = 30_000;
const FIGURES_MS = 500;
/** Below this share of the camera's rate, the rate on screen is worth a mention. */
const NOTABLY_SLOWER = 0.8;
/** How long a picture should take to arrive, on a link that is too slow for it at full size. */
const TRAVEL_MS = 250;

const stage = byId('stage');
const canvas = byId<HTMLCanvasElement>('picture');
const context = canvas.getContext('2d', { alpha: false }) as CanvasRenderingContext2D;
const meter = new Meter();
let drawn = 0;
let figuresDue = 0;

function resize(width: number, height: number): void {
  if (canvas.width === width && canvas.height === height) return;
  Object.assign(canvas, { width, height });
  stage.style.setProperty('--shape', `${width} / ${height}`);
}

async function draw(jpeg: ArrayBuffer, number: number): Promise<void> {
  // A frame that is damaged inside leaves the one before it on show.
  const bitmap = await createImageBitmap(new Blob([jpeg], { type: 'image/jpeg' })).catch(() => undefined);
  if (!bitmap) return;
  resize(bitmap.width, bitmap.height);
  context.drawImage(bitmap, 0, 0);
  bitmap.close();
  canvas.dataset.frame = String(number);
  meter.record(++drawn);
}

function showFigures({ fps, dropped }: PictureReport): void {
  if (performance.now() < figuresDue) return;
  figuresDue = performance.now() + FIGURES_MS;
  const shown = meter.perSecond;
  const slower = shown > 0 && shown < fps * NOTABLY_SLOWER ? ` (${Math.ceil(shown)} shown)` : '';
  setText(byId('rate'), rateText(fps, 1) + slower);
  setText(byId('drops'), `${dropped} dropped`);
}

/** The share of the screen's size to ask for next. A slow link gets smaller pictures, unless they are the camera's own JPEG. */
function nextScale(scale: number, travelMs: number): number {
  if (travelMs > TRAVEL_MS * 2) return Math.max(0.05, scale * Math.sqrt(TRAVEL_MS / travelMs));
  return travelMs < TRAVEL_MS / 2 ? Math.min(1, scale * 1.25) : scale;
}

const nextVisibility = (): Promise<unknown> =>
  new Promise((resolve) => document.addEventListener('visibilitychange', resolve, { once: true }));

/**
 * Asks for one picture after another, each the newest that there is. A hidden tab stops asking, which lets the camera
 * stop. No request stays open for long, so any number of tabs can share a browser's six connections.
 */
export async function watch(): Promise<never> {
  let [after, version, scale] = [0, 0, 1];
  let drawing = Promise.resolve();
  const inPixels = (length: number): number => Math.max(1, Math.round(length * devicePixelRatio * scale));
  for (;;) {
    while (document.hidden) await nextVisibility();
    try {
      const box = `width=${inPixels(stage.clientWidth)}&height=${inPixels(stage.clientHeight)}`;
      const signal = AbortSignal.timeout(ANSWER_MS);
      const response = await ask(`picture?after=${after}&version=${version}&${box}`, { signal });
      const started = performance.now();
      const body = await response.arrayBuffer();
      const report: PictureReport = JSON.parse(response.headers.get('preview-report') ?? '');
      if (report.version !== version) void store.refresh();
      version = report.version;
      showFigures(report);
      if (!report.frame) continue;
      after = report.frame.number;
      scale = nextScale(scale, performance.now() - started);
      // The next picture travels while this one is decoded.
      await drawing;
      drawing = draw(body, after);
    } catch (error) {
      showCondition(error instanceof Unreachable ? 'offline' : 'failed', (error as Error).message);
      version = 0;
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
}
