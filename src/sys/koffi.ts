import { createRequire } from 'node:module';
import type koffi from 'koffi';

export type Koffi = typeof koffi;

let loaded: Koffi | undefined;

/** Loads koffi on first use, so that importing the package needs no native code. Throws if it cannot be loaded. */
export function loadKoffi(): Koffi {
  // A bundler that turns this module into CommonJS leaves `import.meta` empty.
  loaded ??= createRequire(import.meta.url ?? __filename)('koffi') as Koffi;
  return loaded;
}
