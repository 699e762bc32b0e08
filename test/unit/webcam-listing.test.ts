import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { describe, it } from 'node:test';
import { parseLsusb } from '../webcam/listing/lsusb.js';
import { survey } from '../webcam/listing/survey.js';

const LAPTOP = readFileSync('fixtures/listings/laptop.txt', 'utf8');
const HUB = 'Bus 001 Device 001: ID 1d6b:0002\nDevice Descriptor:\n  bLength 18\n  bDescriptorType 1\n';
const modesOf = ({ formats }) =>
  formats.flatMap(({ code, frames }) => frames.map(({ width, height }) => `${code} ${width}x${height}`));

describe('a listing of lsusb', () => {
  it('gives the functions, modes and bandwidth of its camera', () => {
    const listing = parseLsusb(LAPTOP);
    const { functions, streams } = survey(listing);
    assert.deepEqual([listing.speed, listing.strings[5]], ['high', 'Emulated Infrared Camera']);
    assert.deepEqual(
      functions[0].units.map(({ bits }) => bits),
      [
        [1, 3, 21],
        [0, 1, 3, 10],
        [2, 8],
      ],
    );
    assert.deepEqual(streams.map(modesOf), [
      ['MJPG 640x360', 'MJPG 1280x720', 'YUYV 640x360', 'YUYV 160x120'],
      ['GREY 320x240'],
    ]);
    assert.deepEqual(
      streams.map(({ isBulk, payloadSize }) => [isBulk, payloadSize]),
      [
        [false, 3072],
        [false, 1024],
      ],
    );
  });

  it('may be among other devices, indented, or have the line ends of a mail', () => {
    for (const text of [HUB + LAPTOP + HUB, LAPTOP.replaceAll('\n', '\n    '), LAPTOP.replaceAll('\n', '\r\n')]) {
      assert.deepEqual(parseLsusb(text), parseLsusb(LAPTOP));
    }
  });

  it('gives a SuperSpeed endpoint the bandwidth of its bursts', () => {
    const text = LAPTOP.replace(/bMaxPacketSize0 +64/, 'bMaxPacketSize0 9').replace(
      /0x1400 .*\n.*\n/,
      '0x0400\n bInterval 1\n bMaxBurst 7\n Mult 1\n',
    );
    const listing = parseLsusb(text);
    assert.deepEqual([listing.speed, survey(listing).streams[0].payloadSize], ['super', 16384]);
  });

  it('is refused without a camera, or without its beginning', () => {
    assert.throws(() => parseLsusb(HUB), /no video streaming interface/);
    assert.throws(() => parseLsusb(LAPTOP.slice(LAPTOP.indexOf('  Configuration'))), /lacks its beginning/);
  });
});
