#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { type Command, UsageError } from './command.js';
import { capture } from './commands/capture.js';
import { controls } from './commands/controls.js';
import { get } from './commands/get.js';
import { info } from './commands/info.js';
import { list } from './commands/list.js';
import { set } from './commands/set.js';
import { snapshot } from './commands/snapshot.js';
import { watch } from './commands/watch.js';
import { printLines, table, tell } from './terminal.js';

const commands = new Map(Object.entries({ list, info, controls, get, set, watch, snapshot, capture }));

const DEVICE_HELP = [
  'A device is a node such as /dev/video0, a file from `v4l2 info --json`, or `virtual`.',
  'The default is the first camera.',
];

function printOverview(): void {
  const rows = [...commands.values()].map(({ usage, summary }) => [usage, summary]);
  const more = '`v4l2 <command> --help` shows its options, and `v4l2 --version` the version.';
  printLines(['Usage: v4l2 <command> [options]', '', ...table(rows, '  '), '', ...DEVICE_HELP, more]);
}

function printHelp({ usage, summary, flags }: Command): void {
  const rows = Object.entries(flags).map(([name, { short, value, help }]) => [
    `${short ? `-${short},` : '   '} --${name}${value ? ` ${value}` : ''}`,
    help,
  ]);
  const device = usage.includes('[device]') ? ['', ...DEVICE_HELP] : [];
  printLines([`Usage: v4l2 ${usage} [options]`, '', `${summary}.`, '', ...table(rows, '  '), ...device]);
}

function parse(command: Command, args: string[]): ReturnType<typeof parseArgs> {
  const flags = Object.entries({ ...command.flags, help: { short: 'h', help: '' } } as Command['flags']);
  const options = flags.map(([name, { short, value }]) => [
    name,
    { type: value ? 'string' : 'boolean', ...(short && { short }) },
  ]);
  try {
    return parseArgs({ args, options: Object.fromEntries(options), allowPositionals: true });
  } catch (error) {
    // What follows the first sentence is advice for other programs.
    throw new UsageError((error as Error).message.split(/\.\s/)[0]);
  }
}

async function main([name = '--help', ...args]: string[]): Promise<void> {
  if (name === '--version' || name === '-V') {
    return printLines([JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')).version]);
  }
  if (['--help', '-h', 'help'].includes(name)) {
    const topic = commands.get(args[0] ?? '');
    return topic ? printHelp(topic) : printOverview();
  }
  const command = commands.get(name);
  if (!command) throw new UsageError(`there is no command '${name}'`);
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

const args = process.argv.slice(2);
main(args).catch((error: Error) => {
  const topic = commands.has(args[0] ?? '') ? `${args[0]} ` : '';
  const isUsage = error instanceof UsageError;
  tell(
    `v4l2: ${error.name === 'AbortError' ? 'interrupted' : error.message}${isUsage ? ` (see \`v4l2 ${topic}--help\`)` : ''}`,
  );
  process.exitCode = isUsage ? 2 : 1;
});
