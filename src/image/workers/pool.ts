// Threads for the asynchronous calls. One starts only when all the others are busy, and none keeps a program running
// unless it has work.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { Worker, type WorkerOptions } from 'node:worker_threads';
import { WORKER_BASE64 } from './main.generated.js';
import type { WorkerOrder, WorkerOutcome, WorkerReport } from './messages.js';
import { releaseSpareMemory, unshared } from './spare-memory.js';

const MOST_WORKERS = 8;

/** A worker takes none of the program's flags or preloaded modules, and leaves its standard streams alone. */
const WORKER_OPTIONS: WorkerOptions = { eval: true, execArgv: [], env: {}, stdout: true, stderr: true };

interface PendingOrder {
  readonly order: WorkerOrder;
  /** Undefined means that no worker can run, and that the order's memory is still here. */
  resolve(outcome: WorkerOutcome | undefined): void;
  reject(error: Error): void;
}

interface Thread {
  readonly worker: Worker;
  state: 'starting' | 'free' | PendingOrder;
}

const threads = new Set<Thread>();
const waiting: PendingOrder[] = [];
/** It falls to the number that did start, when one cannot. */
let capacity: number | undefined;

/** A thread that finds no address space aborts the whole process, so none is tried under a limit (ulimit -v). */
function isAddressSpaceLimited(): boolean {
  try {
    return /^Max address space +\d/m.test(readFileSync('/proc/self/limits', 'latin1'));
  } catch {
    return false;
  }
}

function capacityNow(): number {
  capacity ??= isAddressSpaceLimited() ? 0 : Math.min(MOST_WORKERS, availableParallelism());
  return capacity;
}

function onReport(thread: Thread, report: WorkerReport): void {
  const { state, worker } = thread;
  if (report === 'idle') {
    if (state !== 'free') return;
    threads.delete(thread);
    if (threads.size === 0) releaseSpareMemory();
    void worker.terminate();
    return;
  }
  if (report !== 'ready') (state as PendingOrder).resolve(report);
  thread.state = 'free';
  dispatch();
}

function onEnd(thread: Thread, cause?: unknown): void {
  if (!threads.delete(thread)) return;
  const { state } = thread;
  if (state === 'starting') capacity = threads.size;
  else if (state !== 'free') state.reject(new Error('The thread that converted the frame has ended', { cause }));
  dispatch();
}

function startThread(): void {
  try {
    const program = Buffer.from(WORKER_BASE64, 'base64').toString();
    const thread: Thread = { worker: new Worker(program, WORKER_OPTIONS), state: 'starting' };
    thread.worker.on('message', (report: WorkerReport) => onReport(thread, report));
    thread.worker.on('error', (error) => onEnd(thread, error));
    thread.worker.on('exit', () => onEnd(thread));
    threads.add(thread);
  } catch {
    // Workers are forbidden, as by Node's permission model, or there can be no more threads.
    capacity = threads.size;
  }
}

function dispatch(): void {
  let starting = 0;
  for (const thread of threads) {
    if (thread.state === 'starting') starting++;
    if (thread.state !== 'free') continue;
    const request = waiting.shift();
    if (request) {
      thread.state = request;
      thread.worker.ref();
      thread.worker.postMessage(request.order, unshared(request.order.memory));
    } else thread.worker.unref();
  }
  for (; starting < waiting.length && threads.size < capacityNow(); starting++) startThread();
  if (threads.size === 0) for (const { resolve } of waiting.splice(0)) resolve(undefined);
}

/** False once it is known that no worker can run here. */
export const hasWorkers = (): boolean => capacityNow() > 0;

/** Has a worker carry an order out. Gives undefined if none can run. */
export function submit(order: WorkerOrder): Promise<WorkerOutcome | undefined> {
  return new Promise((resolve, reject) => {
    waiting.push({ order, resolve, reject });
    dispatch();
  });
}
