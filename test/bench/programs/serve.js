import { readSync, writeSync } from 'node:fs';

/**
 * Takes orders on the standard input until it ends. Each is a number of frames, and its answer is the CPU milliseconds
 * that the whole process spent on one. `read(count)` must take that many frames.
 */
export async function serve(read) {
  const order = Buffer.alloc(16);
  // A blocking read, so that the process does nothing at all while another has its turn.
  for (let length = readSync(0, order); length > 0; length = readSync(0, order)) {
    const frames = Number(order.toString('latin1', 0, length));
    // The first frame has been waiting, and so costs no wake-up.
    await read(1);
    const before = process.cpuUsage();
    await read(frames);
    const { user, system } = process.cpuUsage(before);
    writeSync(1, `${(user + system) / 1000 / frames}\n`);
  }
  process.exit();
}
