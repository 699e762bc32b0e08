import { type DeviceInfo, listDevices, type UsbInfo } from '../../index.js';
import { type Command, checkOperands, jsonFlag } from '../command.js';
import { bold, dim, printJson, printLines, type Text, table, tell, warning } from '../terminal.js';

function usbText({ vendorId, productId, manufacturer, product, serial, speed }: UsbInfo): string {
  const ids = [vendorId, productId].map((id) => id.toString(16).padStart(4, '0')).join(':');
  const maker = [manufacturer, product].filter(Boolean).join(' ');
  return [`USB ${ids}`, maker, serial && `serial ${serial}`, speed && `${speed} Mbit/s`].filter(Boolean).join(', ');
}

function rowsOf({ path, kind, name, nodeName, usb, links, capability, error }: DeviceInfo): Text[][] {
  const names = nodeName && nodeName !== name ? `${name} (${nodeName})` : name;
  return [
    [bold(path), kind, names, dim(capability ? `${capability.driver}, ${capability.busInfo}` : '')],
    ...(usb ? [['', dim(usbText(usb))]] : []),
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
    const devices = await listDevices();
    if (flags.json) return printJson(devices);
    if (devices.length === 0) return tell('No V4L2 devices were found. `v4l2 info virtual` shows a simulated one.');
    printLines(table(devices.flatMap(rowsOf)));
  },
};
