import { Meter } from '../meter.js';
import type { Report } from '../protocol.js';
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

type FrameFacts = NonNullable<Report['frame']>;

const stage = byId('stage');
const canvas = byId<HTMLCanvasElement>('picture');
const context = canvas.getContext('2d', { alpha: false }) as CanvasRenderingContext2D;
const meter = new Meter();
let drawn = 0;
let figuresDue = 0;
let pixels: ImageData | undefined;

function resize(width: number, height: number): void {
  if (canvas.width === width && canvas.height === height) return;
  Object.assign(canvas, { width, height });
  stage.style.setProperty('--shape', `${width} / ${height}`);
}

function drawRgb(rgb: Uint8Array, { width, height }: FrameFacts): void {
  if (pixels?.width !== width || pixels.height !== height) pixels = new ImageData(width, height);
  const { data } = pixels;
  for (let from = 0, to = 0; to < data.length; ) {
    data[to++] = rgb[from++] as number;
    data[to++] = rgb[from++] as number;
    data[to++] = rgb[from++] as number;
    data[to++] = 255;
  }
  resize(width, height);
  context.putImageData(pixels, 0, 0);
}

async function draw(body: ArrayBuffer, type: string | null, frame: FrameFacts): Promise<void> {
  if (type === 'image/jpeg') {
    // A frame that is damaged inside leaves the one before it on show.
    const bitmap = await createImageBitmap(new Blob([body], { type })).catch(() => undefined);
    if (!bitmap) return;
    resize(bitmap.width, bitmap.height);
    context.drawImage(bitmap, 0, 0);
    bitmap.close();
  } else {
    drawRgb(new Uint8Array(body), frame);
  }
  canvas.dataset.frame = String(frame.number);
  meter.record(++drawn);
}

function showFigures({ fps, dropped }: Report): void {
  if (performance.now() < figuresDue) return;
  figuresDue = performance.now() + FIGURES_MS;
  const shown = meter.perSecond;
  const slower = shown > 0 && shown < fps * NOTABLY_SLOWER ? ` (${Math.ceil(shown)} shown)` : '';
  setText(byId('rate'), rateText(fps, 1) + slower);
  setText(byId('drops'), `${dropped} dropped`);
}

/** The share of the screen's size to ask for next. Raw pictures are heavy, so a slow link gets smaller ones. */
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
      const report: Report = JSON.parse(response.headers.get('preview-report') ?? '');
      if (report.version !== version) void store.refresh();
      version = report.version;
      showFigures(report);
      if (!report.frame) continue;
      after = report.frame.number;
      scale = nextScale(scale, performance.now() - started);
      // The next picture travels while this one is decoded.
      await drawing;
      drawing = draw(body, response.headers.get('content-type'), report.frame);
    } catch (error) {
      showCondition(error instanceof Unreachable ? 'offline' : 'failed', (error as Error).message);
      version = 0;
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
}
