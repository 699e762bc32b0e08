import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { afterEach } from 'node:test';
import { held } from '../../device/support/resources.js';
import { useDriver } from '../support/drivers.js';

const DRIVER = '/sys/bus/platform/drivers/vimc';

export const MEDIA = '/dev/media0';
export const [RAW, RAW_B, SCALED] = ['/dev/video0', '/dev/video1', '/dev/video2'];
export const SENSOR = '/dev/v4l-subdev0';

/** The cheapest size to emulate. */
export const SMALL = { width: 64, height: 48 };

export const unplug = () => writeFileSync(`${DRIVER}/unbind`, 'vimc.0');

/** Runs media-ctl, the independent witness. */
export const mediaCtl = (...args) =>
  execFileSync('media-ctl', ['-d', MEDIA, ...args], { encoding: 'utf8', stdio: 'pipe' });

export const v4l2Ctl = (node, ...args) =>
  execFileSync('v4l2-ctl', ['-d', node, ...args], { encoding: 'utf8', stdio: 'pipe' });

/** What media-ctl prints, as the entities, the links and the format of each pad. */
export function witnessed() {
  const [entities, links, formats] = [[], [], {}];
  for (const block of mediaCtl('-p').split('\n- entity ').slice(1)) {
    const [, id, name] = /^(\d+): (.*) \(\d+ pads?,/.exec(block);
    const pads = block.split(/\n\tpad(?=\d)/).slice(1);
    for (const [pad, text] of pads.entries()) {
      formats[`${name}:${pad}`] = /fmt:(\S+)/.exec(text)?.[1];
      for (const [, entity, index, flags] of text.matchAll(/-> "(.*)":(\d+) \[(.*)\]/g)) {
        links.push({
          source: { entity: name, pad },
          sink: { entity, pad: +index },
          flags: flags.split(',').filter(Boolean),
        });
      }
    }
    const directions = pads.map((text) => /: (\w+)/.exec(text)[1].toUpperCase());
    entities.push({ id: +id, name, path: /device node name (.*)/.exec(block)?.[1] ?? null, directions });
  }
  return { entities, links, formats };
}

/** The entities whose links into the scaler are enabled. */
export const scalerInputs = () =>
  witnessed()
    .links.filter(({ sink, flags }) => sink.entity === 'Scaler' && flags.includes('ENABLED'))
    .map(({ source }) => source.entity);

/** Every link, pad and node, as the witnesses print them. */
export const wholeState = () => mediaCtl('-p') + [RAW, RAW_B, SCALED].map((node) => v4l2Ctl(node, '-V')).join('');

/** Sets the pads from Sensor A to the scaled node as a person would, with a crop, and the raw node on the way. */
export function setUpByHand() {
  const bayer = '[fmt:SGRBG8_1X8/128x96]';
  const scaler =
    '"Scaler":0[fmt:RGB888_1X24/128x96 colorspace:srgb crop:(8,8)/96x64],"Scaler":1[fmt:RGB888_1X24/48x32]';
  mediaCtl('-V', `"Sensor A":0${bayer},"Debayer A":0${bayer},${scaler}`);
  v4l2Ctl(RAW, '-v', 'width=128,height=96,pixelformat=GRBG');
}

/** Call it in a `describe`. Each test finds vimc as it starts, and must leave nothing open. */
export function useVimc() {
  useDriver('vimc');
  afterEach(() => {
    const { nodes, mapped } = held();
    if (existsSync(`${DRIVER}/vimc.0`)) unplug();
    writeFileSync(`${DRIVER}/bind`, 'vimc.0');
    assert.deepEqual([...nodes, ...mapped], []);
  });
}
