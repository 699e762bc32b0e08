import type { RestoreReport } from '../device/controls/settings/restore.js';
import { Device } from '../device/device.js';
import { formatOptions } from '../device/formats/format.js';
import { sharesBuffers } from '../device/streaming/loopback.js';
import { checkNotBusy } from '../device/streaming/negotiate.js';
import { type CaptureOptions, milliseconds, type SnapshotOptions } from '../device/streaming/stream-options.js';
import { checkOptions, optional } from '../model/arguments.js';
import { checkPixelFormat, pixelFormatNamed } from '../model/format-names.js';
import { sizeText } from '../model/size.js';
import { show } from '../schema/misfit.js';
import type { FrameStream } from '../stream/capture.js';
import type { DeliveredFrame } from '../stream/frame.js';
import { endedError } from '../stream/session.js';
import { takeStill } from '../stream/still.js';
import { traced } from '../sys/errors/call-site.js';
import { pipelineCode } from './board.js';
import { hasAnalogInput, notAnalogError } from './detect.js';
import { selectInput } from './input.js';
import { modeFor, usableFormats } from './mode.js';
import { type CameraPlan, PREPARE_OPTIONS, type PrepareOptions, planCamera } from './options.js';
import type { Pipeline, PipelineRoute } from './pipeline.js';
import { meetsSize, type RequestedMode } from './requested-mode.js';
import { RestoringStream } from './restoring-stream.js';
import { applySettings, namesSettingsFile, withSettingsRead } from './settings.js';
import { followSignal } from './signal.js';

/** A camera that is ready to stream, from `prepareCamera()`. It holds nothing, so only the device needs closing. */
export interface PreparedCamera {
  /** What its streams ask of the driver. A part that is left out stays as the camera has it. */
  readonly mode: RequestedMode & { exact?: boolean };
  /** The way from a board's sensor to the node, if it had to be set up. */
  readonly route: PipelineRoute | null;
  /** What became of `settings`, or null without any. */
  readonly settings: RestoreReport | null;
  /** Like `device.frames()` in that mode. It writes `settings` again once the stream runs. */
  frames(options?: CaptureOptions): FrameStream;
  /** Like `device.snapshot()` in that mode, with the same care for `settings`. */
  snapshot(options?: SnapshotOptions): Promise<DeliveredFrame>;
}

async function preparePipeline(device: Device, asked: RequestedMode, plan: CameraPlan): Promise<Pipeline | undefined> {
  const code = await pipelineCode(device);
  if (!code && plan.sensor !== undefined) {
    throw new RangeError(`\`sensor\` is for a node that a media pipeline feeds, and ${device.path} is not one`);
  }
  const pipeline = await code?.setUpPipeline(device, { ...plan, mode: asked, isUsable: usableFormats(plan) });
  if (!pipeline && plan.standard !== undefined) throw notAnalogError(device);
  if (!pipeline || !plan.exact || meetsSize(pipeline.mode, asked)) return pipeline;
  const reason = `the pipeline carries only ${pipeline.mode.pixelFormat.trimEnd()} ${sizeText(pipeline.mode)}`;
  throw Device.nodeOf(device).channel.error('EINVAL', reason, { ioctl: 'VIDIOC_S_FMT' });
}

/** Controls can be set while another program streams, and would change its picture. */
async function checkFree(device: Device): Promise<void> {
  const node = Device.nodeOf(device);
  const type = node.typeOrOwn(undefined);
  await node.channel.turn(() =>
    type && !node.isStreaming && !sharesBuffers(node) ? checkNotBusy(node.channel, type) : undefined,
  );
}

/** Readies the camera in the order in which each step decides what the next can choose from. */
export async function prepare(
  device: Device,
  plan: CameraPlan,
): Promise<Pick<PreparedCamera, 'mode' | 'route' | 'settings'>> {
  const isNewInput = plan.input !== undefined && (await selectInput(device, plan.input));
  // In a graph, the standard belongs to the receiver's subdevice.
  const isForNode = plan.standard !== undefined && (await hasAnalogInput(device));
  await followSignal(device, isForNode ? plan.standard : undefined, isNewInput);
  const offered = (await device.formats()).map(({ pixelFormat }) => pixelFormat);
  const pixelFormat = optional(plan.mode.pixelFormat, (text) => {
    const code = pixelFormatNamed(text, offered);
    return code && offered.includes(code) ? code : checkPixelFormat(text);
  });
  const asked = { ...plan.mode, pixelFormat };
  const pipeline = await preparePipeline(device, asked, isForNode ? { ...plan, standard: undefined } : plan);
  const chosen = await modeFor(device, { ...asked, ...pipeline?.mode }, plan, offered);
  // The driver is asked for the very size and rate, so that its refusal names them.
  const { width = chosen.width, height = chosen.height, fps } = asked;
  const mode = plan.exact ? { ...chosen, width, height, fps, exact: true } : chosen;
  if (plan.settings) await checkFree(device);
  // Some controls cannot be changed once the stream runs, so they are written before it too.
  const settings = plan.settings ? await applySettings(device, plan.settings) : null;
  return { mode, route: pipeline?.route ?? null, settings };
}

/** Makes a stream of `device` write the plan's settings again once it runs. */
export function withSettings(stream: FrameStream, device: Device, { settings }: CameraPlan): FrameStream {
  return settings ? new RestoringStream(stream, () => applySettings(device, settings)) : stream;
}

/**
 * Makes a camera ready to stream. It selects the input, follows an HDMI or TV signal, sets up a board's pipeline,
 * chooses the nearest mode and writes the settings. `openFeed()` does the same, and again after each outage.
 *
 * @example
 * ```js
 * const ready = await prepareCamera(camera, { width: 1280, height: 720, settings: { brightness: 140 } });
 * for await (const frame of ready.frames()) console.log(frame.pixelFormat, frame.data.length);
 * ```
 * @throws A `V4L2Error` with the code `ENOLINK` if the input has no signal, `EBUSY` if another program streams, or
 * `EINVAL` if no format suits. A `RangeError` for an input, a standard, a sensor or a setting that the camera lacks.
 */
export async function prepareCamera(device: Device, options: PrepareOptions = {}): Promise<PreparedCamera> {
  if (!(device instanceof Device)) throw new TypeError(`prepareCamera() takes an open device, not ${show(device)}`);
  // Of a whole format, as `getFormat()` gives it, the size and the pixel format count.
  const known = [...PREPARE_OPTIONS, ...('planes' in Object(options) ? formatOptions : [])];
  checkOptions(options, 'The options', known as (keyof PrepareOptions)[]);
  const plan = planCamera(namesSettingsFile(options) ? await withSettingsRead(options) : options);
  const prepared = await traced(prepare(device, plan));
  const frames = (more?: CaptureOptions): FrameStream =>
    withSettings(device.frames({ ...prepared.mode, ...more }), device, plan);
  const snapshot = async ({ settle = 0, ...more }: SnapshotOptions = {}): Promise<DeliveredFrame> => {
    if (!plan.settings) return device.snapshot({ ...prepared.mode, ...more, settle });
    const wait = milliseconds(settle, 'settle', 0);
    const frame = await takeStill(frames({ ...more, zeroCopy: false, exportDmabuf: false }), wait);
    if (frame) return frame;
    throw endedError(Device.nodeOf(device).channel);
  };
  return { ...prepared, frames, snapshot };
}
