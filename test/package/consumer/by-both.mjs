// One process that loads the package twice over, as when a dependency requires what the program imports.
import { createRequire } from 'node:module';
import * as imported from 'v4l2-ffi';

const copies = [imported, createRequire(import.meta.url)('v4l2-ffi')];
const errors = await Promise.all(copies.map(({ open }) => open('/no/such/node').catch((error) => error)));
class Subclass extends imported.V4L2Error {}

const seen = {
  isOneCopy: copies[0].open === copies[1].open,
  areKnown: copies.flatMap(({ V4L2Error }) => errors.map((error) => error instanceof V4L2Error)),
  othersAreKnown: [
    new Error() instanceof imported.V4L2Error,
    null instanceof imported.V4L2Error,
    errors[0] instanceof Subclass,
  ],
};
console.log(JSON.stringify(seen));
