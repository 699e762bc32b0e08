/// <reference lib="esnext.disposable" preserve="true" />

export { openVirtual } from './open.js';
export type { VirtualOptions } from './options.js';
export type { VirtualPicture } from './pictures/given.js';
export type { FrameSupply } from './pictures/painter.js';
export type { SimulatedEvent, Simulation, VirtualDevice } from './simulation.js';
