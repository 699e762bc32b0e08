// What `capture` says while it records.
import type { RequestedMode, StreamInfo } from '../index.js';
import { type RecordingProgress, type RecordingState, type RecordingTarget, unpaddedRow } from '../record/index.js';
import { modeText, tellIfUnmet } from './camera.js';
import { tellWaiting } from './output.js';
import { namesJpeg } from './picture.js';
import { counted, tell } from './terminal.js';

/** A clip that is finished sooner needs no word. */
const NOTICE_MS = 1000;

function statusText({ frames, duration, dropped, damaged }: RecordingProgress): string {
  const rate = frames > 1 && duration > 0 ? `, ${((frames * 1000) / duration).toFixed(1)} fps` : '';
  return `${counted(frames, 'frame')}${rate}, ${dropped} dropped, ${damaged} damaged`;
}

/** Prints the mode, and gives the callback that prints the rest. */
export function progressPrinter(
  path: string,
  { kind, codec }: RecordingTarget,
  asked: RequestedMode,
  { format, fps }: StreamInfo,
): (progress: RecordingProgress) => void {
  let hasToldMode = false;
  let hasStatusLine = false;
  let lastState: RecordingState = 'starting';
  let notice: NodeJS.Timeout | undefined;

  function tellMode(size: RecordingProgress['sourceSize']): void {
    hasToldMode = true;
    const mode = { ...format, ...size };
    tell(`Capturing ${modeText({ ...mode, fps: fps ?? undefined })}${codec ? `, encoded as ${codec}` : ''}`);
    tellIfUnmet(asked, mode, fps);
    const row = kind === 'bare' && !codec && unpaddedRow(format);
    if (row) tell(`Rows are padded: each takes ${format.planes[0]?.stride} bytes, of which ${row} are picture.`);
  }

  function tellState(progress: RecordingProgress): void {
    const { state } = progress;
    clearTimeout(notice);
    if (state === 'waiting-for-key-frame') tell('Waiting for a key frame');
    if (state === 'waiting-for-reader') tellWaiting(path);
    if (state === 'finishing') notice = setTimeout(tell, NOTICE_MS, 'Waiting for ffmpeg to finish the clip');
    if (state === 'ended') tell(statusText(progress));
  }

  // Only a JPEG itself tells its size.
  if (!namesJpeg(format.pixelFormat)) tellMode(null);
  return (progress) => {
    const { state, sourceSize } = progress;
    const wasShown = hasStatusLine;
    hasStatusLine = process.stderr.isTTY && state === 'recording' && lastState === state;
    if (wasShown || hasStatusLine) process.stderr.write(`\r\x1b[K${hasStatusLine ? statusText(progress) : ''}`);
    if (!hasToldMode && (sourceSize || state === 'ended')) tellMode(sourceSize);
    if (state !== lastState) tellState(progress);
    lastState = state;
  };
}
