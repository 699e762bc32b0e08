import { rm } from 'node:fs/promises';
import { after, before, describe, it } from 'node:test';
import { commitRepository, createWorkspace, installProject } from './project.js';
import { assertTypesCompile, itRunsOnEveryNode } from './usage.js';

describe('the package installed from a git URL', () => {
  let workspace: string;
  let project: string;

  before(async () => {
    workspace = await createWorkspace();
    project = await installProject(workspace, await commitRepository(workspace));
  });
  after(() => rm(workspace, { recursive: true, force: true }));

  itRunsOnEveryNode(() => project);

  it('has declarations that compile in a strict project', () => assertTypesCompile(project, 'nodenext', 'nodenext'));
});
