import { orNull } from '../../sys/errors/error.js';
import { V4L2_EVENT_EOS, V4L2_EVENT_SOURCE_CHANGE } from '../../uapi/videodev2/events.js';
import { VIDIOC_SUBSCRIBE_EVENT, VIDIOC_UNSUBSCRIBE_EVENT } from '../../uapi/videodev2/ioctls.js';
import type { CodecNode } from '../node.js';
import { UNSUPPORTED } from '../setup.js';

/** The events of a running codec. They come through the node's hub, which `controls.watch()` reads too. */
export class CodecEvents {
  hasSourceChanged = false;
  hasStreamEnded = false;
  readonly #granted: number[] = [];
  readonly #stopListening: () => void;

  constructor(
    private readonly node: CodecNode,
    onEvent: () => void,
  ) {
    this.#stopListening = node.events.overhear((type) => {
      if (type === V4L2_EVENT_SOURCE_CHANGE) this.hasSourceChanged = true;
      if (type === V4L2_EVENT_EOS) this.hasStreamEnded = true;
      onEvent();
    });
  }

  get tellsOfSourceChanges(): boolean {
    return this.#granted.includes(V4L2_EVENT_SOURCE_CHANGE);
  }

  async subscribe(): Promise<void> {
    const { channel, info } = this.node;
    for (const type of info.kind === 'decoder' ? [V4L2_EVENT_EOS, V4L2_EVENT_SOURCE_CHANGE] : [V4L2_EVENT_EOS]) {
      if (await orNull(channel.call(VIDIOC_SUBSCRIBE_EVENT, { type }), ...UNSUPPORTED)) this.#granted.push(type);
    }
  }

  /** Takes the events that wait in the kernel, and tells whether there were any. */
  read(): boolean {
    return this.#granted.length > 0 && this.node.events.dispatch();
  }

  /** Also drops the events that have not been read, so that the next stream starts with none. */
  async close(): Promise<void> {
    this.#stopListening();
    for (const type of this.#granted.splice(0)) await this.node.channel.send(VIDIOC_UNSUBSCRIBE_EVENT, { type });
  }
}
