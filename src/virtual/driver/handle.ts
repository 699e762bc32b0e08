import type { Pointees } from '../../schema/pointees.js';
import { V4L2Error } from '../../sys/errors/error.js';
import type { Handle, Interest, Memory, Watcher } from '../../sys/seam.js';
import { setAlarm } from './alarm.js';
import { virtualAbi } from './answers.js';
import { Block } from './block.js';
import type { Driver } from './driver.js';

let lastAddress = 0n;

function newAddress(): bigint {
  lastAddress += 0x1000n;
  return lastAddress;
}

/** An open file of a simulated driver, on the same seam as a kernel's. */
export class VirtualHandle implements Handle {
  readonly path = 'virtual';
  readonly fd = -1;
  readonly abi = { current: virtualAbi };
  readonly addressOf = newAddress;

  constructor(private readonly driver: Driver) {}

  ioctlSync(request: number, argument: Uint8Array, pointees: Pointees): number {
    return this.driver.ioctl(this, request, argument, pointees);
  }

  async ioctl(request: number, argument: Uint8Array, pointees: Pointees): Promise<number> {
    return this.ioctlSync(request, argument, pointees);
  }

  map(offset: number): Memory {
    const block = this.driver.streaming.blockAt(offset);
    if (!block) throw new V4L2Error({ code: 'EINVAL', syscall: 'mmap', path: this.path });
    return block.asMemory(newAddress());
  }

  allocate(length: number): Memory {
    const { userBlocks } = this.driver.streaming;
    const [address, block] = [newAddress(), new Block(length)];
    userBlocks.set(address, block);
    return block.asMemory(address, () => userBlocks.delete(address));
  }

  readSync(target: Uint8Array): number {
    return this.driver.read(this, target);
  }

  async read(target: Uint8Array): Promise<number> {
    return this.readSync(target);
  }

  watch(interest: Interest, onReady: () => void): Watcher {
    const { driver } = this;
    let isWaiting = false;
    let alarm: { delay: number; cancel(): void } | undefined;
    const wake = (): void => {
      alarm = undefined;
      if (driver.poll(this, interest)) onReady();
      plan();
    };
    const plan = (): void => {
      const delay = isWaiting ? Math.max(0, driver.delay(this, interest)) : undefined;
      if (delay === alarm?.delay) return;
      alarm?.cancel();
      alarm = delay === undefined ? undefined : { delay, cancel: setAlarm(delay, wake) };
    };
    const setWaiting = (value: boolean): void => {
      isWaiting = value && driver.observers.has(plan);
      plan();
    };
    driver.observers.add(plan);
    return {
      wait: () => setWaiting(true),
      rest: () => setWaiting(false),
      close() {
        driver.observers.delete(plan);
        setWaiting(false);
      },
    };
  }

  async reopen(): Promise<Handle> {
    return new VirtualHandle(this.driver);
  }

  async close(): Promise<void> {
    this.driver.close(this);
  }
}
