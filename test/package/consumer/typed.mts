// Compiled, never run. Each expected error shows that a type has not decayed to `any`.
import { type Device, listDevices, open, V4L2Error } from 'v4l2-ffi';
import { toPng, toRgba } from 'v4l2-ffi/image';
import { ioctlSync, VIDIOC_QUERYCAP } from 'v4l2-ffi/raw';
import { openVirtual } from 'v4l2-ffi/virtual';

export async function widthOfFirstFrame(camera: Device): Promise<number | undefined> {
  for await (const frame of camera.frames({ width: 640, height: 480, pixelFormat: 'YUYV' })) return toRgba(frame).width;
  return undefined;
}

export function codeOf(error: unknown): string | undefined {
  return error instanceof V4L2Error ? error.code : undefined;
}

await using camera = (await listDevices()).length > 0 ? await open() : await openVirtual();
export const card: string = camera.capability.card;
export const driver: string = ioctlSync(3, VIDIOC_QUERYCAP, {}).driver;

export const brightness: number = await camera.controls.get('brightness');
export const isAutomatic: boolean = await camera.controls.get('white_balance_automatic');
const frame = await camera.snapshot();
export const bodies = [
  new Blob([frame.data, await toPng(frame)]),
  new Response(frame.data),
  new Response(await toPng(frame)),
];
for await (const { data } of camera.frames(await camera.chooseMode({ width: 640 }))) bodies.push(new Blob([data]));

export const pictures: Uint8Array[] = await Promise.all([frame].map(toPng));

// Both kinds of loading have the same types.
export const required: Device = await (await import('./typed.cjs')).openAny();

// @ts-expect-error A width is a number.
await camera.setFormat({ width: '640' });
// @ts-expect-error v4l2_capability has no such field.
ioctlSync(3, VIDIOC_QUERYCAP, {}).vendor;
// @ts-expect-error A picture is made from a frame.
toRgba('frame');
// @ts-expect-error A virtual device is a Device, which has no such method.
(await openVirtual()).record();
