import { Problems } from '../diagnostics/diagnostic.js';
import type { Environment } from '../project/environment-names.js';
import { envFolders } from '../project/layers.js';
import { ROOT } from '../project/paths.js';
import type { Project } from '../project/project.js';
import { composeBackend, type Backend } from './backend.js';
import { lookupIn, override, type Bindings } from './binding.js';
import { commandLineBinding, type Vars } from './command-line-values.js';
import { derivedLines, deriveValues } from './derived.js';
import { fillScript, parseScript } from './script.js';
import { chooseTemplates, type Template } from './templates.js';
import { gatherUnits, variablesOf, type Unit, type Variables } from './terraform.js';
import { plainValues } from './values.js';

/** One leaf in one environment, as plain data. Every command reads this same thing. */
export interface ComposedLeaf {
  readonly path: string;
  readonly environment: Environment;
  /** The final values. */
  readonly values: Bindings;
  readonly plain: Bindings;
  readonly derived: Bindings;
  /** The permission bits that all files behind the values have. */
  readonly valuesMode: number;
  readonly templates: readonly Template[];
  readonly units: readonly Unit[];
  readonly variables: Variables;
  readonly backend: Backend;
  readonly script: { readonly text: string; readonly path: string; readonly mode: number } | undefined;
}

/** Adds every mistake it finds to `problems`, and then returns nothing. */
export async function composeLeaf(
  project: Project,
  path: string,
  environment: Environment,
  vars: Vars,
  problems: Problems,
): Promise<ComposedLeaf | undefined> {
  const errorsBefore = problems.errorCount;
  const leaf = await problems.attemptAsync(() => compose(project, path, environment, vars, problems));
  return problems.errorCount === errorsBefore ? leaf : undefined;
}

async function compose(
  project: Project,
  path: string,
  environment: Environment,
  vars: Vars,
  problems: Problems,
): Promise<ComposedLeaf | undefined> {
  const { config } = project;
  const folders = envFolders(project, path);
  const templates = chooseTemplates([...folders, project.folder(path)], environment);
  const units = gatherUnits(project, path, folders, templates, problems);
  const variables = variablesOf(units);

  const errorsBefore = problems.errorCount;
  const { bindings: plain, mode } = plainValues(project, path, environment, problems);
  const lines = derivedLines(project, folders, environment, problems);
  // With a values file unread, every use of its values would be reported as a mistake too.
  if (problems.errorCount > errorsBefore) return undefined;
  const given = Object.entries(vars).map(([name, text]) =>
    commandLineBinding(name, text, plain.get(name), variables.described.get(name)),
  );
  for (const binding of given) plain.set(binding.name, override(plain.get(binding.name), binding, config.merge));
  const derived = deriveValues(lines, plain, config.merge, problems);
  if (problems.errorCount > errorsBefore) return undefined;
  for (const binding of given) {
    if (derived.has(binding.name))
      derived.set(binding.name, override(derived.get(binding.name), binding, config.merge));
  }
  const values = new Map(plain);
  for (const [name, binding] of derived) values.set(name, binding);

  const scriptPath = project.envFolder(ROOT)?.file(config.remote_config_file);
  const script = problems.attempt(() => {
    if (scriptPath === undefined) return undefined;
    const text = fillScript(project.parsed(scriptPath, parseScript), values, problems);
    return { text, path: scriptPath, mode: project.source(scriptPath).mode };
  });
  const backend = composeBackend(project, environment, { units, folders, lookup: lookupIn(values) }, problems);
  return {
    path,
    environment,
    values,
    plain,
    derived,
    valuesMode: mode & lines.mode,
    templates,
    units,
    variables,
    backend,
    script,
  };
}
