// What further consumers of a feed cost.
import type { Result } from './result.js';
import { node, ratioOf, takeTurns } from './rounds.js';

/** 640x360 at 60 fps. A larger frame's copy would hide more of the consumers' cost. */
export async function benchSharing(): Promise<Result[]> {
  const loops = {
    plain: { command: node('loop.js', 'copy') },
    one: { command: node('share.js', '1') },
    fifty: { command: node('share.js', '50') },
  };
  const { plain, one, fifty } = await takeTurns(loops, 40);
  return [ratioOf('50 consumers of a feed / 1', fifty, one, 1.5), ratioOf('1 consumer / a plain stream', one, plain)];
}
