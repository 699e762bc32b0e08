// Writes the API reference from the source's comments, to docs/reference or to the folder given.
// It fails if a public name has no description, or if a link in a comment leads nowhere.
import { Application, Converter, ReflectionKind } from 'typedoc';
import { ENTRY_POINTS } from './entry-points.js';

const [out = 'docs/reference'] = process.argv.slice(2);
const entryPoints = ENTRY_POINTS.filter((entry) => entry !== 'raw').map((entry) => `src/${entry}.ts`);

const app = await Application.bootstrapWithPlugins({
  name: 'API reference',
  entryPoints,
  out,
  plugin: ['typedoc-plugin-markdown'],
  logLevel: 'Warn',
  readme: 'none',
  router: 'module',
  flattenOutputFiles: true,
  // `tsc` checks the types, and much faster.
  skipErrorChecking: true,
  excludeInternal: true,
  excludeExternals: true,
  excludeProtected: true,
  disableSources: true,
  validation: { notDocumented: true, invalidLink: true, notExported: false },
  // A property such as `width` may speak for itself.
  requiredToBeDocumented: ['Variable', 'Function', 'Class', 'Interface', 'TypeAlias', 'Method'],
  groupOrder: ['Functions', 'Classes', 'Interfaces', '*'],
  hidePageHeader: true,
  hideBreadcrumbs: true,
  useCodeBlocks: true,
  expandParameters: true,
  parametersFormat: 'table',
  propertiesFormat: 'table',
  typeDeclarationFormat: 'table',
  tableColumnSettings: { hideInherited: true, hideModifiers: true, hideOverrides: true, hideSources: true },
});

/** Heads each page with the name that a program imports. */
function nameModules({ project }) {
  for (const module of project.getChildrenByKind(ReflectionKind.Module)) {
    module.name = module.name === 'index' ? 'v4l2-ffi' : `v4l2-ffi/${module.name}`;
  }
}

/** Leaves out the members that a type takes from a public one, to which it links, and the methods that syntax calls. */
function dropRepeatedMembers({ project }) {
  const types = project.getReflectionsByKind(ReflectionKind.ClassOrInterface);
  const names = new Set(types.map(({ name }) => name));
  const isRepeated = ({ name, inheritedFrom }) => name.startsWith('[') || names.has(inheritedFrom?.name.split('.')[0]);
  const members = types.flatMap(({ children = [] }) => children);
  for (const member of members.filter(isRepeated)) project.removeReflection(member);
}

app.converter.on(Converter.EVENT_RESOLVE_BEGIN, nameModules);
app.converter.on(Converter.EVENT_RESOLVE_BEGIN, dropRepeatedMembers);

const project = await app.convert();
if (project) {
  app.validate(project);
  await app.generateOutputs(project);
}
if (!project || app.logger.hasErrors() || app.logger.hasWarnings()) process.exitCode = 1;
