/// <reference lib="esnext.disposable" preserve="true" />

export { openVirtual, type VirtualDevice } from './open.js';
export type { FrameSupply } from './painter.js';
export type { SimulatedEvent, Simulation } from './simulation.js';
export type { VirtualOptions } from './streaming.js';
