/** A user's project outside the checkout, and the two ways in which the package gets into it. */
import { cp, mkdir, mkdtemp, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { run } from '../vm/shell.js';

export const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));

const GENERATED = ['.git', '.build', 'dist', 'node_modules'];

/** npm hands its settings to scripts as variables, and a user's npm would not have this checkout's. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
);

function npm(cwd: string, ...args: string[]): Promise<string> {
  return run('npm', [...args, '--prefer-offline', '--no-audit', '--no-fund', '--loglevel=error'], { cwd, env });
}

export function createWorkspace(): Promise<string> {
  return mkdtemp(join(tmpdir(), 'v4l2-ffi-package-'));
}

/** Packing rebuilds dist, so it is done on a copy, where it cannot disturb other tests. */
async function copySources(workspace: string): Promise<string> {
  const sources = join(workspace, 'sources');
  await cp(CHECKOUT, sources, { recursive: true, filter: (path) => !GENERATED.includes(relative(CHECKOUT, path)) });
  return sources;
}

/** The path of the tarball that `npm pack` makes of the working tree. */
export async function packTarball(workspace: string): Promise<string> {
  const sources = await copySources(workspace);
  await symlink(join(CHECKOUT, 'node_modules'), join(sources, 'node_modules'));
  const [{ filename }] = JSON.parse(await npm(sources, 'pack', '--json', '--foreground-scripts=false'));
  return join(sources, filename);
}

/** The URL of a new repository that holds the working tree, uncommitted changes included. */
export async function commitRepository(workspace: string): Promise<string> {
  const cwd = await copySources(workspace);
  const isolated = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: '/dev/null' };
  const git = (...args: string[]) => run('git', args, { cwd, env: isolated });
  await git('init');
  await git('add', '.');
  await git('-c', 'user.name=Test', '-c', 'user.email=test@example.invalid', 'commit', '-m', 'Working tree');
  return `git+${pathToFileURL(cwd)}`;
}

/** The folder of a new project that has the programs of `consumer/` and has run `npm install` with `args`. */
export async function installProject(workspace: string, ...args: string[]): Promise<string> {
  const project = join(workspace, 'project');
  await mkdir(project);
  await cp(join(CHECKOUT, 'test/package/consumer'), project, { recursive: true });
  await writeFile(join(project, 'package.json'), JSON.stringify({ name: 'consumer', private: true }));
  await npm(project, 'install', ...args);
  return project;
}
