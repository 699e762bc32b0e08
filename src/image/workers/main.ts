// The program of a worker. The build bundles it into a string, so that it needs no file wherever the package ends up.
import { type MessagePort, parentPort } from 'node:worker_threads';
import { loadDecoder } from '../jpeg/decode/kernels.js';
import type { WorkerFault, WorkerOrder, WorkerReport } from './messages.js';
import { unshared } from './spare-memory.js';
import { perform } from './tasks.js';

/** Long enough for a time-lapse to keep its worker. */
const IDLE_MS = 30_000;

const port = parentPort as MessagePort;
const report = (message: WorkerReport, transfer: ArrayBuffer[] = []): void => port.postMessage(message, transfer);
const idleTimer = setTimeout(() => report('idle'), IDLE_MS);

/** Small buffers share their memory with others, which must stay here. */
const alone = (bytes: Uint8Array): Uint8Array =>
  bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);

async function serve({ task, memory }: WorkerOrder): Promise<void> {
  const room = memory[1] && new Uint8Array(memory[1]);
  const lent = unshared(memory);
  try {
    const result = await perform(task, room);
    const bytes = room ? result : alone(result);
    report({ memory, bytes }, room ? lent : [...lent, bytes.buffer as ArrayBuffer]);
  } catch (error) {
    const { name, message, code } = error as WorkerFault;
    report({ memory, fault: { name, message, code } }, lent);
  }
  idleTimer.refresh();
}

if (!loadDecoder()) throw new Error('The vector kernels cannot run in a worker');
port.on('message', serve);
report('ready');
