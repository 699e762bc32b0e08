import type { Pointees } from '../../schema/pointees.js';
import { MAX_TIMER_MS } from '../../stream/watchdog.js';
import { V4L2Error } from '../../sys/error.js';
import type { Handle, Interest, Memory, Watcher } from '../../sys/seam.js';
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
    return block.asMemory(newAddress(), () => {});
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
    let timer: NodeJS.Timeout | undefined;
    let immediate: NodeJS.Immediate | undefined;
    const wake = (): void => {
      if (driver.poll(this, interest)) onReady();
      plan();
    };
    // Even a wait with no end in sight has a timer, which keeps the process alive as a real wait does.
    const plan = (): void => {
      clearTimeout(timer);
      clearImmediate(immediate);
      if (!isWaiting) return;
      const delay = driver.delay(this, interest);
      if (delay > 0) timer = setTimeout(wake, Math.min(Math.ceil(delay), MAX_TIMER_MS));
      else immediate = setImmediate(wake);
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
