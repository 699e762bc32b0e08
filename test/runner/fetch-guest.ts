/** Fills the cache with the default guest, while `.ci/run` waits for apt. The stages report what could not be had. */
import { DEFAULT_GUEST } from '../vm/guests.js';
import { guestObstacle } from '../vm/index.js';

await guestObstacle(DEFAULT_GUEST);
