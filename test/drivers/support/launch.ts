// The guest's side of `npm run vm -- --webcam --load DRIVER`: sets those up, and runs the command beside them.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { openSync } from 'node:fs';
import { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { loadDriver } from './drivers.js';
import { Webcam } from './webcam.js';

const ORDERS = '/run/webcam-orders';

const [wanted, program, ...args] = process.argv.slice(2);
const { webcam: hasWebcam, listing, load } = JSON.parse(wanted);
const env = { ...process.env };

if (hasWebcam) {
  const webcam = new Webcam();
  await webcam.start(listing);
  execFileSync('mkfifo', [ORDERS]);
  // Open for writing too, the FIFO does not end when a sender closes it.
  const orders = createInterface({ input: new Socket({ fd: openSync(ORDERS, 'r+'), writable: false }) });
  orders.on('line', (line) => line.trim() && webcam.order(line).catch((error) => console.error(error.message)));
  Object.assign(env, { UVC_CAMERA: webcam.path, UVC_METADATA: webcam.metadata, UVC_NODES: webcam.nodes.join(' ') });
  Object.assign(env, { UVC_ORDERS: ORDERS, UVC_LOG: webcam.logFile });
}
for (const [name, ...options] of load.map((line) => line.split(' '))) await loadDriver(name, options.join(' '));

const [status] = await once(spawn(program, args, { stdio: 'inherit', env }), 'exit');
process.exit(status ?? 1);
