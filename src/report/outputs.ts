import { MASK } from '../compose/secrets/redactor.js';
import { oneLine, printable } from '../diagnostics/text.js';
import type { Output, Outputs } from '../engine/json.js';
import { Exact } from '../hcl/json.js';
import { printValue } from '../hcl/print.js';
import { asText } from '../hcl/value.js';
import type { Style } from './style.js';

type ByLeaf = ReadonlyMap<string, Outputs>;

export function outputsData(leaves: ByLeaf): object {
  const plain = ([name, { value, sensitive }]: [string, Output]): [string, unknown] => [
    name,
    sensitive ? MASK : new Exact(value!),
  ];
  return Object.fromEntries([...leaves].map(([path, outputs]) => [path, Object.fromEntries([...outputs].map(plain))]));
}

export function outputLines(outputs: Outputs): string {
  return [...outputs]
    .map(([name, { value, sensitive }]) => `${name} = ${sensitive ? MASK : printable(printValue(value!))}\n`)
    .join('');
}

/** One named output of one leaf is printed bare, for a shell to take, which would take a mask for the value. */
export function renderOutputs(leaves: ByLeaf, named: boolean, style: Style): string {
  const [only] = leaves.values();
  const [output] = only?.values() ?? [];
  if (named && leaves.size === 1 && output)
    return output.sensitive ? '' : `${asText(output.value!) ?? printValue(output.value!)}\n`;
  return [...leaves]
    .map(([path, outputs]) =>
      outputs.size > 0 ? `${style.bold(oneLine(path))}\n${outputLines(outputs).replace(/^(?=.)/gm, '  ')}` : '',
    )
    .join('');
}
