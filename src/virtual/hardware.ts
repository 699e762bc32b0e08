import { V4L2Error } from '../sys/errors/error.js';
import type { Model } from './description/model.js';
import { Driver } from './driver/driver.js';
import { VirtualHandle } from './driver/handle.js';
import type { DriverOptions } from './options.js';

/** A simulated device across unplugs. As in the kernel, it gets a new driver each time, and old files stay dead. */
export class Hardware {
  /** The driver in use, or while the device is unplugged, the one that it will have when it returns. */
  driver: Driver;
  #isPlugged = true;

  constructor(
    private readonly model: Model,
    private readonly options: DriverOptions,
  ) {
    this.driver = this.#newDriver();
  }

  open(): VirtualHandle {
    if (this.#isPlugged) return new VirtualHandle(this.driver);
    const reason = 'the virtual device is unplugged; call simulate.replug()';
    throw new V4L2Error({ code: 'ENOENT', syscall: 'open', path: 'virtual', reason });
  }

  unplug(): void {
    if (!this.#isPlugged) return;
    this.#isPlugged = false;
    this.driver.isUnplugged = true;
    this.driver.notify();
    this.driver = this.#newDriver();
  }

  replug(): void {
    this.unplug();
    this.#isPlugged = true;
  }

  #newDriver(): Driver {
    // A driver keeps its state in its model.
    return new Driver(structuredClone(this.model), this.options);
  }
}
