// Devices on the simulated driver, built from source so that a test can stand between them and their driver.
import { readFileSync } from 'node:fs';
import { connect } from '../../../src/device/connect.js';
import { abiNamed } from '../../../src/schema/abi.js';
import { decodeWith, encodeWith } from '../../../src/schema/coding.js';
import { requestOf } from '../../../src/schema/index.js';
import { errnoOf } from '../../../src/sys/errors/errno.js';
import { modelOf } from '../../../src/virtual/description/model.js';
import { Hardware } from '../../../src/virtual/hardware.js';
import { Simulation, VirtualDevice } from '../../../src/virtual/simulation.js';

export const fixture = (name) => JSON.parse(readFileSync(`fixtures/devices/${name}.json`, 'utf8'));

/** A fixture after `edit` has changed it. */
export function edited(name, edit) {
  const description = fixture(name);
  edit(description);
  return description;
}

export function handleOf(description, options = {}) {
  const hardware = new Hardware(modelOf(typeof description === 'string' ? fixture(description) : description), {
    pace: 'on-demand',
    ...options,
  });
  return { hardware, driver: hardware.driver, handle: hardware.open() };
}

/** Opens a fixture or a description. `intercept(request, hook)` then lets a test play a faulty driver. */
export async function twin(description, options = {}) {
  const { hardware, driver, handle } = handleOf(description, options);
  const hooks = new Map();
  const send = handle.ioctlSync.bind(handle);
  handle.ioctlSync = (number, bytes, pointees) => {
    const { type, hook } = hooks.get(number) ?? {};
    if (!hook) return send(number, bytes, pointees);
    const read = () => decodeWith(type, bytes, abiNamed('x64'), pointees);
    const write = (value) => bytes.set(encodeWith(type, value, abiNamed('x64'), pointees));
    const answer = hook({ bytes, read, write, pass: () => send(number, bytes, pointees) });
    return typeof answer === 'string' ? errnoOf(answer) : answer;
  };
  const device = new VirtualDevice(new Simulation(hardware), ...(await connect(handle)));
  const intercept = (request, hook) => hooks.set(requestOf(request, 'x64'), { type: request.type, hook });
  return Object.assign(device, {
    driver,
    handle,
    intercept,
    /** Changes each answer that the driver gives to a request. */
    tamper: (request, change) =>
      intercept(request, ({ read, write, pass }) => {
        const errno = pass();
        if (errno !== 0) return errno;
        const answer = read();
        change(answer);
        write(answer);
        return 0;
      }),
  });
}

export const isClosed = (device) =>
  device.getFormat().then(
    () => false,
    ({ code }) => code === 'EBADF',
  );
