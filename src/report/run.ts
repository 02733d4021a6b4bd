import { shellWord } from '../compose/shell/quote.js';
import { counted } from '../diagnostics/suggest.js';
import { oneLine } from '../diagnostics/text.js';
import { unexplained } from '../engine/json.js';
import type { AbandonedState, Outcome, RunResult } from '../run/leaf/events.js';
import type { Approval } from '../run/leaf/request.js';
import type { DryLeaf } from '../run/preview/leaf-script.js';
import { NO_CHANGES, type Counts, type ResourceAction } from '../workdir/counts.js';
import { abandonedLine, abandonedTitle, SETTLE_ABANDONED } from './abandoned.js';
import type { Report } from './environments.js';
import type { Style } from './style.js';
import { columns, duration } from './table.js';

const SIGNS: Record<ResourceAction['action'], string> = {
  create: '+',
  update: '~',
  replace: '-/+',
  delete: '-',
  forget: '.',
  import: '<',
  move: '>',
  invoke: '!',
};

export function countsText({ add, change, destroy }: Counts): string {
  return `+${add} ~${change} -${destroy}`;
}

export function colouredStatus(status: Outcome['status'], style: Style): string {
  return { ok: style.green, failed: style.red, skipped: style.dim, deferred: style.yellow }[status](status);
}

function outcomeData({ path, status, plan, reason, ms, error }: Outcome, command: string, inFull: boolean): object {
  const drifted = command === 'drift' && {
    drift: plan?.drift ?? [],
    pending: unexplained(plan?.actions ?? [], plan?.drift ?? []),
  };
  return {
    path,
    status,
    changes: plan?.changes ?? NO_CHANGES,
    reason: reason ?? null,
    seconds: ms / 1000,
    ...drifted,
    ...(inFull && { actions: plan?.actions ?? [], plan: plan?.text ?? null, error: error ?? null }),
  };
}

export function runData({ command, environment, leaves, abandoned, runs }: Report, inFull = false): object {
  if (runs) return { command, runs: runs.map((run) => runData(run, inFull)) };
  return {
    command,
    environment,
    leaves: leaves.map((outcome) => outcomeData(outcome, command, inFull)),
    ...(abandoned && { abandoned }),
  };
}

/** Such as `3 ok, 1 failed`. */
export function tally(leaves: readonly Outcome[]): string {
  const parts = (['ok', 'deferred', 'failed', 'skipped'] as const).map(
    (status) => [leaves.filter((leaf) => leaf.status === status).length, status] as const,
  );
  return (
    parts.flatMap(([count, status]) => (count > 0 ? `${count} ${status}` : [])).join(', ') || 'no leaf is selected'
  );
}

function actionLines(actions: readonly ResourceAction[]): string {
  return actions.map(({ action, address }) => `  ${SIGNS[action].padStart(3)} ${oneLine(address)}\n`).join('');
}

function driftLists({ path, plan }: Outcome): string {
  const lists = {
    'changed outside Terraform': plan?.drift ?? [],
    'code not yet applied': unexplained(plan?.actions ?? [], plan?.drift ?? []),
  };
  return Object.entries(lists)
    .map(([title, actions]) => (actions.length > 0 ? `\n${oneLine(path)}, ${title}:\n${actionLines(actions)}` : ''))
    .join('');
}

function abandonedList(states: readonly AbandonedState[], style: Style): string {
  const lines = states.map((state) => `  ${abandonedLine(state)}\n`).join('');
  return `${style.yellow(abandonedTitle(states))}\n${lines}${SETTLE_ABANDONED}\n\n`;
}

export function renderRun({ command, environment, leaves, abandoned }: RunResult, style: Style): string {
  const rows = leaves.map(({ path, status, plan, ms, reason = '' }) => {
    const counts = plan ? [plan.changes.add, plan.changes.change, plan.changes.destroy].map(String) : ['-', '-', '-'];
    return [
      oneLine(path),
      colouredStatus(status, style),
      ...counts,
      status === 'skipped' ? '-' : duration(ms),
      oneLine(reason),
    ];
  });
  const heading = ['Leaf', 'Outcome', 'Add', 'Change', 'Destroy', 'Time'].map((title) => style.bold(title));
  const details = command === 'drift' ? leaves.map(driftLists).join('') : '';
  const table = rows.length > 0 ? `${columns([heading, ...rows], [2, 3, 4, 5])}\n` : '';
  const left = abandoned ? abandonedList(abandoned, style) : '';
  return `${details}\n${table}${left}${command} in ${style.bold(environment)}: ${tally(leaves)}\n`;
}

export function renderActions(leaves: Approval['leaves'], style: Style): string {
  return leaves
    .map(
      ({ path, plan }) =>
        `${style.bold(oneLine(path))}  ${plan ? countsText(plan.changes) : ''}\n${actionLines(plan?.actions ?? [])}`,
    )
    .join('');
}

export function renderApproval({ verb, environment, leaves }: Approval, style: Style): string {
  return `\n${verb} in ${style.bold(environment)}:\n${renderActions(leaves, style)}\n`;
}

export function question({ verb, environment, leaves, caution, expected }: Approval): string {
  const what = leaves.length === 1 ? oneLine(leaves[0]!.path) : counted(leaves.length, 'leaf', 'leaves');
  return `${verb} ${what} in ${environment}? ${caution ? `${oneLine(caution)} ` : ''}Type ${shellWord(expected)} to go ahead:`;
}

export function renderDryRun(leaves: readonly DryLeaf[]): string {
  const block = ({ path, commands, notes }: DryLeaf, index: number): string =>
    [`${index + 1} of ${leaves.length}: ${path}`, ...notes].map((note) => `# ${oneLine(note)}\n`).join('') +
    (commands.length > 0 ? `${commands.join(' &&\n')}\n` : '');
  return leaves.map(block).join('\n');
}
