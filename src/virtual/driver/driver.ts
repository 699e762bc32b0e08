import { bufferTypesOf, isVideo } from '../../device/capability.js';
import { hasQuirk } from '../../model/quirks.js';
import type { Pointees } from '../../schema/pointees.js';
import { errnoOf } from '../../sys/errors/errno.js';
import type { Interest } from '../../sys/seam.js';
import type { Model } from '../description/model.js';
import type { DriverOptions } from '../options.js';
import { Answers, type File, Refusal } from './answers.js';
import { answerControls } from './controls.js';
import { Events } from './events.js';
import { answerFormats } from './formats.js';
import { answerIdentity } from './identity.js';
import { Modes } from './modes.js';
import { answerSignals } from './signals.js';
import { Streaming } from './streaming.js';
import { Ownership } from './uvc/ownership.js';

/** A simulated device, shared by every file that has it open. */
export class Driver {
  readonly events: Events;
  readonly streaming: Streaming;
  /** Errors that wait for requests, by request number. */
  readonly failures = new Map<number, { errno: number; times: number }>();
  /** Those who wait, to be told whenever something may have changed. */
  readonly observers = new Set<() => void>();
  isUnplugged = false;
  readonly #answers = new Answers();
  readonly #ownership: Ownership | undefined;

  constructor(
    readonly model: Model,
    options: DriverOptions,
  ) {
    const answers = this.#answers;
    const modes = new Modes(model);
    const checkIdle = (type?: number): void => this.streaming.checkIdle(type);
    this.events = new Events(answers, (id) => model.controls.some((control) => control.id === id));
    const isUsb = hasQuirk(model.capability, 'isUsbWebcam');
    this.streaming = new Streaming(modes, bufferTypesOf(model.capability), options, isUsb);
    answerIdentity(answers, model, checkIdle);
    answerFormats(answers, model, modes, checkIdle);
    answerSignals(answers, model, checkIdle);
    answerControls(answers, model, this.events);
    if (!model.capability.deviceCaps.includes('STREAMING')) return;
    this.streaming.answer(answers, (file) => this.#ownership?.release(file));
    // A webcam's metadata node has an ordinary queue.
    const ownsBySetting = isUsb && !hasQuirk(model.capability, 'ownsOnlyWithBuffers');
    if (ownsBySetting && bufferTypesOf(model.capability).some(isVideo)) this.#ownership = new Ownership(answers);
  }

  notify(): void {
    for (const observer of this.observers) observer();
  }

  ioctl(file: File, request: number, argument: Uint8Array, pointees: Pointees): number {
    if (this.isUnplugged) return errnoOf('ENODEV');
    const failure = this.failures.get(request);
    if (failure && failure.times-- > 0) return failure.errno;
    const errno = this.#answers.run(file, request, argument, pointees);
    this.notify();
    return errno;
  }

  read(file: File, target: Uint8Array): number {
    try {
      return this.isUnplugged ? -errnoOf('ENODEV') : this.streaming.read(file, target);
    } catch (failure) {
      if (failure instanceof Refusal) return -errnoOf(failure.code);
      throw failure;
    }
  }

  /** Milliseconds until `poll` may be true. */
  delay(file: File, interest: Interest): number {
    if (this.isUnplugged) return 0;
    if (interest === 'event') return this.events.isPending(file) ? 0 : Infinity;
    return this.streaming.queueOf(file, interest === 'write')?.delay() ?? 0;
  }

  poll(file: File, interest: Interest): boolean {
    if (this.isUnplugged || interest === 'event') return this.delay(file, interest) === 0;
    return this.streaming.queueOf(file, interest === 'write')?.poll() ?? true;
  }

  close(file: File): void {
    this.events.forget(file);
    this.#ownership?.release(file);
    for (const queue of this.streaming.queues.values()) if (queue.owner === file) queue.free();
  }
}
