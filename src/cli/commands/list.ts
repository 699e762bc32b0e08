import type { CodecInfo } from '../../codec/index.js';
import { type DeviceInfo, listDevices, type UsbInfo } from '../../index.js';
import { type Command, checkOperands, jsonFlag } from '../command.js';
import { bold, dim, printJson, printLines, type Text, table, tell, warning, wrapped } from '../terminal.js';

function usbText({ vendorId, productId, manufacturer, product, serial, speed }: UsbInfo): string {
  const ids = [vendorId, productId].map((id) => id.toString(16).padStart(4, '0')).join(':');
  const maker = [manufacturer, product].filter(Boolean).join(' ');
  return [`USB ${ids}`, maker, serial && `serial ${serial}`, speed && `${speed} Mbit/s`].filter(Boolean).join(', ');
}

/** A node, and what it does if it is a codec. */
type Listed = DeviceInfo & { codec?: Omit<CodecInfo, 'path'> };

async function withCodecs(devices: DeviceInfo[]): Promise<Listed[]> {
  if (!devices.some(({ kind }) => kind === 'codec')) return devices;
  const codecs = await (await import('../../codec/index.js')).listCodecs();
  const byPath = new Map(codecs.map(({ path, ...codec }) => [path, { codec }]));
  return devices.map((device) => ({ ...device, ...byPath.get(device.path) }));
}

function codecLines({ kind, from, to }: Omit<CodecInfo, 'path'>): string[] {
  const side = (label: string, codes: string[]): string[] =>
    wrapped(
      codes.map((code, at) => (at === 0 ? `${label} ` : '') + code.trimEnd()),
      72,
    );
  return [...side(`${kind.replace('-', ' ')} from`, from), ...side('to', to)];
}

function rowsOf({ path, kind, name, nodeName, interfaceName, usb, codec, links, capability, error }: Listed): Text[][] {
  const others = [
    nodeName !== name && nodeName,
    interfaceName && !name.includes(interfaceName) && interfaceName,
  ].filter(Boolean);
  const names = others.length > 0 ? `${name} (${others.join(', ')})` : name;
  return [
    [bold(path), kind, names, dim(capability ? `${capability.driver}, ${capability.busInfo}` : '')],
    ...(usb ? [['', dim(usbText(usb))]] : []),
    ...(codec ? codecLines(codec).map((line) => ['', line]) : []),
    ...links.map((link) => ['', dim(link)]),
    ...(error ? [['', warning(error.message)]] : []),
  ];
}

export const list: Command = {
  usage: 'list',
  summary: 'Show every node with its kind and name',
  flags: jsonFlag,
  async run(operands, flags) {
    checkOperands(operands, 0);
    const devices = await withCodecs(await listDevices());
    if (flags.json) return printJson(devices);
    if (devices.length === 0) return tell('No V4L2 devices were found. `v4l2 info virtual` shows a simulated one.');
    printLines(table(devices.flatMap(rowsOf)));
  },
};
