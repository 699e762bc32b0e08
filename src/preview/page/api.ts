import type { Orders, State } from '../protocol.js';

/** The server is gone, or is a later one that has another token. */
export class Unreachable extends Error {}

/** Fetches a path below the page's own, and so with its token. A refusal is thrown in the server's words. */
export async function ask(path: string, init?: RequestInit): Promise<Response> {
  const response = await fetch(path, init).catch(() => undefined);
  if (!response || response.status === 403) throw new Unreachable('The preview has stopped.');
  if (!response.ok) throw new Error(await response.text());
  return response;
}

export async function askJson<T>(path: string): Promise<T> {
  return (await ask(path)).json();
}

export function order<Path extends keyof Orders>(path: Path, body: Orders[Path]): Promise<Response> {
  return ask(path, { method: 'POST', body: body instanceof Blob ? body : JSON.stringify(body) });
}

/** The state, as last read from the server. */
class Store {
  state: State | undefined;
  readonly #views: ((state: State) => void)[] = [];
  #current: Promise<void> = Promise.resolve();
  #next: Promise<void> | undefined;

  /** Resolves with a state from after the call. Calls made while one is under way share the next. */
  refresh(): Promise<void> {
    this.#next ??= this.#current.then(() => {
      this.#next = undefined;
      this.#current = this.#read();
      return this.#current;
    });
    return this.#next;
  }

  /** Calls `draw` after each change. */
  subscribe(draw: (state: State) => void): void {
    this.#views.push(draw);
  }

  redraw(): void {
    for (const draw of this.#views) if (this.state) draw(this.state);
  }

  async #read(): Promise<void> {
    // The viewer notices a lost server, says so, and asks again when it is back.
    const state = await askJson<State>('state').catch(() => undefined);
    if (!state) return;
    this.state = state;
    this.redraw();
  }
}

export const store = new Store();

/**
 * Sends one change at a time, and of those that wait only the newest for each key. So a drag or a held arrow key never
 * builds a backlog, however slow the camera is.
 */
export class Outbox<Key> {
  readonly #waiting = new Map<Key, () => Promise<void>>();
  readonly #unsettled = new Set<Key>();

  /** Whether the state may still be from before the user's last change, which it must then not undo. */
  holds(key: Key): boolean {
    return this.#unsettled.has(key);
  }

  /** `send` must not reject. */
  put(key: Key, send: () => Promise<void>): void {
    const isIdle = this.#unsettled.size === 0;
    this.#waiting.set(key, send);
    this.#unsettled.add(key);
    if (isIdle) void this.#flush();
  }

  async #flush(): Promise<void> {
    while (this.#waiting.size > 0) {
      for (const [key, send] of this.#waiting) {
        this.#waiting.delete(key);
        await send();
      }
      await store.refresh();
    }
    this.#unsettled.clear();
    store.redraw();
  }
}
