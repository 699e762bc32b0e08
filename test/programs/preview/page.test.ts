import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { after, before, describe, it } from 'node:test';
import sharp from 'sharp';
import { executablePath, launch, visit } from '../../support/browser.js';
import { eventually } from '../../support/preview-client.js';
import { fixture, isFree, MARKUP, markedUp, serve, smallWebcam } from './support.js';

const field = (page, role, name) => page.getByRole(role, { name, exact: true });
const shows = (locator, value) => eventually(async () => (await locator.inputValue()) === value);
const frameOn = async (page) => Number(await page.locator('#picture').getAttribute('data-frame'));

async function moves(page) {
  const first = await frameOn(page);
  await eventually(async () => (await frameOn(page)) > first);
}

async function download(page, button) {
  const [file] = await Promise.all([page.waitForEvent('download'), field(page, 'button', button).click()]);
  return { name: file.suggestedFilename(), buffer: readFileSync(await file.path()) };
}

/** The canvas's width, and the colours of the top of the test pattern's second and seventh bars. */
const canvasOf = (page) =>
  page.locator('#picture').evaluate((canvas) => ({
    width: canvas.width,
    bars: [1.5, 6.5].map((bar) => {
      const { data } = canvas.getContext('2d').getImageData((canvas.width * bar) / 8, 2, 1, 1);
      return [...data.slice(0, 3)].map((level) => Number(level > 128)).join('');
    }),
  }));
const YELLOW_AND_BLUE = ['110', '001'];

