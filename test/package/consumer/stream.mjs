// Takes three frames from the stand-in for a camera, on the main thread and then in a worker.
import { isMainThread, Worker, workerData } from 'node:worker_threads';
import { open } from 'v4l2-ffi';

async function stream() {
  const camera = await open('/dev/video0');
  let count = 0;
  for await (const { data } of camera.frames({ timeout: 20_000 })) if (data.length > 0 && ++count === 3) break;
  await camera.close();
  console.log(workerData ?? 'main', count);
  if (isMainThread) new Worker(process.argv[1], { workerData: 'worker' });
}

stream();
