#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { suggestion } from '../model/nearest-word.js';
import { type Command, UsageError } from './command.js';
import { inCommandWords } from './messages.js';
import { exitIfAbandoned, printLines, table, tell } from './terminal.js';

/** Each is loaded when it is called for, so that `get` does not pay for the image code. */
const commands = new Map<string, () => Promise<Command>>([
  ['list', async () => (await import('./commands/list.js')).list],
  ['info', async () => (await import('./commands/info.js')).info],
  ['modes', async () => (await import('./commands/modes.js')).modes],
  ['controls', async () => (await import('./commands/controls.js')).controls],
  ['get', async () => (await import('./commands/get.js')).get],
  ['set', async () => (await import('./commands/set.js')).set],
  ['reset', async () => (await import('./commands/reset.js')).reset],
  ['save', async () => (await import('./commands/save.js')).save],
  ['restore', async () => (await import('./commands/restore.js')).restore],
  ['watch', async () => (await import('./commands/watch.js')).watch],
  ['snapshot', async () => (await import('./commands/snapshot.js')).snapshot],
  ['capture', async () => (await import('./commands/capture.js')).capture],
  ['media', async () => (await import('./commands/media.js')).media],
  ['preview', async () => (await import('./commands/preview.js')).preview],
]);

const DEVICE_HELP = [
  "A device is a node (/dev/video0, video0 or 0); a camera's name, serial number or USB ids (046d:082d);",
  'a file from `v4l2 info --json`; or `virtual`. The default is the camera most likely to give a picture.',
];

const takesDevice = ({ usage }: Command): boolean => usage.includes('[device]');

function flagsOf(command: Command): Command['flags'] {
  const device = { short: 'd', value: 'DEVICE', help: 'the device, in place of the argument' };
  return { ...(takesDevice(command) && { device }), ...command.flags };
}

async function printOverview(): Promise<void> {
  const all = await Promise.all([...commands.values()].map((load) => load()));
  const rows = all.map(({ usage, summary }) => [usage, summary]);
  const more = '`v4l2 <command> --help` shows its options, and `v4l2 --version` the version.';
  printLines(['Usage: v4l2 <command> [options]', '', ...table(rows, '  '), '', ...DEVICE_HELP, more]);
}

function printHelp(command: Command): void {
  const rows = Object.entries(flagsOf(command)).map(([name, { short, value, help }]) => [
    `${short ? `-${short},` : '   '} --${name}${value ? ` ${value}` : ''}`,
    help,
  ]);
  const device = takesDevice(command) ? ['', ...DEVICE_HELP] : [];
  const { usage, summary } = command;
  printLines([`Usage: v4l2 ${usage} [options]`, '', `${summary}.`, '', ...table(rows, '  '), ...device]);
}

/** v4l2-ctl's users put the device first, as in `v4l2 -d 2 info`. */
function withCommandFirst(args: string[]): string[] {
  const [first = ''] = args;
  const skipped = /^(-d|--device)$/.test(first) ? 2 : /^(-d|--device=)/.test(first) ? 1 : 0;
  return [args[skipped] ?? '--help', ...args.slice(0, skipped), ...args.slice(skipped + 1)];
}

function parse(command: Command, args: string[]): ReturnType<typeof parseArgs> {
  const flags = Object.entries({ ...flagsOf(command), help: { short: 'h', help: '' } } as Command['flags']);
  const options = flags.map(([name, { short, value }]) => [
    name,
    { type: value ? 'string' : 'boolean', ...(short && { short }) },
  ]);
  try {
    return parseArgs({ args, options: Object.fromEntries(options), allowPositionals: true });
  } catch (error) {
    // What follows the first sentence is advice for other programs.
    const [problem = ''] = (error as Error).message.split(/\.\s/);
    const [, unknown = ''] = /^Unknown option '--(.*)'$/.exec(problem) ?? [];
    throw new UsageError(problem + suggestion(unknown, Object.keys(flagsOf(command)), '--'));
  }
}

async function main([name = '--help', ...args]: string[]): Promise<void> {
  if (name === '--version' || name === '-V') {
    return printLines([JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')).version]);
  }
  if (['--help', '-h', 'help'].includes(name)) {
    const topic = commands.get(args[0] ?? '');
    return topic ? printHelp(await topic()) : printOverview();
  }
  const command = await commands.get(name)?.();
  if (!command) throw new UsageError(`there is no command '${name}'${suggestion(name, commands.keys())}`);
  const { values, positionals } = parse(command, args);
  if (values.help) printHelp(command);
  else await command.run(positionals, values as Record<string, string | boolean>);
}

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader that has had enough, such as `head`, is no failure.
  if (error.code !== 'EPIPE') tell(`v4l2: cannot write the output: ${error.message}`);
  process.exit(error.code === 'EPIPE' ? 0 : 1);
});
process.stderr.on('error', () => {});

const args = withCommandFirst(process.argv.slice(2));
await main(args)
  .catch(async (error: Error) => {
    const command = await commands.get(args[0] ?? '')?.();
    const isUsage = error instanceof UsageError;
    const problem = error.name === 'AbortError' ? 'interrupted' : inCommandWords(error.message, command?.flags);
    tell(`v4l2: ${problem}${isUsage ? ` (see \`v4l2 ${command ? `${args[0]} ` : ''}--help\`)` : ''}`);
    process.exitCode = isUsage ? 2 : 1;
  })
  .finally(exitIfAbandoned);
