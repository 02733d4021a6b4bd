import { outputLines } from '../report/outputs.js';
import { countsText } from '../report/run.js';
import type { Deployed } from '../run/commands/leaf-status.js';
import type { Dashboard } from './dashboard.js';
import { linesOf } from './details.js';
import type { Task } from './tasks.js';

/** What the right side holds. In a list, one line is chosen, and keys act on it. */
export type Pane =
  | { readonly kind: 'text'; readonly lines: readonly string[]; readonly follows?: boolean }
  | { readonly kind: 'resources'; readonly lines: readonly string[]; readonly items: Deployed['resources'] }
  | { readonly kind: 'tasks'; readonly lines: readonly string[]; readonly items: readonly Task[] };

const text = (...lines: string[]): Pane => ({ kind: 'text', lines });

function planPane({ details, tasks, environment }: Dashboard, leaf: string): Pane {
  const standing = details.standing.get(leaf);
  const task = tasks.latestFor(environment, leaf);
  if (task?.status === 'failed')
    return text(`${task.action.title} failed: ${task.reason}`, '', ...linesOf(task.outcome?.error ?? ''));
  if (!standing || Array.isArray(standing)) return text(...(standing ?? []));
  const { state, changes, reason, text: plan } = standing;
  if (state === 'not planned') return text('There is no saved plan. Press p to make one.');
  return {
    kind: 'text',
    lines: [
      `${state}${changes ? ` ${countsText(changes)}` : ''}`,
      ...(reason ? [reason] : []),
      '',
      ...linesOf(plan ?? ''),
    ],
  };
}

function statePane({ details, tab }: Dashboard, leaf: string): Pane {
  const deployed = details.deployed.get(leaf);
  if (!deployed || Array.isArray(deployed)) return text(...(deployed ?? ['Reading the state...']));
  const { outputs, resources: items } = deployed;
  if (tab === 'Outputs') return text(...linesOf(outputLines(outputs) || 'The state has no outputs.'));
  return items.length === 0
    ? text('The state has no resources.')
    : {
        kind: 'resources',
        items,
        lines: items.map(({ address, tainted }) => `${tainted ? '(tainted) ' : ''}${address}`),
      };
}

export function paneOf(dashboard: Dashboard): Pane {
  const { tab, leaf, tasks, details, row } = dashboard;
  if (tab === 'Tasks') {
    const line = ({ status, action, path, environment }: Task): string =>
      `${status.padEnd(9)} ${environment} ${path}: ${action.title}`;
    return tasks.all.length === 0
      ? text('Nothing has run yet.')
      : { kind: 'tasks', items: tasks.all, lines: tasks.all.map(line) };
  }
  if (leaf === undefined)
    return text(row ? `${row.path} is a branch. Keys act on all its leaves.` : 'No leaf matches.');
  if (tab === 'Values') return { kind: 'text', lines: details.values.get(leaf) ?? [] };
  if (tab === 'Plan') return planPane(dashboard, leaf);
  if (tab !== 'Log') return statePane(dashboard, leaf);
  const lines = dashboard.logOf(leaf);
  return lines.length > 0 ? { kind: 'text', lines, follows: true } : text('Nothing has run in this leaf yet.');
}

/** The chosen line of a list, or the first line shown of a text. */
export function positionIn(pane: Pane, position: number | undefined, height: number): number {
  const resting =
    pane.kind === 'tasks'
      ? pane.lines.length - 1
      : pane.kind === 'text' && pane.follows
        ? pane.lines.length - height
        : 0;
  return Math.max(0, Math.min(position ?? resting, pane.lines.length - 1));
}
