// Installs the locked dependencies where they are missing or out of date. Plain JavaScript, since tsx is one of them.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

function readJson(path) {
  try {
    return JSON.parse(readFileSync(path, 'utf8'));
  } catch {
    return undefined;
  }
}

const isSatisfied = ([folder, locked]) =>
  folder === '' || locked.optional || readJson(`${folder}/package.json`)?.version === locked.version;

if (!Object.entries(readJson('package-lock.json').packages).every(isSatisfied)) {
  console.error('Installing dependencies...');
  const args = ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  const npm = spawnSync('npm', args, { stdio: ['ignore', 'ignore', 'inherit'], shell: process.platform === 'win32' });
  process.exitCode = npm.status ?? 1;
}
