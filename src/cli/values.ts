// The values of flags, in the forms that people type.
import type { Size } from '../index.js';
import { type Flags, UsageError } from './command.js';

const NUMBER = String.raw`\d*\.?\d+`;

const NAMED_SIZES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    ...{ qqvga: '160x120', qvga: '320x240', vga: '640x480', svga: '800x600', xga: '1024x768' },
    ...{ '720p': '1280x720', hd720: '1280x720', hd: '1280x720' },
    ...{ '1080p': '1920x1080', hd1080: '1920x1080', fhd: '1920x1080' },
    ...{ '1440p': '2560x1440', '2160p': '3840x2160', uhd: '3840x2160', '4k': '3840x2160' },
  }),
);

const SECONDS_IN: Readonly<Record<string, number>> = { ms: 0.001, s: 1, m: 60, min: 60, h: 3600 };

/** A flag's value, or undefined if it was not given. `read` gives undefined for text that is not `expected`. */
function parsed<T>(flags: Flags, name: string, expected: string, read: (text: string) => T | undefined): T | undefined {
  const text = flags[name];
  if (typeof text !== 'string') return undefined;
  const value = read(text.trim().toLowerCase());
  if (value === undefined) throw new UsageError(`--${name} must be ${expected}, not '${text}'`);
  return value;
}

/** `1280x720`, `720p` or `vga`. A name such as `480p`, which stands for several widths, gives only the height. */
export function sizeFlag(flags: Flags, name: string): Partial<Size> | undefined {
  return parsed(flags, name, 'like 1280x720 or 720p', (text) => {
    const [, width, height] = /^([1-9]\d{0,5}) ?[x×*] ?([1-9]\d{0,5})$/.exec(NAMED_SIZES.get(text) ?? text) ?? [];
    if (width) return { width: Number(width), height: Number(height) };
    return /^[1-9]\d{0,3}p$/.test(text) ? { height: Number.parseInt(text, 10) } : undefined;
  });
}

/** `30`, `29.97`, `30000/1001` or `30fps`. */
export function rateFlag(flags: Flags, name: string): number | undefined {
  return parsed(flags, name, 'a rate like 30, 29.97 or 30000/1001', (text) => {
    const [, frames, seconds = 1] = new RegExp(`^(${NUMBER})(?:/(${NUMBER}))? ?(?:fps)?$`).exec(text) ?? [];
    const rate = Number(frames) / Number(seconds);
    return rate >= 0.001 && rate <= 1e6 ? rate : undefined;
  });
}

/** Seconds, from `90`, `90s`, `500ms`, `1.5m`, `2h`, `1:30` or `00:01:30`. */
export function secondsFlag(flags: Flags, name: string, min: number): number | undefined {
  return parsed(flags, name, `a time like 10, 500ms, 2m or 1:30${min > 0 ? ', above 0' : ''}`, (text) => {
    const [, amount, unit = 's'] = new RegExp(`^(${NUMBER}) ?(ms|s|m|min|h)?$`).exec(text) ?? [];
    const seconds = /^\d+(:[0-5]\d){1,2}(\.\d+)?$/.test(text)
      ? text.split(':').reduce((sum, part) => sum * 60 + Number(part), 0)
      : Number(amount) * (SECONDS_IN[unit] as number);
    return seconds >= min ? seconds : undefined;
  });
}

/** What one of several words stands for, in any case. */
export function choiceFlag<T>(flags: Flags, name: string, choices: Readonly<Record<string, T>>): T | undefined {
  const expected = `one of ${Object.keys(choices).join(', ')}`;
  return parsed(flags, name, expected, (text) => (Object.hasOwn(choices, text) ? choices[text] : undefined));
}
