// What the pool and a worker say to each other. Memory is shared or transferred, and never copied for the trip.
import type { Task } from './tasks.js';

export interface WorkerOrder {
  readonly task: Task;
  /** The memory that the task's planes are views of, and then any that its result is to go into. */
  readonly memory: readonly [ArrayBufferLike, ArrayBufferLike?];
}

/** An error as plain data, since a copy between threads would lose its code. */
export interface WorkerFault {
  readonly name: string;
  readonly message: string;
  readonly code?: string | undefined;
}

/** The order's memory comes back, with the result or the fault. */
export type WorkerOutcome = Pick<WorkerOrder, 'memory'> &
  ({ readonly bytes: Uint8Array } | { readonly fault: WorkerFault });

/** A worker says when it can take orders, and when it has had none for a long time. */
export type WorkerReport = 'ready' | 'idle' | WorkerOutcome;
