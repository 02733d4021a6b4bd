// A module may give out a secret without marking its output. A leaf may not, so the secret has to be traced.
import type { Body, Expression } from '../../hcl/syntax.js';

/** The names in `a.b[0].c`, without the indexes. */
export function traversalOf(node: Expression): string[] | undefined {
  if (node.kind === 'name') return [node.name];
  const start = node.kind === 'access' ? traversalOf(node.target) : undefined;
  return start && node.kind === 'access' && node.key.kind === 'text' ? [...start, node.key.value] : start;
}

function partsIn(node: Expression): Expression[] {
  const isExpression = (field: unknown): field is Expression => typeof field === 'object' && field !== null;
  return Object.values(node).flat(2).filter(isExpression);
}

/** Each address in a module, such as `local.url` or `aws_db_instance.main.password`, and what it is set to. */
function definitionsIn(bodies: readonly Body[]): [address: string, expression: Expression][] {
  return bodies
    .flatMap(({ blocks }) => blocks)
    .flatMap(({ type, labels, attributes }) => {
      const owner = { locals: ['local'], resource: labels, data: ['data', ...labels], module: ['module', ...labels] }[
        type
      ];
      // Any output of a nested module may pass on any of its inputs.
      const addressOf = (name: string): string => [...owner!, ...(type === 'module' ? [] : [name])].join('.');
      return owner ? attributes.map(({ name, expression }): [string, Expression] => [addressOf(name), expression]) : [];
    });
}

/** Gives a test of whether an expression in the module is built from one of these variables, or from `sensitive()`. */
export function sensitivityTest(bodies: readonly Body[], variables: readonly string[]): (node: Expression) => boolean {
  const secret = new Set(variables.map((name) => `var.${name}`));
  const isSensitive = (node: Expression): boolean => {
    if (node.kind === 'call' && /^(non)?sensitive$/.test(node.name)) return node.name === 'sensitive';
    const used = traversalOf(node)?.join('.');
    if (used === undefined) return partsIn(node).some(isSensitive);
    if (node.kind === 'access' && isSensitive(node.key)) return true;
    return [...secret].some(
      (address) => `${used}.`.startsWith(`${address}.`) || (used.includes('.') && address.startsWith(`${used}.`)),
    );
  };
  const definitions = definitionsIn(bodies);
  for (let known = -1; known !== secret.size;) {
    known = secret.size;
    for (const [address, expression] of definitions) if (isSensitive(expression)) secret.add(address);
  }
  return isSensitive;
}