describe('the preview page', { skip: !executablePath && 'there is no chromium on PATH' }, () => {
  let browser;
  before(async () => {
    browser = await launch();
  });
  after(() => browser.close());

  async function show(t, description, options) {
    const served = await serve(t, description);
    const page = await visit(t, browser, served.server.url, options);
    return { ...served, page, controls: served.device.controls };
  }

  it('shows the live picture with its figures, in each mode that is picked, and downloads it whole', async (t) => {
    const { page, device } = await show(t, smallWebcam(), { viewport: { width: 320, height: 640 } });
    assert.deepEqual(await canvasOf(page), { width: 640, bars: YELLOW_AND_BLUE });
    await page.getByText('MJPG 640×360').waitFor();
    await page.locator('#rate', { hasText: /^[1-9][\d.]* fps/ }).waitFor();
    device.simulate.drop(1000);
    await page.getByText(/^1\d{3} dropped$/).waitFor();
    assert.match((await download(page, 'Snapshot')).name, /^snapshot-[\d-]+\.jpg$/);

    await field(page, 'combobox', 'Format').selectOption('YUYV');
    await eventually(async () => (await canvasOf(page)).width === 320);
    assert.deepEqual((await canvasOf(page)).bars, YELLOW_AND_BLUE);
    const { format, width, height } = await sharp((await download(page, 'Snapshot')).buffer).metadata();
    assert.deepEqual([format, width, height], ['png', 640, 360]);

    await field(page, 'combobox', 'Size').selectOption('320×240');
    await field(page, 'combobox', 'Rate').selectOption('15 fps');
    await eventually(async () => (await device.getStreamParams()).timePerFrame.denominator === 15);
    await page.getByText('YUYV 320×240').waitFor();
    assert.equal(await page.evaluate('document.documentElement.scrollWidth'), 320, 'it fits a small phone');
  });

  it('reads well on a phone, upright or on its side', async (t) => {
    const { page, device } = await show(t, undefined, { hasTouch: true, isMobile: true });
    device.simulate.drop(1e9);
    await page.getByText(/^1\d{9} dropped$/).waitFor();
    for (const [width, height] of [
      [375, 667],
      [667, 375],
    ]) {
      await page.setViewportSize({ width, height });
      const cramped = await page.locator('.control label, figcaption span').evaluateAll((nodes) =>
        nodes.flatMap((node) => {
          const { right, bottom } = node.getBoundingClientRect();
          const isCut = node.matches('span') && (node.scrollWidth > node.clientWidth || bottom > innerHeight);
          return isCut || right > innerWidth || node.getClientRects().length > 2 ? [node.textContent] : [];
        }),
      );
      assert.deepEqual(cramped, [], `${width}x${height}`);
    }
  });

  it('sets controls by keyboard, greys inactive ones, and follows changes from elsewhere', async (t) => {
    const { page, controls } = await show(t);
    const holds = (key, value) => eventually(async () => (await controls.get(key)) === value);
    const focus = field(field(page, 'group', 'Camera Controls'), 'slider', 'Focus, Absolute');
    assert.equal(await focus.isDisabled(), true);
    await field(page, 'switch', 'Focus, Automatic Continuous').press('Space');
    await eventually(() => focus.isEnabled());
    await page.keyboard.press('Shift+Tab');
    await page.keyboard.press('ArrowUp');
    await holds('focus_absolute', 1);
    await page.keyboard.press('Shift+Tab');
    await page.keyboard.press('End');
    await holds('focus_absolute', 255);
    await field(page, 'combobox', 'Power Line Frequency').selectOption('60 Hz');
    await holds('power_line_frequency', 2);

    const contrast = field(page, 'spinbutton', 'Contrast value');
    await contrast.fill('4');
    await controls.set({ brightness: 33 });
    await shows(field(page, 'slider', 'Brightness'), '33');
    assert.equal(await controls.get('contrast'), 128, 'half a number is not sent');
    await page.keyboard.type('2\n');
    await holds('contrast', 42);
  });

  it('sends only the newest value of a drag, and shows a refusal beside its control', async (t) => {
    const { page, machine, device } = await show(t);
    const { controls } = machine.opened[0].device;
    const set = controls.set.bind(controls);
    const written = [];
    let release;
    const held = new Promise((resolve) => {
      release = resolve;
    });
    controls.set = (values) => {
      written.push(...Object.values(values));
      return held.then(() => set(values));
    };
    const slider = field(page, 'slider', 'Brightness');
    const { x, y, width, height } = await slider.boundingBox();
    await page.mouse.move(x + 1, y + height / 2);
    await page.mouse.down();
    await page.mouse.move(x + width, y + height / 2, { steps: 20 });
    await page.mouse.up();
    await moves(page);
    assert.equal(await slider.inputValue(), '255');
    release();
    await eventually(async () => (await controls.get('brightness')) === 255);
    assert.deepEqual(written, [0, 255]);

    device.simulate.fail('VIDIOC_S_EXT_CTRLS', 'EIO');
    await slider.press('Home');
    const refusal = page.locator('.control', { has: slider }).getByRole('alert');
    await refusal.getByText(/EIO/).waitFor();
    await shows(slider, '255');
    await slider.press('Home');
    await eventually(async () => (await refusal.textContent()) === '');
  });

  it('saves, resets and loads settings, and says what it could not load', async (t) => {
    const { page, controls } = await show(t);
    const saturation = field(page, 'slider', 'Saturation');
    const load = async (name, buffer) => {
      const [chooser] = await Promise.all([
        page.waitForEvent('filechooser'),
        field(page, 'button', 'Load settings').click(),
      ]);
      await chooser.setFiles({ name, buffer, mimeType: 'application/json' });
    };
    await controls.set({ saturation: 5 });
    const { name, buffer } = await download(page, 'Save settings');
    await field(page, 'button', 'Reset').click();
    await page.getByText('back at their defaults').waitFor();
    await shows(saturation, '128');
    const saved = JSON.parse(buffer);
    saved.controls['<b>sparkle</b>'] = 1;
    await load(name, Buffer.from(JSON.stringify(saved)));
    await shows(saturation, '5');
    await page.getByText('Skipped <b>sparkle</b>').waitFor();
    await load('notes.json', Buffer.from('hello'));
    await page.getByText(/notes.json was not loaded. Bad settings/).waitFor();
  });

  it('switches camera and input, and gives each type of control its widget', async (t) => {
    const { page, machine } = await show(t);
    const vivid = fixture('vivid-webcam');
    const device = await machine.plug('cam1', vivid);
    await field(page, 'combobox', 'Camera').selectOption('1');
    await field(page, 'heading', 'Vivid Controls').waitFor();
    await assert.rejects(machine.opened[0].device.getFormat(), { code: 'EBADF' });
    assert.deepEqual(
      (await page.locator('.control label').allTextContents()).sort(),
      vivid.controls.map(({ name }) => name).sort(),
    );
    assert.equal(await field(page, 'slider', 'Read-Only Integer 32 Bits').isDisabled(), true);
    const { controls } = device;
    const set = t.mock.method(Object.getPrototypeOf(controls), 'set');
    await field(page, 'button', 'Button').click();
    await eventually(() => set.mock.callCount() === 1);
    assert.deepEqual(Object.values(await set.mock.calls[0].result), [null]);
    for (const [name, key, text, value] of [
      ['String', 'string', 'abc', 'abc'],
      ['Integer 64 Bits', 'integer_64_bits', '9007199254740993', 9007199254740993n],
      ['Bitmask', 'bitmask', '0x10', 16],
    ]) {
      await field(page, 'textbox', name).fill(text);
      await page.keyboard.press('Enter');
      await eventually(async () => (await controls.get(key)) === value);
    }
    await field(page, 'combobox', 'Input').selectOption('1');
    await eventually(async () => (await device.getInput()) === 1);
    await moves(page);
  });

  it('says when the camera is busy, unplugged or no longer served, and recovers', async (t) => {
    const { page, device, server } = await show(t);
    const recovers = async () => {
      await page.getByRole('status').getByText('Live').waitFor();
      assert.equal(await page.locator('#trouble').isVisible(), false);
      await moves(page);
    };
    device.simulate.fail('VIDIOC_STREAMON', 'EBUSY', Infinity);
    await field(page, 'combobox', 'Size').selectOption('320×240');
    await page.getByText('The camera is busy').waitFor();
    device.simulate.fail('VIDIOC_STREAMON', 'EBUSY', 0);
    await recovers();
    device.simulate.unplug();
    await page.getByText('The camera is unplugged').waitFor();
    assert.equal(await field(page, 'button', 'Snapshot').isDisabled(), true);
    device.simulate.replug();
    const back = await device.simulate.open();
    await recovers();
    await field(page, 'slider', 'Brightness').press('Home');
    await eventually(async () => (await back.controls.get('brightness')) === 0);
    await server.close();
    await page.getByText('The preview has stopped').waitFor();
  });

  it('asks for smaller raw pictures while the link is slow', async (t) => {
    const onlyRaw = smallWebcam(({ formats }) => formats.splice(1));
    const { page } = await show(t, onlyRaw, { viewport: { width: 480, height: 800 } });
    const devtools = await page.context().newCDPSession(page);
    const limit = (downloadThroughput) =>
      devtools.send('Network.emulateNetworkConditions', {
        offline: false,
        latency: 0,
        uploadThroughput: -1,
        downloadThroughput,
      });
    await devtools.send('Network.enable');
    await limit(8000);
    await eventually(async () => (await canvasOf(page)).width < 400);
    await limit(-1);
    await eventually(async () => (await canvasOf(page)).width === 480);
  });

  it('lets the camera stop while its tab is hidden', async (t) => {
    const { page, device } = await show(t);
    const hide = (value) =>
      page.evaluate(`Object.defineProperty(document, 'hidden', { value: ${value}, configurable: true });
        document.dispatchEvent(new Event('visibilitychange'))`);
    await hide(true);
    await eventually(() => isFree(device));
    await hide(false);
    await moves(page);
  });

  it('keeps names with markup and quotes as text, in the page and in the copied code', async (t) => {
    const { page, viewer } = await show(t, markedUp(), { colorScheme: 'dark' });
    assert.equal(await page.locator('h1').textContent(), MARKUP.card);
    assert.equal(await field(page, 'combobox', MARKUP.name).locator('option:checked').textContent(), MARKUP.item);
    const code = await viewer.json('code');
    await field(page, 'button', 'Copy as code').click();
    for (const [button, text] of [
      ['Copy program', code.typescript],
      ['Copy command', code.shell],
    ]) {
      await field(page, 'button', button).click();
      await eventually(async () => (await page.evaluate('navigator.clipboard.readText()')) === text);
    }
    assert.equal(await page.locator('b, i, img[src=x]').count(), 0);
    await page.keyboard.press('Escape');
    assert.equal(await page.evaluate('document.activeElement.textContent'), 'Copy as code');
  });
});
