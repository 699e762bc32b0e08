import type { IncomingMessage, ServerResponse } from 'node:http';
import { isOver, refuse } from './handler.js';

export const CONTENT_TYPE = 'multipart/x-mixed-replace; boundary=frame';
const BOUNDARY = '--frame\r\n';
const PART_TYPE = 'Content-Type: image/jpeg\r\n';

/** How the pictures of a stream are set apart: the text before the first, and before and after each. */
interface Framing {
  readonly opening: string;
  readonly before?: (length: number) => string;
  readonly after: string;
}

/** The boundary goes out right behind each picture, so a client need not wait for the next to know that it is whole. */
const WITH_LENGTH: Framing = {
  opening: BOUNDARY,
  before: (length) => `${PART_TYPE}Content-Length: ${length}\r\n\r\n`,
  after: `\r\n${BOUNDARY}`,
};

/** Chromium draws a picture only once it has the headers of the next. They are sent early, and so have no length. */
const HEADERS_AHEAD: Framing = { opening: `${BOUNDARY}${PART_TYPE}\r\n`, after: `\r\n${BOUNDARY}${PART_TYPE}\r\n` };

/** A script's `fetch()` does not ask for images by name, and may need the lengths. */
const isChromiumImage = ({ headers }: IncomingMessage): boolean =>
  Boolean(headers['user-agent']?.includes('Chrome/') && headers.accept?.includes('image/'));

/** One response that gets picture after picture. It takes the next only when the last has left this process. */
export class Viewer {
  readonly #framing: Framing;
  #isWriting = false;
  #last: Uint8Array | undefined;

  /** `onReady` is called each time that it can take another picture. */
  constructor(
    request: IncomingMessage,
    private readonly response: ServerResponse,
    private readonly onReady: (viewer: Viewer) => void,
  ) {
    this.#framing = isChromiumImage(request) ? HEADERS_AHEAD : WITH_LENGTH;
    response.setHeader('Content-Type', CONTENT_TYPE);
    // Otherwise nginx would collect pictures before it passes them on.
    response.setHeader('X-Accel-Buffering', 'no');
    if (request.httpVersionMajor > 1) return;
    // The body lasts until the connection closes. Chunks would cost time, and simple clients do not read them.
    response.setHeader('Connection', 'close');
    response.removeHeader('Transfer-Encoding');
  }

  get isReady(): boolean {
    return !this.#isWriting;
  }

  /** Sends a picture, unless it has had this one or is still busy with another. */
  offer(jpeg: Uint8Array): void {
    const { response } = this;
    if (this.#isWriting || jpeg === this.#last || isOver(response)) return;
    const { opening, before, after } = this.#framing;
    const head = (this.#last ? '' : opening) + (before?.(jpeg.length) ?? '');
    this.#isWriting = true;
    this.#last = jpeg;
    // Node gathers the writes of one tick into one system call.
    if (head) response.write(head, 'latin1');
    response.write(jpeg);
    response.write(after, this.#onWritten);
  }

  /** Tells a client that has had no picture yet that its stream is there, so that it keeps waiting. */
  confirm(): void {
    if (!this.response.headersSent && !isOver(this.response)) this.response.flushHeaders();
  }

  /** Ends the response. If it has not begun, it says why. */
  end(status: number, reason: unknown): void {
    // A stalled connection would never finish, and would keep its server from closing.
    if (this.#isWriting) this.response.destroy();
    else refuse(this.response, status, reason);
  }

  readonly #onWritten = (error?: Error | null): void => {
    if (error) return;
    this.#isWriting = false;
    this.onReady(this);
  };
}
