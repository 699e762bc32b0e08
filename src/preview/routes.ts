import type { Controls } from '../index.js';
import { codeOf } from './code.js';
import { Refusal } from './guards.js';
import { files } from './page.generated.js';
import type { Orders, Report, Restored } from './protocol.js';
import type { Studio } from './studio.js';

export interface Answer {
  /** Without one, the status is 204. */
  body?: string | Uint8Array;
  headers?: Record<string, string>;
}

type Query = (studio: Studio, parameters: URLSearchParams) => Answer | Promise<Answer>;
type Order = (studio: Studio, body: Uint8Array) => Promise<unknown>;

const typed = (type: string, body: string | Uint8Array): Answer => ({ body, headers: { 'content-type': type } });
export const json = (value: unknown): Answer => typed('application/json', `${JSON.stringify(value, null, 2)}\n`);

function wholeNumber(parameters: URLSearchParams, name: string, min: number, otherwise: number): number {
  const text = parameters.get(name);
  if (text === null) return otherwise;
  if (/^\d{1,15}$/.test(text) && Number(text) >= min) return Number(text);
  throw new Refusal(400, `${name} must be a whole number from ${min} up.`);
}

async function picture(studio: Studio, parameters: URLSearchParams): Promise<Answer> {
  const [width, height] = [wholeNumber(parameters, 'width', 1, 1e6), wholeNumber(parameters, 'height', 1, 1e6)];
  const newest = await studio.watch(wholeNumber(parameters, 'after', 0, 0), wholeNumber(parameters, 'version', 0, 0));
  const reported = (frame?: Report['frame']): Answer['headers'] => ({
    'preview-report': JSON.stringify({ ...studio.report, frame }),
  });
  if (!newest) return { headers: reported() };
  const { type, bytes, ...size } = await newest.within({ width, height });
  return { body: bytes, headers: { 'content-type': type, ...reported({ number: newest.number, ...size }) } };
}

/** Changes many controls, and shows them as they are afterwards even if it fails midway. */
async function changeAll<R>(studio: Studio, change: (controls: Controls) => Promise<R>): Promise<R> {
  const { controls } = studio.scene.rig;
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
    state: (studio) => typed('application/json', studio.state),
    settings: async (studio) => json(await studio.scene.rig.controls.source.save()),
    code: async ({ scene }) => json(await codeOf(scene.camera, scene.rig, scene.mode)),
    async snapshot(studio) {
      const { type, bytes } = await (await studio.snapshot()).file();
      return typed(type, bytes);
    },
  }),
]);

/** A body may be any JSON at all, so each field is checked by what uses it. */
function fieldsOf<Path extends keyof Orders>(body: Uint8Array): Partial<Orders[Path]> {
  return Object(JSON.parse(new TextDecoder().decode(body)));
}

/** What a POST can do, by its path. */
export const orders = new Map<string, Order>(
  Object.entries({
    camera: (studio, body) => studio.selectCamera(fieldsOf<'camera'>(body).id),
    input: (studio, body) => studio.selectInput(fieldsOf<'input'>(body).index),
    mode: (studio, body) => studio.selectMode(fieldsOf<'mode'>(body)),
    async control(studio, body) {
      const { id, value } = fieldsOf<'control'>(body);
      if (typeof id !== 'number' || typeof value !== 'string') throw new TypeError('Give an id, and a value as text');
      await studio.scene.rig.controls.set(id, value);
    },
    reset: (studio) => changeAll(studio, async (controls) => void (await controls.reset())),
    settings: (studio, body) => changeAll<Restored>(studio, (controls) => controls.restore(body)),
  } satisfies Record<keyof Orders, Order>),
);
