import { describeSource } from '../compose/input-environments.js';
import { oneLine } from '../diagnostics/text.js';
import { baseName, levelsOf, parentPath, ROOT } from '../project/paths.js';
import type { Edge } from '../run/order/graph.js';
import type { Style } from './style.js';

/** For each leaf in run order, the leaves that it comes after. */
export type Edges = ReadonlyMap<string, readonly ShownEdge[]>;

/** An input may come from a leaf in another environment. */
type ShownEdge = Edge & { readonly environment?: string | undefined };

const sourceOf = ({ node, environment }: ShownEdge): string => describeSource({ path: node, environment });
const nodesIn = (edges: Edges): string[] => [
  ...new Set([...edges.keys(), ...[...edges.values()].flat().map(sourceOf)]),
];

const pairs = (edges: Edges): { from: string; to: string; kind: Edge['kind'] }[] =>
  [...edges].flatMap(([to, list]) => list.map((edge) => ({ from: sourceOf(edge), to, kind: edge.kind })));

export function graphData(edges: Edges): object {
  return {
    leaves: [...edges].map(([path, list]) => ({
      path,
      after: list.flatMap(({ node, environment }) => (environment === undefined ? node : [])),
    })),
    edges: [...edges].flatMap(([to, list]) =>
      list.map(({ node, kind, environment }) => ({ from: node, to, kind, environment })),
    ),
  };
}

export const GRAPH_FORMATS = {
  text(edges: Edges): string {
    const why = (edge: ShownEdge): string =>
      `  after ${oneLine(sourceOf(edge))} (${edge.kind === 'order' ? 'build order' : edge.kind})\n`;
    return [...edges].map(([path, list]) => `${oneLine(path)}\n${list.map(why).join('')}`).join('');
  },
  mermaid(edges: Edges): string {
    const ids = new Map(nodesIn(edges).map((path, index) => [path, `n${index}`]));
    const label = (path: string): string => path.replace(/[^\p{L}\p{N} /._-]/gu, (char) => `#${char.codePointAt(0)};`);
    const nodes = [...ids].map(([path, id]) => `  ${id}["${label(path)}"]\n`);
    const links = pairs(edges).map(
      ({ from, to, kind }) => `  ${ids.get(from)} ${kind === 'order' ? '-.->' : '-->'} ${ids.get(to)}\n`,
    );
    return `flowchart TD\n${nodes.join('')}${links.join('')}`;
  },
  dot(edges: Edges): string {
    const id = (path: string): string => `"${oneLine(path).replace(/["\\]/g, '\\$&')}"`;
    const links = pairs(edges).map(
      ({ from, to, kind }) => `  ${id(from)} -> ${id(to)}${kind === 'order' ? ' [style=dashed]' : ''};\n`,
    );
    return `digraph colonize {\n${nodesIn(edges)
      .map((path) => `  ${id(path)};\n`)
      .join('')}${links.join('')}}\n`;
  },
};

export interface TreeRow {
  readonly path: string;
  readonly name: string;
  readonly depth: number;
  readonly isLeaf: boolean;
}

/** The leaves under their folders, each folder at the place of its first leaf. */
export function treeRows(leaves: readonly string[]): TreeRow[] {
  const children = new Map<string, Set<string>>();
  for (const level of leaves.flatMap((leaf) => levelsOf(leaf).slice(1))) {
    children.set(parentPath(level), (children.get(parentPath(level)) ?? new Set<string>()).add(level));
  }
  const isLeaf = new Set(leaves);
  const rows = (folder: string, depth: number): TreeRow[] =>
    [...(children.get(folder) ?? [])].flatMap((path) => [
      { path, name: baseName(path), depth, isLeaf: isLeaf.has(path) },
      ...rows(path, depth + 1),
    ]);
  return [...(isLeaf.has(ROOT) ? [{ path: ROOT, name: ROOT, depth: 0, isLeaf: true }] : []), ...rows(ROOT, 0)];
}

export function renderTree(leaves: readonly string[], reasons: ReadonlyMap<string, string>, style: Style): string {
  const line = ({ path, name, depth, isLeaf }: TreeRow): string =>
    `${'  '.repeat(depth)}${isLeaf ? oneLine(name) : style.bold(`${oneLine(name)}/`)}${reasons.has(path) ? style.dim(`  ${oneLine(reasons.get(path)!)}`) : ''}\n`;
  return treeRows(leaves).map(line).join('');
}

/** A reason follows a tab, so that `cut -f1` gives the paths alone. */
export function renderList(leaves: readonly string[], reasons: ReadonlyMap<string, string>, style: Style): string {
  return leaves
    .map((path) => `${oneLine(path)}${reasons.has(path) ? `\t${style.dim(oneLine(reasons.get(path)!))}` : ''}\n`)
    .join('');
}

/** GitHub allows 256 jobs in a matrix, and GitLab 200. */
const LARGEST_MATRIX = 200;

export function matrixData<T>(waves: readonly (readonly T[])[]): { waves: { include: T[] }[] } {
  const parts = waves.flatMap((wave) =>
    Array.from({ length: Math.ceil(wave.length / LARGEST_MATRIX) }, (_, index) =>
      wave.slice(index * LARGEST_MATRIX, (index + 1) * LARGEST_MATRIX),
    ),
  );
  return { waves: parts.map((part) => ({ include: part })) };
}
