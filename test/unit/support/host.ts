import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { V4L2Error } from '../../../src/sys/errors/error.js';
import { temporaryFolder } from '../../support/process.js';
import { handleOf } from './devices.js';

/** A stand-in for /dev. Each node is a fixture, a description, or the code that opening it fails with. */
export function fakeHost(t, initial = {}) {
  const dev = temporaryFolder(t);
  const nodes = {};
  const folders = {};
  const host = {
    dev,
    sysfsOf: async (path) => folders[basename(path)] ?? join(dev, 'none'),
    async open(path) {
      const node = nodes[basename(path)];
      if (/^E[A-Z]+$/.test(node)) throw new V4L2Error({ code: node, syscall: 'open', path });
      return Object.assign(handleOf(node).handle, { path });
    },
    /** Makes a node, or changes what one is and touches it. */
    put(name, node) {
      nodes[name] = node;
      writeFileSync(join(dev, name), '.');
    },
    /** Gives a node a folder in sysfs, below that of a device with these attributes. */
    describe(node, name, attributes = {}) {
      const device = join(dev, 'sys', node);
      folders[node] = join(device, '1-1:1.0/video4linux', node);
      mkdirSync(folders[node], { recursive: true });
      writeFileSync(join(folders[node], 'name'), `${name}\n`);
      for (const [key, value] of Object.entries(attributes)) writeFileSync(join(device, key), `${value}\n`);
    },
    link(folder, name, node) {
      mkdirSync(join(dev, 'v4l', folder), { recursive: true });
      symlinkSync(`../../${node}`, join(dev, 'v4l', folder, name));
    },
  };
  for (const [name, node] of Object.entries(initial)) host.put(name, node);
  return host;
}
