import type { ControlView } from '../protocol.js';
import { type Choice, element, setChoices } from './dom.js';

type Field = HTMLInputElement | HTMLSelectElement | HTMLButtonElement;

export interface Widget {
  /** The first is the one that the control's label is for. */
  fields: [Field, ...Field[]];
  show(view: ControlView): void;
}

type Maker = (view: ControlView, send: (value: string) => void) => Widget;

/** A field to type in. It sends on Enter or on leaving, and what is half typed is never overwritten. */
function typedField(input: HTMLInputElement, send: (value: string) => void): (value: string) => void {
  let [stored, isEdited] = ['', false];
  const commit = (): void => {
    isEdited = false;
    send(input.value);
  };
  input.addEventListener('input', (event) => {
    // The arrows of a number field take effect at once.
    if (event instanceof InputEvent && event.inputType) isEdited = true;
    else commit();
  });
  input.addEventListener('blur', () => isEdited && commit());
  input.addEventListener('keydown', ({ key }) => {
    if (key === 'Enter') commit();
    if (key === 'Escape') [input.value, isEdited] = [stored, false];
  });
  return (value) => {
    stored = value;
    if (!isEdited && input.value !== value) input.value = value;
  };
}

const slider: Maker = ({ name }, send) => {
  const track = element('input', { type: 'range' });
  const number = element('input', { type: 'number', ariaLabel: `${name} value` });
  const showNumber = typedField(number, send);
  const paint = (): void => {
    const share = (track.valueAsNumber - Number(track.min)) / (Number(track.max) - Number(track.min));
    track.style.setProperty('--share', String(share || 0));
  };
  track.addEventListener('input', () => {
    paint();
    showNumber(track.value);
    send(track.value);
  });
  return {
    fields: [track, number],
    show({ range, value }) {
      const limits = { min: range?.minimum, max: range?.maximum, step: range?.step };
      Object.assign(track, limits, { value });
      Object.assign(number, limits);
      number.style.setProperty('--digits', String(Math.max(number.min.length, number.max.length, 4)));
      showNumber(value);
      paint();
    },
  };
};

const toggle: Maker = (_, send) => {
  const box = element('input', { type: 'checkbox' });
  box.setAttribute('role', 'switch');
  box.addEventListener('change', () => send(String(box.checked)));
  return {
    fields: [box],
    show({ value }) {
      box.checked = value === 'true';
    },
  };
};

const menu: Maker = (_, send) => {
  const select = element('select');
  select.addEventListener('change', () => send(select.value));
  const choicesOf = ({ menu = [] }: ControlView): Choice[] => menu.map(({ index, name }) => [String(index), name]);
  return { fields: [select], show: (view) => setChoices(select, choicesOf(view), view.value) };
};

const button: Maker = (_, send) => {
  const pressed = element('button', { type: 'button' }, 'Press');
  pressed.addEventListener('click', () => send('true'));
  return { fields: [pressed], show() {} };
};

const text: Maker = (_, send) => {
  const input = element('input', { type: 'text', spellcheck: false, autocomplete: 'off', autocapitalize: 'off' });
  const showText = typedField(input, send);
  return { fields: [input], show: ({ value }) => showText(value) };
};

export const widgets: Record<ControlView['widget'], Maker> = { slider, switch: toggle, menu, button, text };
