/// <reference lib="esnext.disposable" preserve="true" />

export { unpaddedRow } from '../model/row-bytes.js';
export { checkWritable, isSpecialFile, isStandardOutput } from './files/path.js';
export { type SaveOptions, saveFile } from './files/save-file.js';
export { record } from './record.js';
export { checkRecording, type RecordingKind, type RecordingTarget, recordingKindOf } from './target.js';
export type {
  EncodeSettings,
  RecordableFrame,
  RecordingEnd,
  RecordingProgress,
  RecordingReport,
  RecordingState,
  RecordOptions,
  RecordSource,
} from './types.js';
