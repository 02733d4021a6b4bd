/** How Terraform names a block that may be defined only once. Other blocks have no address. */
export function addressOf(kind: string, labels: readonly string[], alias?: string): string | undefined {
  if (kind === 'resource') return labels.join('.');
  if (kind === 'variable') return `var.${labels[0]}`;
  if (kind === 'provider') return ['provider', labels[0], alias ?? []].flat().join('.');
  return ['data', 'ephemeral', 'module', 'output', 'check'].includes(kind) ? [kind, ...labels].join('.') : undefined;
}
