// A message's remedy must be one that its reader can type.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';
import { inCommandWords } from '../../src/cli/messages.js';
import { open } from '../../src/index.js';
import { openVirtual } from '../../src/virtual/index.js';
import { cliInProcess } from '../support/in-process.js';

describe("the library's remedies", () => {
  const notPaths = [
    ['virtual', /openVirtual\(\) of v4l2-ffi\/virtual/],
    ['video7', /give '\/dev\/video7'/],
    ['C920', /give \{ name: 'C920' \}/],
  ];
  for (const [text, message] of notPaths) {
    it(`tell what open('${text}') should be`, () => assert.rejects(open(text), { code: 'ENOENT', message }));
  }

  it('blame a supplied frame that is too short, and no cable', async (t) => {
    const camera = await openVirtual({ frames: [new Uint8Array(10)] });
    t.after(() => camera.close());
    await assert.rejects(camera.snapshot({ pixelFormat: 'YUYV', width: 640, height: 480, timeout: 500 }), {
      code: 'ETIMEDOUT',
      message: /the last had 10 bytes where a frame needs 614400; check the frames that the virtual device was given/,
    });
  });
});

describe("the command's remedies", () => {
  it('name a flag only where the command has it', () => {
    const message = 'no frame came; check the cable, or raise the timeout option; give `keyFrameInterval`';
    const flags = { timeout: {}, 'key-frame-interval': {} };
    assert.equal(
      inCommandWords(message, flags),
      'no frame came; check the cable, or raise --timeout; give --key-frame-interval',
    );
    assert.equal(inCommandWords(message), 'no frame came; check the cable; give `keyFrameInterval`');
  });

  const mistakes = [
    [['snap'], /no command 'snap'; did you mean 'snapshot'\?/],
    [['controls', 'virtual', '--devise', '0'], /did you mean '--device'\?/],
    [['set', 'virtual', 'brightness=12.5'], /must be an integer from 0 to 255, not 12\.5/],
    [['info', '/dev/v4l2-ffi-none'], /find its path with `v4l2 list`/],
  ];
  for (const [args, message] of mistakes) {
    it(`answer \`v4l2 ${args.join(' ')}\``, async () => assert.match((await cliInProcess(...args)).stderr, message));
  }
});
