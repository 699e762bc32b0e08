import { connect } from '../device/connect.js';
import { kindOf } from '../device/discovery/kind.js';
import { type Host, listDevicesOn, thisHost } from '../device/discovery/list.js';
import { show } from '../schema/misfit.js';
import { hasCode, V4L2Error } from '../sys/errors/error.js';
import { type CodecInfo, type CodecKind, type CodecNode, inspectCodec, STATELESS } from './node.js';

/** The node that a caller needs, and what to make of it. */
export interface CodecRequest<C> {
  readonly kind: Exclude<CodecKind, 'stateless-decoder'>;
  readonly path: string | undefined;
  /** Formats that the node must list. */
  readonly from?: string;
  readonly to?: string;
  /** Nodes that list this format are tried before the others. */
  readonly preferredFrom?: string;
  /** Fails if the node will not do after all. */
  adopt(node: CodecNode): Promise<C>;
}

/** Opens a node for `use`, and closes it if that fails. */
async function withNode<T>(host: Host, path: string, use: (node: CodecNode) => Promise<T>): Promise<T> {
  const [channel, capability] = await connect(await host.open(path));
  try {
    if (kindOf(capability) !== 'codec') {
      const reason = `this is a node of the kind ${kindOf(capability)}, not a codec; \`npx v4l2 list\` shows the codecs`;
      throw channel.error('EINVAL', reason, { syscall: 'open' });
    }
    return await use(await inspectCodec(channel, capability));
  } catch (error) {
    await channel.close();
    throw error;
  }
}

/** The codecs, and why the first node that may be one could not be asked. */
export async function surveyCodecs(host: Host): Promise<{ codecs: CodecInfo[]; obstacle?: V4L2Error }> {
  const codecs: CodecInfo[] = [];
  const failures: unknown[] = [];
  for (const { path, kind, error } of await listDevicesOn(host)) {
    if (kind === 'unknown') failures.push(error);
    if (kind !== 'codec') continue;
    try {
      codecs.push(await withNode(host, path, ({ channel, info }) => channel.close().then(() => info)));
    } catch (failure) {
      if (!(failure instanceof V4L2Error)) throw failure;
      failures.push(failure);
    }
  }
  return { codecs, obstacle: failures.find((failure) => hasCode(failure, 'EACCES', 'EPERM', 'EMFILE', 'EBUSY')) };
}

/**
 * Lists every encoder, decoder and converter that this process may open, with the formats on each side.
 *
 * @example
 * ```js
 * for (const { path, kind, from, to } of await listCodecs()) console.log(path, kind, from, to);
 * ```
 */
export async function listCodecs(): Promise<CodecInfo[]> {
  return (await surveyCodecs(thisHost)).codecs;
}

function statelessError(path: string): V4L2Error {
  const reason =
    'this decoder is stateless: it needs a program that parses the stream and sends each frame with its parameters, ' +
    'which v4l2-ffi does not do; use GStreamer (v4l2codecs), or a stateful decoder';
  return new V4L2Error({ code: 'ENOTSUP', syscall: 'open', path, reason });
}

function nothingFound({ kind, from, to }: CodecRequest<unknown>, ofKind: CodecInfo[]): V4L2Error {
  const offered = (side: 'from' | 'to'): string => [...new Set(ofKind.flatMap((info) => info[side]))].join(', ');
  const job = (takes?: string, gives?: string): string =>
    [from && `from ${takes}`, to && `to ${gives}`].filter(Boolean).join(' ');
  const others = ofKind.length > 0 ? `those here go ${job(offered('from'), offered('to'))}` : 'this machine has none';
  return new V4L2Error({ code: 'ENOENT', syscall: 'open', reason: `no ${kind} ${job(from, to)} was found; ${others}` });
}

/** Opens the node that was named, or else the first that can do the job. */
export async function openCodec<C>(host: Host, wanted: CodecRequest<C>): Promise<C> {
  const { kind, path, from, to } = wanted;
  const adopt = (node: CodecNode): Promise<C> => {
    if (node.info.kind === kind) return wanted.adopt(node);
    if (node.info.kind === 'stateless-decoder' && kind === 'decoder') throw statelessError(node.info.path);
    const reason = `this node is of the kind ${node.info.kind}, not ${kind}; leave the path out to have one found`;
    throw node.channel.error('EINVAL', reason, { syscall: 'open' });
  };
  if (path !== undefined) {
    if (typeof path === 'string' && path !== '' && !path.includes('\0')) return withNode(host, path, adopt);
    throw new TypeError(`path must be the path of a device node, such as '/dev/video11', not ${show(path)}`);
  }
  const { codecs, obstacle } = await surveyCodecs(host);
  const ofKind = codecs.filter((info) => info.kind === kind);
  let refusal: unknown;
  const rank = (info: CodecInfo): number => Number(!info.from.some((code) => code === wanted.preferredFrom));
  for (const info of ofKind.sort((a, b) => rank(a) - rank(b))) {
    if ((from && !info.from.includes(from)) || (to && !info.to.includes(to))) continue;
    try {
      return await withNode(host, info.path, adopt);
    } catch (error) {
      refusal ??= error;
    }
  }
  const isParsedForm = (code: string): boolean => STATELESS.has(code) && [code, STATELESS.get(code)].includes(from);
  const stateless = kind === 'decoder' ? codecs.find((info) => info.from.some(isParsedForm)) : undefined;
  throw refusal ?? (stateless && statelessError(stateless.path)) ?? obstacle ?? nothingFound(wanted, ofKind);
}
