// An input may come from another environment, whose name may be built from values.
import { Diagnostics } from '../diagnostics/diagnostic.js';
import { quote } from '../hcl/print.js';
import { stringValue } from '../hcl/value.js';
import type { Environment } from '../project/environment-names.js';
import { envFolders } from '../project/layers.js';
import type { Project } from '../project/project.js';
import { settingsFor, type Input } from '../project/settings.js';
import { bind, referenceText, VARIABLE_REFERENCE, type Binding, type Bindings } from './values/binding.js';
import type { Vars } from './values/command-line.js';
import { derivedLines, deriveValues } from './values/derived.js';
import { plainValues } from './values/plain.js';

/** The inputs with each `environment` filled in. It is left out where it names the leaf's own. */
export function withEnvironmentsNamed(inputs: readonly Input[], values: Bindings, own: Environment): readonly Input[] {
  if (inputs.every(({ environment }) => environment === undefined)) return inputs;
  return inputs.map((input) => {
    const name = input.environment?.replace(VARIABLE_REFERENCE, (_, used: string) =>
      referenceText(values, used, input.at),
    );
    return { ...input, environment: name === own.name ? undefined : name };
  });
}

/** A leaf's inputs, without composing its Terraform. One whose environment cannot be worked out keeps its `${...}`. */
export function inputsOf(project: Project, path: string, environment: Environment, vars: Vars): readonly Input[] {
  const { inputs } = settingsFor(project, path, environment);
  const ignored = new Diagnostics();
  const values = new Map<string, Binding>();
  if (inputs.some((input) => input.environment?.includes('${'))) {
    const plain = plainValues(project, path, environment, ignored).bindings;
    for (const [name, text] of Object.entries(vars))
      plain.set(name, bind(name, stringValue(text), quote(text), '--var'));
    const { lines } = derivedLines(project, envFolders(project, path), environment, ignored);
    for (const [name, binding] of [...plain, ...deriveValues(lines, plain, project.config.merge, ignored)])
      values.set(name, binding);
  }
  return inputs.map((input) => ignored.attempt(() => withEnvironmentsNamed([input], values, environment)[0]) ?? input);
}

/** Such as `dns`, or `dns in shared`. */
export function describeSource({ path, environment }: Pick<Input, 'path' | 'environment'>): string {
  return environment === undefined ? path : `${path} in ${environment}`;
}
