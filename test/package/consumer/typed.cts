// Compiled, never run: the package as a CommonJS project sees it.
import { type Device, open } from 'v4l2-ffi';
import { type CodecInfo, listCodecs } from 'v4l2-ffi/codec';
import { listMedia } from 'v4l2-ffi/media';
import { openVirtual } from 'v4l2-ffi/virtual';

export async function openAny(): Promise<Device> {
  return (await listMedia()).length > 0 ? open() : openVirtual();
}

export const codecs: Promise<CodecInfo[]> = listCodecs();

// @ts-expect-error A path is text.
open(true);
