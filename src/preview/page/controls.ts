import type { ControlView, State } from '../protocol.js';
import { Outbox, order } from './api.js';
import { byId, element, setText } from './dom.js';
import { widgets } from './widgets.js';

interface Row {
  node: HTMLElement;
  show(view: ControlView): void;
}

const panel = byId('controls');
const outbox = new Outbox<number>();
let rows = new Map<number, Row>();
let layout = '';

function rowOf(first: ControlView): Row {
  const { id, name, widget: kind } = first;
  const lock = element('span', { className: 'lock' });
  const note = element('p', { className: 'refusal', id: `refusal-${id}` });
  note.setAttribute('role', 'alert');
  let refusal = '';
  let shown = '';
  const widget = widgets[kind](first, (value) =>
    outbox.put(id, async () => {
      // The row is gone if another camera has been picked since.
      if (!node.isConnected) return;
      refusal = await order('control', { id, value }).then(
        () => '',
        (error: Error) => error.message,
      );
      setText(note, refusal);
    }),
  );
  const { fields } = widget;
  fields[0].id = `control-${id}`;
  for (const field of fields) field.setAttribute('aria-describedby', note.id);
  const label = element('label', { htmlFor: fields[0].id }, name);
  const title = element('div', { className: 'title' }, label, ' ', lock);
  const node = element('div', { className: `control ${kind}` }, title, ...fields, note);
  return {
    node,
    show(view) {
      for (const field of fields) field.disabled = view.lock !== undefined;
      node.classList.toggle('locked', view.lock !== undefined);
      setText(lock, view.lock ?? '');
      if (outbox.holds(id)) {
        shown = '';
        return;
      }
      // A refusal is stale once the control has changed in some other way, such as by a reset.
      const now = JSON.stringify(view);
      if (shown && shown !== now) refusal = '';
      shown = now;
      setText(note, refusal || view.fault || '');
      widget.show(view);
    },
  };
}

function build({ controls, mode }: State): void {
  rows = new Map();
  const groups = new Map<string, HTMLElement>();
  for (const view of controls) {
    const heading = view.group || 'Controls';
    const group = groups.get(heading) ?? element('fieldset', {}, element('legend', {}, element('h2', {}, heading)));
    const row = rowOf(view);
    group.append(row.node);
    groups.set(heading, group);
    rows.set(view.id, row);
  }
  const empty = mode ? 'This camera has no controls.' : 'Controls appear here when the camera is ready.';
  panel.replaceChildren(...(groups.size > 0 ? groups.values() : [element('p', { className: 'empty' }, empty)]));
}

/** Rows are made again only when the set of controls is another, so focus and a drag survive every other change. */
export function drawControls(state: State): void {
  const { camera, controls, mode } = state;
  const shapes = controls.map(({ id, name, group, widget }) => [id, name, group, widget]);
  const wanted = JSON.stringify([camera, controls.length > 0 ? shapes : mode !== null]);
  if (wanted !== layout) build(state);
  layout = wanted;
  for (const view of controls) rows.get(view.id)?.show(view);
}
