import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, it } from 'node:test';
import { COMMAND_WORDS } from '../../../src/cli/messages.js';
import { errnoOf } from '../../../src/sys/errors/errno.js';
import { blocksOf, GUIDES, REFERENCE_PAGES } from '../../support/manual.js';
import { start, temporaryFolder } from '../../support/process.js';

const read = (path) => readFileSync(path, 'utf8');
const pages = [...GUIDES, ...REFERENCE_PAGES];

const library = readdirSync('src', { recursive: true })
  .filter((file) => file.endsWith('.ts') && !/generated|^(cli|preview)\/|^virtual\/driver\/|errno\.ts$/.test(file))
  .map((file) => read(join('src', file)))
  .join('\n');

/** The anchors that GitHub gives a page's headings, and those that the page names itself. */
function anchorsOf(page) {
  const text = read(page).replace(/^```.*?^```/gms, '');
  const seen = new Map();
  const headings = [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) => {
    const anchor = title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
    seen.set(anchor, (seen.get(anchor) ?? -1) + 1);
    return seen.get(anchor) ? `${anchor}-${seen.get(anchor)}` : anchor;
  });
  return [...headings, ...[...text.matchAll(/<a id="([^"]+)"/g)].map(([, id]) => id)];
}

describe('the manual', () => {
  it('links only to files and headings that exist', () => {
    const links = GUIDES.flatMap((page) =>
      [...read(page).matchAll(/\]\(([^):#]*)(?:#([^)]+))?\)/g)].map(([, file, anchor]) => ({
        page,
        target: file ? join(dirname(page), file) : page,
        anchor,
      })),
    );
    assert.ok(links.length > 100);
    const isBroken = ({ target, anchor }) => !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
    assert.deepEqual(links.filter(isBroken), []);
  });

  it('has no code that Node 20 refuses', () => {
    const isTooNew = ({ language, code }) => /^(js|ts)$/.test(language) && /^\s*(await )?using \w/m.test(code);
    assert.deepEqual(
      pages
        .flatMap(blocksOf)
        .filter(isTooNew)
        .map(({ place }) => place),
      [],
    );
  });

  it('explains every error code that the library names', () => {
    const codes = new Set(library.match(/\bE[A-Z2][A-Z]+(?=['":])/g).filter((word) => errnoOf(word) > 0));
    assert.ok(codes.has('ENOTUNIQ') && codes.has('EBADMSG'));
    // Saving a file answers this one by writing in place.
    codes.delete('EXDEV');
    const explained = read('docs/errors.md');
    assert.deepEqual(
      [...codes].filter((code) => !explained.includes(`\`${code}\``)),
      [],
    );
  });
});

describe("the command's rewording", () => {
  it('has only phrases that the library still says', () => {
    const said = library.replaceAll('\\`', '`');
    assert.deepEqual(
      COMMAND_WORDS.filter(([phrase]) => !said.includes(phrase)),
      [],
    );
  });
});

describe('the reference', () => {
  it('is as `npm run reference` writes it, with a description of every export', async (t) => {
    const folder = temporaryFolder(t);
    const { status, stdout, stderr } = await start(process.execPath, ['.scripts/reference.js', folder]).done;
    assert.deepEqual([stdout + stderr, status], ['', 0]);
    assert.deepEqual(readdirSync(folder), readdirSync('docs/reference'));
    const stale = readdirSync(folder).filter((name) => read(join(folder, name)) !== read(join('docs/reference', name)));
    assert.deepEqual(stale, [], 'run `npm run reference`');
  });

  it('has an example and the errors of each call that a newcomer makes', () => {
    const sections = REFERENCE_PAGES.flatMap((page) => read(page).split(/^(?=#+ \w+\(\)$)/m));
    const calls = [
      'open openFeed listDevices modes chooseMode frames snapshot share output write get set save restore',
      'toPixels toRgba toJpeg toPng toTensor fromRgba record mjpegHandler snapshotHandler openVirtual openEncoder',
    ].flatMap((line) => line.split(' '));
    const isComplete = (call) =>
      sections.some(
        (text) => new RegExp(`^#+ ${call}\\(\\)`).test(text) && /# Example/.test(text) && /# Throws/.test(text),
      );
    assert.deepEqual(
      calls.filter((call) => !isComplete(call)),
      [],
    );
  });
});
