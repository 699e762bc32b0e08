import { type IncomingMessage, ServerResponse } from 'node:http';
import type { Writable } from 'node:stream';
import { isOver, refuse } from './handler.js';
import type { JpegPieces } from './pass-through.js';

export const CONTENT_TYPE = 'multipart/x-mixed-replace; boundary=frame';
const BOUNDARY = '--frame\r\n';
const PART_TYPE = 'Content-Type: image/jpeg\r\n';

/** How the pictures of a stream are set apart: the text before the first, and before and after each. */
interface Framing {
  readonly opening: string;
  readonly before?: (length: number) => string;
  readonly after: Buffer;
}

/** The boundary goes out right behind each picture, so a client need not wait for the next to know that it is whole. */
const WITH_LENGTH: Framing = {
  opening: BOUNDARY,
  before: (length) => `${PART_TYPE}Content-Length: ${length}\r\n\r\n`,
  after: Buffer.from(`\r\n${BOUNDARY}`),
};

/** Chromium draws a picture only once it has the headers of the next. They are sent early, and so have no length. */
const HEADERS_AHEAD: Framing = {
  opening: `${BOUNDARY}${PART_TYPE}\r\n`,
  after: Buffer.from(`\r\n${BOUNDARY}${PART_TYPE}\r\n`),
};

/** A script's `fetch()` does not ask for images by name, and may need the lengths. */
const isChromiumImage = ({ headers }: IncomingMessage): boolean =>
  Boolean(headers['user-agent']?.includes('Chrome/') && headers.accept?.includes('image/'));

/** Sends the headers, and gives where the body goes. That is the socket, which is faster, if nothing stands between. */
function startBody(response: ServerResponse): Writable {
  response.flushHeaders();
  const isBare = response.write === ServerResponse.prototype.write && !response.chunkedEncoding;
  return (isBare && response.socket) || response;
}

/** One response that gets picture after picture. It takes the next only when the last has left this process. */
export class Viewer {
  readonly #framing: Framing;
  #body: Writable | undefined;
  #isWriting = false;
  #last: JpegPieces | undefined;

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
  offer(jpeg: JpegPieces): void {
    const { response } = this;
    if (this.#isWriting || jpeg === this.#last || isOver(response)) return;
    const { opening, before, after } = this.#framing;
    let length = 0;
    for (const piece of jpeg) length += piece.length;
    const head = (this.#last ? '' : opening) + (before?.(length) ?? '');
    this.#isWriting = true;
    this.#last = jpeg;
    this.#body ??= startBody(response);
    const body = this.#body;
    // Corked, the pieces go out in one system call.
    body.cork();
    if (head) body.write(Buffer.from(head, 'latin1'));
    for (const piece of jpeg) body.write(piece);
    body.write(after, this.#onWritten);
    body.uncork();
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
