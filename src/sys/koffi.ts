import { createRequire } from 'node:module';
import { machine } from 'node:os';
import type koffi from 'koffi';
import { isDeniedByDeno } from './environment.js';

export type Koffi = typeof koffi;

let loaded: Koffi | undefined;

/** Loads koffi on first use, so that importing the package needs no native code. Throws if it cannot be loaded. */
export function loadKoffi(): Koffi {
  if (loaded) return loaded;
  // The binary could load on such a processor, and then end the process with an illegal instruction.
  if (process.arch === 'arm' && /^armv[56]/.test(machine())) throw new Error(`This processor is ${machine()}`);
  // Bundlers and file tracers follow a `require` that is held in a variable and given a literal name.
  // One that turns this module into CommonJS leaves `import.meta` empty.
  const require = createRequire(import.meta.url ?? __filename);
  loaded = require('koffi') as Koffi;
  return loaded;
}

/** What to do when koffi does not load. */
export function koffiRemedy(): string {
  if ('permission' in process && process.permission && !process.versions.deno) {
    return 'under --permission, start Node with --allow-addons, and with --allow-fs-read for node_modules';
  }
  if (isDeniedByDeno('ffi')) return 'start Deno with --allow-ffi and --allow-read';
  const install = 'install with optional dependencies on this machine, and keep koffi out of any bundle';
  if (process.arch !== 'arm') return install;
  const needs = 'on 32-bit ARM it needs ARMv7 and glibc 2.34';
  return `${needs}, which rules out the Pi Zero, Zero W and 1, Debian 11 (Bullseye) and Alpine. Otherwise, ${install}`;
}
