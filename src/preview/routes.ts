import type { Controls } from '../device/controls/controls.js';
import type { Feed } from '../device/feed.js';
import { type FeedHandler, mjpegHandler, snapshotHandler } from '../http/index.js';
import { codeOf } from './code.js';
import { HttpRefusal } from './guards.js';
import { files } from './page.generated.js';
import { fileOf } from './pictures.js';
import type { Orders, PictureReport, Restored } from './protocol.js';
import type { PreviewSession } from './session.js';

export interface Answer {
  /** Without one, the status is 204. */
  body?: string | Uint8Array;
  headers?: Record<string, string>;
}

type Query = (session: PreviewSession, parameters: URLSearchParams) => Answer | Promise<Answer>;
type Order = (session: PreviewSession, body: Uint8Array) => Promise<unknown>;

const typed = (type: string, body: string | Uint8Array): Answer => ({ body, headers: { 'content-type': type } });
export const json = (value: unknown): Answer => typed('application/json', `${JSON.stringify(value, null, 2)}\n`);

function wholeNumber(parameters: URLSearchParams, name: string, min: number, otherwise: number): number {
  const text = parameters.get(name);
  if (text === null) return otherwise;
  if (/^\d{1,15}$/.test(text) && Number(text) >= min) return Number(text);
  throw new HttpRefusal(400, `${name} must be a whole number from ${min} up.`);
}

async function picture(session: PreviewSession, parameters: URLSearchParams): Promise<Answer> {
  const [width, height] = [wholeNumber(parameters, 'width', 1, 1e6), wholeNumber(parameters, 'height', 1, 1e6)];
  const newest = await session.watch(wholeNumber(parameters, 'after', 0, 0), wholeNumber(parameters, 'version', 0, 0));
  const reported = (frame?: PictureReport['frame']): Answer['headers'] => ({
    'preview-report': JSON.stringify({ ...session.report, frame }),
  });
  if (!newest) return { headers: reported() };
  const body = await session.jpegOf(newest, { width, height });
  return { body, headers: { 'content-type': 'image/jpeg', ...reported({ number: newest.number }) } };
}

/** Changes many controls, and shows them as they are afterwards even if it fails midway. */
async function changeAll<R>(session: PreviewSession, change: (controls: Controls) => Promise<R>): Promise<R> {
  const { controls } = session.opened;
  try {
    return await change(controls.source);
  } finally {
    await controls.load();
  }
}

/** What a GET can ask for, by its path. */
export const queries = new Map<string, Query>([
  ...files.map(({ path, type, text }): [string, Query] => [path, () => typed(type, text)]),
  ...Object.entries<Query>({
    picture,
    state: (session) => typed('application/json', session.state),
    settings: async (session) => json(await session.opened.controls.source.save()),
    code: async ({ camera, opened, mode }) => json(await codeOf(camera, opened, mode)),
    async snapshot({ feed }) {
      if (feed.status.error) throw feed.status.error;
      const { type, bytes } = await fileOf(await feed.snapshot());
      return typed(type, bytes);
    },
  }),
]);

/** What other programs, such as VLC, can open, by its path. Handlers of one feed share their encodings. */
export const streams = new Map<string, (feed: Feed) => FeedHandler>([
  ['stream.mjpg', mjpegHandler],
  ['snapshot.jpg', snapshotHandler],
]);

/** A body may be any JSON at all, so each field is checked by what uses it. */
function fieldsOf<Path extends keyof Orders>(body: Uint8Array): Partial<Orders[Path]> {
  return Object(JSON.parse(new TextDecoder().decode(body)));
}

/** What a POST can do, by its path. */
export const orders = new Map<string, Order>(
  Object.entries({
    camera: (session, body) => session.selectCamera(fieldsOf<'camera'>(body).id),
    input: (session, body) => session.selectInput(fieldsOf<'input'>(body).index),
    mode: (session, body) => session.selectMode(fieldsOf<'mode'>(body)),
    async control(session, body) {
      const { id, value } = fieldsOf<'control'>(body);
      if (typeof id !== 'number' || typeof value !== 'string') throw new TypeError('Give an id, and a value as text');
      await session.opened.controls.set(id, value);
    },
    reset: (session) => changeAll(session, async (controls) => void (await controls.reset())),
    settings: (session, body) => changeAll<Restored>(session, (controls) => controls.restore(body)),
  } satisfies Record<keyof Orders, Order>),
);
