import type { BufferType } from '../../model/format.js';
import { hasQuirk } from '../../model/quirks.js';
import { orNull } from '../../sys/errors/error.js';
import { bufferTypesOf, type Node, queryCapability } from '../capability.js';
import { getFormat } from '../formats/format.js';
import { listInputs } from '../signals/inputs.js';

// What a node needs whose frames come from another program. On any other node these do nothing.

/** A simulated driver has buffers of its own, whichever driver it stands for. */
export function sharesBuffers({ capability, channel }: Node): boolean {
  return hasQuirk(capability, 'sharesBuffers') && channel.handle.renew !== undefined;
}

/** Frees what the driver still keeps for streams that have ended, ours or another program's. */
export async function forgetPastStreams(node: Node): Promise<void> {
  if (sharesBuffers(node) && !node.isStreaming && !node.channel.isClosed) await node.channel.renew();
}

/** Whether the driver says that nothing writes to it, which each version does in its own way. */
export async function lacksWriter({ capability, channel }: Node): Promise<boolean> {
  if (!hasQuirk(capability, 'needsWriter')) return false;
  if (!(await orNull(getFormat(channel, 'VIDEO_CAPTURE'), 'EINVAL'))) return true;
  return (await listInputs(channel)).some(({ status }) => status.includes('NO_SIGNAL'));
}

/** The type that was asked for, or else the node's own: a loopback is an output until another program writes to it. */
export async function typeNow(node: Node, asked: BufferType | undefined): Promise<BufferType | undefined> {
  if (asked !== undefined || !sharesBuffers(node)) return node.typeOrOwn(asked);
  if (node.streams.has('VIDEO_OUTPUT') || (await lacksWriter(node))) return 'VIDEO_OUTPUT';
  return bufferTypesOf(await queryCapability(node.channel))[0];
}
