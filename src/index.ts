/// <reference lib="esnext.disposable" preserve="true" />

export type { Capability, CapabilityFlag } from './device/capability.js';
export type { ControlSettings, Controls, ControlWatchOptions } from './device/controls/controls.js';
export type {
  Control,
  ControlInput,
  ControlKey,
  ControlLimits,
  ControlValue,
  ControlValueOf,
  MenuItem,
} from './device/controls/model.js';
export type { SavedControls, SavedValue } from './device/controls/settings/format.js';
export type { RestoreReport } from './device/controls/settings/restore.js';
export type { DescribedControl, DescribedFormat, DeviceDescription } from './device/descriptions/description.js';
export type { Device } from './device/device.js';
export { type DeviceChange, type WatchDevicesOptions, watchDevices } from './device/discovery/hotplug.js';
export type { DeviceKind } from './device/discovery/kind.js';
export { type DeviceInfo, listDevices } from './device/discovery/list.js';
export type { CameraMatch } from './device/discovery/match.js';
export { open } from './device/discovery/open.js';
export type { UsbInfo } from './device/discovery/sysfs.js';
export type { ControlEvent, DeviceEvent } from './device/events/event-types.js';
export type { EventOptions } from './device/events/events.js';
export type { Subscription } from './device/events/inbox.js';
export type { Feed, FeedStats } from './device/feed.js';
export type { FormatRequest } from './device/formats/format.js';
export type { FormatInfo, FrameIntervals, FrameSizes } from './device/formats/format-list.js';
export type { StreamParams } from './device/formats/params.js';
export type {
  SelectionOptions,
  SelectionRectangles,
  SelectionRectangles as Selection,
  SelectionTarget,
} from './device/formats/selection.js';
export type { ChosenMode, ModeRequest } from './device/modes/choose.js';
export type { CameraMode } from './device/modes/offer.js';
export type { AudioConnectors, AudioConnectors as Audio, AudioInput } from './device/signals/audio.js';
export type { DvTimings, Timings } from './device/signals/dv-timings.js';
export type { Edid } from './device/signals/edid.js';
export type { Input, Output } from './device/signals/inputs.js';
export type { Standard, Standards } from './device/signals/standards.js';
export type { Tuner, TunerInfo } from './device/signals/tuner.js';
export type { FeedOptions, FeedSnapshotOptions, ShareOptions } from './device/streaming/feed-options.js';
export type { CaptureOptions, OutputOptions, SnapshotOptions } from './device/streaming/stream-options.js';
export type { ExtensionUnit } from './device/uvc/descriptors.js';
export type { UvcExtensions } from './device/uvc/extensions.js';
export { selectInput } from './feed/input.js';
export { type LastingFeed, type OpenFeedOptions, openFeed } from './feed/lasting/open-feed.js';
export type { FeedCamera } from './feed/lasting/opener.js';
export type { CameraPurpose, PrepareOptions } from './feed/options.js';
export type { PipelineRoute } from './feed/pipeline.js';
export { type PreparedCamera, prepareCamera } from './feed/prepare.js';
export type { RequestedMode } from './feed/requested-mode.js';
export type { BufferType, Format, Fraction, MemoryKind, PictureFormat, Scan, StreamInfo } from './model/format.js';
export { pixelFormatNamed } from './model/format-names.js';
export type { Rectangle, Size } from './model/size.js';
export type { FrameStream } from './stream/capture.js';
export type { DeliveredFrame, Frame, FrameClock, Plane } from './stream/frame.js';
export type { OutputFrame, OutputFrameDetails } from './stream/output/frame.js';
export type { FrameWriter } from './stream/output/writer.js';
export type { FeedState, FeedStatus } from './stream/sharing/status.js';
export type { StreamStats } from './stream/source.js';
export { printable, V4L2Error } from './sys/errors/error.js';
