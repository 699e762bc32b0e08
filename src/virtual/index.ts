/// <reference lib="esnext.disposable" preserve="true" />

export type { VirtualOptions } from './driver/streaming.js';
export { openVirtual, type VirtualDevice } from './open.js';
export type { FrameSupply } from './pictures/painter.js';
export type { SimulatedEvent, Simulation } from './simulation.js';
