// Runs the emulated webcam of `test/webcam`, whose main.ts lists the orders, for the real uvcvideo to drive.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { after, before } from 'node:test';
import { assertInGuest, loadDriver } from './drivers.js';

let count = 0;

/** A process of its own, so that it answers while a test blocks. */
export class Webcam {
  /** Its nodes, which may be others after each plug. `path` and `metadata` are the first two. */
  nodes;
  path;
  metadata;
  logFile = `/run/webcam-${process.pid}-${++count}.log`;
  #isPlugged = false;
  #child;
  #answers;

  /** `listing` is the path of what `lsusb -v` printed for the camera to play. */
  async start(listing) {
    assertInGuest();
    for (const name of ['vhci-hcd', 'uvcvideo']) await loadDriver(name);
    this.clearLog();
    const args = [process.env.V4L2_TEST_WEBCAM, this.logFile, ...(listing ? [listing] : [])];
    this.#child = spawn(process.execPath, args, { stdio: ['pipe', 'pipe', 'inherit'] });
    this.#answers = createInterface({ input: this.#child.stdout })[Symbol.asyncIterator]();
    await this.#confirm('plug');
  }

  /** Resolves once the order is in effect, to the words of its answer. */
  order(line) {
    this.#child.stdin.write(`${line}\n`);
    return this.#confirm(line);
  }

  /** The values on the wire that a control really has, whatever the driver says. */
  async holds(name) {
    return (await this.order(`tell ${name}`)).map(Number);
  }

  /** A power cycle: default values, no faults, an empty log, and nothing cached. A `listing` changes the camera. */
  async replug(listing = '') {
    if (this.#isPlugged) await this.order('unplug');
    await this.order(`plug ${listing}`);
    this.clearLog();
  }

  /** A line for each SET_CUR that the camera has had. */
  get log() {
    return readFileSync(this.logFile, 'utf8').split('\n').slice(0, -1);
  }

  clearLog() {
    writeFileSync(this.logFile, '');
  }

  async stop() {
    if (this.#child?.exitCode !== null) return;
    this.#child.stdin.end();
    await once(this.#child, 'exit');
  }

  async #confirm(line) {
    const [order] = line.split(' ');
    const { value = 'died' } = await this.#answers.next();
    const [outcome, ...words] = value.split(' ');
    if (outcome !== 'done') throw new Error(`The webcam ${value}`);
    if (order.endsWith('plug')) this.#isPlugged = order === 'plug';
    if (order === 'plug') [this.nodes, this.path, this.metadata] = [words, ...words];
    return words;
  }
}

/** Call it in a `describe`, for whose tests the webcam is plugged in: the built-in one, or that of a listing. */
export function useWebcam(listing) {
  const webcam = new Webcam();
  before(() => webcam.start(listing));
  after(() => webcam.stop());
  return webcam;
}
