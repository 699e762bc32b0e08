// What `capture` says while it records.
import type { RequestedMode, StreamInfo } from '../index.js';
import { type RecordingProgress, type RecordingTarget, unpaddedRow } from '../record/index.js';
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
  const said = new Set<string>();
  const isNews = (topic: string): boolean => !said.has(topic) && Boolean(said.add(topic));
  let finishingSince = Infinity;

  function tellMode(size: RecordingProgress['sourceSize']): void {
    const mode = { ...format, ...size };
    tell(`Capturing ${modeText({ ...mode, fps: fps ?? undefined })}${codec ? `, encoded as ${codec}` : ''}`);
    tellIfUnmet(asked, mode, fps);
    const row = kind === 'bare' && !codec && unpaddedRow(format);
    if (row) tell(`Rows are padded: each takes ${format.planes[0]?.stride} bytes, of which ${row} are picture.`);
  }

  // Only a JPEG itself tells its size.
  if (!namesJpeg(format.pixelFormat) && isNews('mode')) tellMode(null);
  return (progress) => {
    const { state, sourceSize } = progress;
    if (process.stderr.isTTY && said.has('status')) process.stderr.write('\r\x1b[K');
    if ((sourceSize || state === 'ended') && isNews('mode')) tellMode(sourceSize);
    if (state === 'waiting-for-key-frame' && isNews(state)) tell('Waiting for a key frame');
    if (state === 'waiting-for-reader' && isNews(state)) tellWaiting(path);
    if (state === 'finishing' && isNews(state)) finishingSince = performance.now();
    if (performance.now() - finishingSince > NOTICE_MS && state === 'finishing' && isNews('slow')) {
      tell('Waiting for ffmpeg to finish the clip');
    }
    if (state === 'ended') tell(statusText(progress));
    else if (process.stderr.isTTY && state === 'recording' && !isNews(state)) {
      process.stderr.write(`${isNews('status') ? '\r\x1b[K' : ''}${statusText(progress)}`);
    }
  };
}
