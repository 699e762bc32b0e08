// Runs what the manual shows, as it is written, on the drivers that it is written for.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { afterEach, before, describe, it } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { leavingNothing } from '../../device/support/resources.js';
import { pngSize } from '../../support/frames.js';
import { cliInProcess, exampleInProcess } from '../../support/in-process.js';
import { blocksOf, useProgramRunner } from '../../support/manual.js';
import { watch } from '../../support/mjpeg.js';
import { start, temporaryFolder } from '../../support/process.js';
import { LOOPBACK_VERSIONS, loadDriver } from '../support/drivers.js';
import { useWebcam } from '../support/webcam.js';

const ROOT = resolve('.');
const LOOPBACK = '/dev/video10';
/** Other tests run these pages: they are about other hardware, or need pictures of their own. */
const NOT_FOR_WEBCAMS = ['capture-cards.md', 'media.md', 'recipes.md', 'testing.md', 'CONTRIBUTING.md'];

const pages = readdirSync('docs').filter((page) => page.endsWith('.md') && !NOT_FOR_WEBCAMS.includes(page));
// The README's first program says what to change for a real camera.
const forRealCamera = (block) => ({
  ...block,
  code: block.code.replaceAll('openVirtual', 'open').replace('v4l2-ffi/virtual', 'v4l2-ffi'),
});
const blocks = [...blocksOf('README.md').map(forRealCamera), ...pages.flatMap((page) => blocksOf(`docs/${page}`))];
const programs = blocks.filter(({ language, code }) => /ts|js/.test(language) && /\b(open|watchDevices)\(/.test(code));

describe('the manual', () => {
  const webcam = useWebcam();
  const runAsWritten = useProgramRunner();

  async function withDriver(name, options, work) {
    const { unload } = await loadDriver(name, options);
    await work().finally(unload);
  }

  /** One that prints for ever is stopped at its first line, and the camera gives it something to tell meanwhile. */
  async function runProgram(t, code) {
    const isEndless =
      /for await .*(events|watch|watchDevices|camera\.frames)\(/.test(code) && !/break|return/.test(code);
    const enough = new Error('enough');
    const onLog = () => {
      if (isEndless) throw enough;
    };
    let isOver = false;
    const running = runAsWritten(t, code, { onLog }).finally(() => {
      isOver = true;
    });
    const outcome = isEndless ? assert.rejects(running, (error) => error === enough) : running;
    for (let level = 0; isEndless && !isOver && level < 200; level++) {
      await Promise.all([webcam.order(`turn contrast ${level % 100}`), sleep(100)]);
    }
    await outcome;
  }

  it('has programs for a webcam and for a loopback', () => {
    assert.ok(programs.length > 15 && programs.filter(({ code }) => code.includes(LOOPBACK)).length > 1);
  });

  for (const { place, code } of programs) {
    // vicodec has no H.264, bitrate or long interval, and under emulation a few frames must do.
    const adapted = code
      .replace("'H264'", "'FWHT'")
      .replace(/bitrate: \w+, keyFrameInterval: \d+/, 'keyFrameInterval: 10')
      .replace(/(delivered|count) === \d+/, '$1 === 2');
    const run = (t) => leavingNothing(() => runProgram(t, adapted));
    if (code.includes(LOOPBACK)) {
      // The files beside this one hold the library to every version.
      for (const version of LOOPBACK_VERSIONS.slice(process.env.V4L2_TEST_EVERYTHING ? 0 : -1)) {
        it(`runs ${place} on v4l2loopback ${version}`, (t) =>
          withDriver(`v4l2loopback-${version}`, 'video_nr=10 exclusive_caps=1', () => run(t)));
      }
    } else if (code.includes('v4l2-ffi/codec')) {
      it(`runs ${place} on uvcvideo and vicodec`, (t) => withDriver('vicodec', '', () => run(t)));
    } else {
      it(`runs ${place} on uvcvideo`, run);
    }
  }

  describe('has commands that', () => {
    // Some name a second camera.
    useWebcam();
    afterEach(() => process.chdir(ROOT));
    let folder;
    before(() => {
      folder = mkdtempSync('/tmp/manual-');
      writeFileSync(join(folder, 'v4l2'), `#!/bin/sh\nexec node ${ROOT}/dist/cli/main.js "$@"\n`, { mode: 0o755 });
    });
    const shell = (script) =>
      start('sh', ['-ec', script], { cwd: folder, env: { PATH: `${folder}:${process.env.PATH}` } }).done;

    /** The shell splits a line into words, but only a pipe needs the command to be a process. */
    async function runLine(line) {
      if (line.includes('|')) return shell(line);
      const { stdout: words } = await shell(`printf '%s\\0' ${line.replace(/ >+ \S+/, '')}`);
      process.chdir(folder);
      return cliInProcess(...words.split('\0').slice(1, -1));
    }

    for (const { place, language, code } of blocks) {
      // A server and a board's commands have tests of their own.
      const lines = code.match(/(?<=^(npx )?)v4l2 (?!preview|media|.*--(sensor|encode))(.*\|\n)?.*/gm);
      if (language !== 'sh' || !lines) continue;
      it(`run as in ${place}`, async () => {
        await shell('rm -f clip.*');
        for (const line of lines) {
          // Emulation would take minutes over a long clip, and a pipe has no end of its own.
          const { status, stderr } = await runLine(line.replace(/-t \d+/g, '-t 0.3').replace(' |\n', ' -n 3 |\n'));
          assert.equal(status, 0, `${line}\n${stderr}`);
        }
      });
    }
  });

  describe('has examples that', () => {
    function example(t, name, ...args) {
      const running = start(process.execPath, [`docs/examples/${name}.js`, ...args]);
      t.after(() => running.child.kill() && running.done);
      return running;
    }

    it('list the webcam, and take its picture', async (t) => {
      const path = join(temporaryFolder(t), 'photo.png');
      const [list, snapshot] = [await exampleInProcess('list-cameras'), await exampleInProcess('snapshot', path)];
      assert.deepEqual(list.stdout.match(/\/dev\/video\d/g), [webcam.path]);
      assert.match(list.stdout, /MJPG 1280x720 30 15/);
      assert.deepEqual([snapshot.stderr, pngSize(path)], ['', [640, 480]]);
    });

    it('change a control of the webcam, and feed a loopback', async () => {
      await webcam.replug();
      await withDriver(`v4l2loopback-${LOOPBACK_VERSIONS[0]}`, 'video_nr=10', async () => {
        const controls = await exampleInProcess('controls');
        const feed = await exampleInProcess('feed-virtual-camera', LOOPBACK, '3');
        assert.equal(controls.stdout, 'brightness is 0, in -64 to 64\nbrightness became 64\n');
        assert.equal(feed.stdout, 'Wrote 3 frames\n');
      });
    });

    it("serve the webcam's MJPEG, and a snapshot beside it", async (t) => {
      const [url] = await example(t, 'mjpeg-server', webcam.path, '0').printed(/http:\S+/);
      // Under emulation, the first fetch() takes many seconds to compile its parser.
      const viewer = await watch(`${url}stream`);
      const streamed = await viewer.next();
      const still = await buffer((await once(get(`${url}snapshot`, { agent: false }), 'response'))[0]);
      viewer.leave();
      for (const jpeg of [streamed, still]) {
        assert.deepEqual([jpeg.readUInt16BE(0), jpeg.readUInt16BE(jpeg.length - 2)], [0xffd8, 0xffd9]);
      }
    });

    // The host runs this example on a virtual camera.
    if (!process.env.V4L2_TEST_EVERYTHING) return;
    it('pipe the webcam to ffmpeg', async (t) => {
      const path = join(temporaryFolder(t), 'clip.y4m');
      const { status, stderr } = await example(t, 'pipe-to-ffmpeg', path).done;
      assert.deepEqual([status, stderr], [0, '']);
      assert.equal(readFileSync(path, 'latin1').match(/FRAME\n/g).length, 60);
    });
  });
});
