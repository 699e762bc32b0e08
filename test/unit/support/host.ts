import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { V4L2Error } from '../../../src/sys/error.js';
import { temporaryFolder } from '../../support/process.js';
import { handleOf } from './devices.js';

/** A stand-in for /dev, without sysfs. Each node is a fixture, a description, or the code that opening it fails with. */
export function fakeHost(t, initial = {}) {
  const dev = temporaryFolder(t);
  const nodes = {};
  const host = {
    dev,
    sysfs: join(dev, 'none'),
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
    link(folder, name, node) {
      mkdirSync(join(dev, 'v4l', folder), { recursive: true });
      symlinkSync(`../../${node}`, join(dev, 'v4l', folder, name));
    },
  };
  for (const [name, node] of Object.entries(initial)) host.put(name, node);
  return host;
}
