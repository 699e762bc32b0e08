import { open } from 'node:fs/promises';
import type { FrameStream, StreamStats } from '../../index.js';
import { type Command, interruption, modeFlags, modeOf, numberFlag, UsageError, untilAborted } from '../command.js';
import { withDevice } from '../device.js';
import { onlyDevice } from '../operands.js';
import { tell } from '../terminal.js';

const STATUS_MS = 500;

interface Destination {
  write(data: Uint8Array): Promise<void>;
  close(): Promise<void>;
}

async function destinationOf(path: string): Promise<Destination> {
  if (path !== '-') {
    const file = await open(path, 'w');
    return { write: (data) => file.writeFile(data), close: () => file.close() };
  }
  const write = (data: Uint8Array): Promise<void> =>
    new Promise((resolve) => process.stdout.write(data, () => resolve()));
  return { write, close: async () => {} };
}

function statusText({ delivered, dropped, damaged }: StreamStats, seconds: number): string {
  const rate = seconds > 0 ? `, ${((delivered - 1) / seconds).toFixed(1)} fps` : '';
  return `${delivered} frame${delivered === 1 ? '' : 's'}${rate}, ${dropped} dropped, ${damaged} damaged`;
}

/** Writes whole frames until there are `count`, or `duration` seconds of them. */
async function record(stream: FrameStream, destination: Destination, count: number, duration: number): Promise<void> {
  const redraw = (text: string): unknown => process.stderr.isTTY && process.stderr.write(`\r\x1b[K${text}`);
  let first: bigint | undefined;
  let written = { stats: stream.stats, seconds: 0 };
  const timer = setInterval(() => redraw(statusText(written.stats, written.seconds)), STATUS_MS);
  try {
    for await (const { data, timestamp } of stream) {
      first ??= timestamp;
      const seconds = Number(timestamp - first) / 1e9;
      if (seconds >= duration) break;
      await destination.write(data);
      written = { stats: stream.stats, seconds };
      if (written.stats.delivered >= count) break;
    }
  } finally {
    clearInterval(timer);
    redraw('');
    tell(statusText(written.stats, written.seconds));
    await destination.close();
  }
}

export const capture: Command = {
  usage: 'capture [device]',
  summary: 'Write frames to a file or to standard output',
  flags: {
    output: { short: 'o', value: 'FILE', help: 'where the frames go; the default, -, is standard output' },
    ...modeFlags,
    fps: { short: 'r', value: 'RATE', help: 'frames a second, such as 30 or 29.97' },
    count: { short: 'n', value: 'N', help: 'stop after this many frames' },
    duration: { short: 't', value: 'SECONDS', help: 'stop after this long' },
    exact: { help: 'fail unless the driver has exactly this size and rate' },
  },
  async run(operands, flags) {
    const name = onlyDevice(operands, flags);
    const options = { ...modeOf(flags), fps: numberFlag(flags, 'fps', 0.001), exact: flags.exact === true };
    const count = numberFlag(flags, 'count', 1, true) ?? Infinity;
    const duration = numberFlag(flags, 'duration', 0.001) ?? Infinity;
    const path = String(flags.output ?? '-');
    if (path === '-' && process.stdout.isTTY)
      throw new UsageError('frames are not for a terminal; give --output FILE, or a pipe');
    const signal = interruption();
    await untilAborted(signal, () =>
      withDevice(name, async (device) => {
        const stream = device.frames({ ...options, signal });
        // Before the file is opened, so that a device that cannot stream costs nobody an old recording.
        const { format, fps } = await stream.start();
        const rate = fps === null ? '' : ` at ${Number(fps.toFixed(3))} fps`;
        tell(`Capturing ${format.pixelFormat.trimEnd()} ${format.width}x${format.height}${rate}`);
        await record(stream, await destinationOf(path), count, duration);
      }),
    );
  },
};
