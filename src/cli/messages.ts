// The library's remedies name its options and calls. Someone at a shell needs flags and commands instead.
import type { Command } from './command.js';

/** Each phrase of the library, and what takes its place. */
export const COMMAND_WORDS: readonly (readonly [phrase: string, replacement: string])[] = [
  ['use v4l2-ffi/virtual', 'name the device `virtual`'],
  ['develop with v4l2-ffi/virtual', 'name the device `virtual`'],
  ['use openSubdevice() of v4l2-ffi/media', '`v4l2 controls` shows its settings'],
  ['use openMedia() of v4l2-ffi/media', '`v4l2 media` shows it'],
  ['route() of v4l2-ffi/media', '`v4l2 snapshot --sensor NAME`'],
  [
    'that output() writes to it; v4l2-ffi/codec does both',
    'that are written to it; use it with `v4l2 capture --encode`',
  ],
  ['; see requests in v4l2-ffi/raw', ''],
  [', or give openVirtual() the frames', ''],
  [', or see them with includeDamaged', ''],
  ['controls.list()', '`v4l2 controls`'],
  ['standards.list()', '`v4l2 info`'],
  ['dvTimings.list()', '`v4l2 info --json`'],
  ['inputs()', '`v4l2 info`'],
  ['controls.save()', '`v4l2 save`'],
  ['; close it, and open it again when it is back', '; plug it in, and run the command again'],
  ['`npx v4l2 ', '`v4l2 '],
];

const flagOf = (option: string): string => option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);

/** A message of the library, with remedies that can be typed for a command that has these flags. */
export function inCommandWords(message: string, flags: Command['flags'] = {}): string {
  const timeout = Object.hasOwn(flags, 'timeout') ? ', or raise --timeout' : '';
  return COMMAND_WORDS.reduce((text, [phrase, replacement]) => text.replaceAll(phrase, replacement), message)
    .replaceAll(', or raise the timeout option', timeout)
    .replace(/`(\w+)`/g, (quoted, option: string) =>
      Object.hasOwn(flags, flagOf(option)) ? `--${flagOf(option)}` : quoted,
    );
}
