/** A user's project outside the checkout, and the ways in which the package gets into it. */
import { cp, mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { after, before } from 'node:test';
import { fileURLToPath } from 'node:url';
import { run } from '../vm/shell.js';

export const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));

/** npm hands its settings to scripts as variables, and a user's npm would not have this checkout's. */
export const USER_ENV = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
  ),
  PATH: process.env.PATH?.replaceAll(/[^:]*node_modules\/\.bin:/g, ''),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_loglevel: 'error',
};

export const npm = (cwd: string, ...args: string[]) => run('npm', args, { cwd, env: USER_ENV });

/** Call it in a `describe`. What it gives has the `folder` of a new workspace, which is deleted afterwards. */
export function useWorkspace() {
  const workspace = { folder: '' };
  before(async () => {
    workspace.folder = await mkdtemp(join(tmpdir(), 'v4l2-ffi-package-'));
  });
  after(() => rm(workspace.folder, { recursive: true, force: true }));
  return workspace;
}

async function copyCheckout(target: string, leftOut: readonly string[]): Promise<void> {
  const filter = (path: string) => !['.git', '.build', 'node_modules', ...leftOut].includes(relative(CHECKOUT, path));
  await cp(CHECKOUT, target, { recursive: true, filter });
}

/** Packs what the runner has built. `prepare` would build it again, and npm 10 runs that even with scripts off. */
export async function packTarball(workspace: string): Promise<string> {
  const copy = join(workspace, 'built');
  await copyCheckout(copy, []);
  const manifest = JSON.parse(await readFile(join(copy, 'package.json'), 'utf8'));
  delete manifest.scripts.prepare;
  await writeFile(join(copy, 'package.json'), JSON.stringify(manifest, null, 2));
  const [{ filename }] = JSON.parse(await npm(copy, 'pack', '--json'));
  return join(copy, filename);
}

/** Makes `folder` a clone of the working tree. It keeps the generated sources, which a git install makes afresh. */
export async function createClone(folder: string): Promise<void> {
  await copyCheckout(folder, ['dist']);
  const isolated = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: '/dev/null' };
  const git = (...args: string[]) => run('git', args, { cwd: folder, env: isolated });
  await git('init');
  await git('add', '.');
  await git('-c', 'user.name=Test', '-c', 'user.email=test@example.invalid', 'commit', '-m', 'Working tree');
}

/** The folder of a new project that has the programs of `consumer/`, and nothing installed. */
export async function createProject(workspace: string, name = 'project'): Promise<string> {
  const project = join(workspace, name);
  await mkdir(project);
  await cp(join(CHECKOUT, 'test/package/consumer'), project, { recursive: true });
  await writeFile(join(project, 'package.json'), JSON.stringify({ name: 'consumer', private: true }));
  return project;
}

/** Call it in a `describe`. Before its tests, npm installs the tarball and `others` into a project, with scripts off. */
export function useInstalledProject(...others: string[]) {
  const workspace = useWorkspace();
  const project = { folder: '', tarball: '' };
  before(async () => {
    project.tarball = await packTarball(workspace.folder);
    project.folder = await createProject(workspace.folder);
    await npm(project.folder, 'install', '--ignore-scripts', project.tarball, ...others);
  });
  return project;
}
