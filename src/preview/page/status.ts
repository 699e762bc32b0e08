import type { State, Status } from '../protocol.js';
import { byId, setText } from './dom.js';

type Condition = Status | 'offline';

const WORDS: Record<Condition, [badge: string, title?: string, advice?: string]> = {
  live: ['Live'],
  starting: ['Starting'],
  busy: ['Busy', 'The camera is busy', 'Another program is using it. The picture returns when that one stops.'],
  unplugged: ['Unplugged', 'The camera is unplugged', 'The picture returns when it is plugged in again.'],
  silent: ['No picture', 'The camera sends no picture', 'Check its source and its cable, or try another mode.'],
  failed: ['Failed', 'The camera cannot stream', 'If this lasts, try another mode, input or camera.'],
  offline: ['Offline', 'The preview has stopped', 'Run v4l2 preview again and open its address, or check the tunnel.'],
};

export function showCondition(condition: Condition, detail = ''): void {
  const [badge, title = '', advice = ''] = WORDS[condition];
  document.body.dataset.status = condition;
  setText(byId('status'), badge);
  byId('trouble').hidden = title === '';
  setText(byId('trouble-title'), title);
  setText(byId('trouble-advice'), advice);
  // The other conditions say all that there is to say.
  setText(byId('trouble-detail'), condition === 'failed' || condition === 'silent' ? detail : '');
}

export function drawStatus({ status, detail, cameras, camera, mode, size }: State): void {
  const { name = '', path = '' } = cameras.find(({ id }) => id === camera) ?? {};
  document.title = `${name} – v4l2 preview`;
  setText(byId('name'), name);
  setText(byId('path'), path);
  const shown = mode && { ...mode, ...size };
  setText(byId('mode'), shown ? `${shown.pixelFormat.trimEnd()} ${shown.width}×${shown.height}` : '');
  showCondition(status, detail);
}
