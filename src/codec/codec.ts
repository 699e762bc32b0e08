import { Controls } from '../device/controls/controls.js';
import type { CodecNode } from './node.js';
import type { CodecStrategy } from './run/strategy.js';
import { type CodecStream, type CodecStreamOptions, ResultStream } from './run/stream.js';

/** What encoders, decoders and converters share. Each runs one stream at a time; for two at once, open it twice. */
export abstract class Codec implements AsyncDisposable {
  /** The node that was opened, such as `'/dev/video11'`. */
  readonly path: string;
  /** The settings of this codec alone. They last from one stream to the next, and can be set while one runs. */
  readonly controls: Controls;
  readonly #node: CodecNode;
  #stream: CodecStream<unknown> | undefined;
  #closing: Promise<void> | undefined;

  /** @internal */
  constructor(node: CodecNode) {
    this.path = node.info.path;
    this.controls = new Controls(node.channel, node.events);
    this.#node = node;
  }

  /** @internal */
  protected run<Item, Result>(
    strategy: CodecStrategy<Item, Result>,
    source: unknown,
    options: CodecStreamOptions,
  ): CodecStream<Result> {
    const { channel } = this.#node;
    const stream: CodecStream<Result> = new ResultStream(this.#node, strategy, source, options, () => {
      if (this.#closing) throw channel.closedError();
      if (this.#stream) throw channel.error('EBUSY', 'this codec is running a stream; end it, or open the codec again');
      this.#stream = stream;
      return () => {
        this.#stream = undefined;
      };
    });
    return stream;
  }

  /** Ends its stream without draining it, and closes the node. It can be called twice. */
  close(): Promise<void> {
    this.#closing ??= Promise.resolve(this.#stream?.close()).then(() => this.#node.channel.close());
    return this.#closing;
  }

  /** Calls `close()`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
