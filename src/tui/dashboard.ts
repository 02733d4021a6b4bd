import { refuseNonLeaf } from '../compose/checks/unlisted.js';
import type { Vars } from '../compose/values/command-line.js';
import { Diagnostics } from '../diagnostics/diagnostic.js';
import { Engines } from '../engine/engines.js';
import { lastProjectWith } from '../inspect/last-seen.js';
import { environmentNames, resolveEnvironment } from '../project/environments.js';
import { isWithin, ROOT } from '../project/paths.js';
import { Project } from '../project/project.js';
import { treeAt } from '../project/scope.js';
import { leavesOf } from '../project/tree.js';
import { treeRows, type TreeRow } from '../report/graph.js';
import { fullPath } from '../run/leaf/advice.js';
import type { Approval, Request, Terminal } from '../run/leaf/request.js';
import { buildGraph } from '../run/order/build-graph.js';
import { Details, problemLines } from './details.js';
import { diagnosticsOf, Tasks, type Action, type Task } from './tasks.js';

export const TABS = ['Values', 'Plan', 'Log', 'Outputs', 'Resources', 'Tasks'] as const;
export type Tab = (typeof TABS)[number];

export type Mode =
  | { readonly kind: 'normal' }
  | { readonly kind: 'filter' | 'search' }
  /** Text that covers the screen until it is closed. */
  | { readonly kind: 'notice'; readonly title: string; readonly lines: readonly string[] }
  | { readonly kind: 'approval'; readonly approval: Approval; readonly answer: (text: string) => void; typed: string }
  | { readonly kind: 'quit' };

export interface Setup {
  readonly project: Project;
  readonly here: string;
  readonly environment: string;
  readonly vars: Vars;
  readonly jobs: number | undefined;
  readonly interrupt: AbortSignal;
  readonly terminal?: Terminal | undefined;
}

const MOST_LOG_LINES = 200_000;

/** What the dashboard knows and where the user is in it. It draws nothing, and decides nothing about a run. */
export class Dashboard {
  environment: string;
  mode: Mode = { kind: 'normal' };
  focus: 'tree' | 'pane' = 'tree';
  tab: Tab = 'Values';
  cursor = 0;
  /** The first line shown, or in a list the chosen one. A log with none follows its end. */
  position: number | undefined;
  noticePosition = 0;
  filter = '';
  search = '';
  message = '';
  quitting = false;
  readonly selected = new Set<string>();
  readonly tasks: Tasks;
  leaves: readonly string[] = [];
  rows: readonly TreeRow[] = [];
  details!: Details;
  project: Project;
  private readonly logs = new Map<string, string[]>();
  private readonly engines = new Engines();
  /** The last environment that was tried, so that one that cannot be loaded does not block the way to the next. */
  private tried: string | undefined;

  constructor(
    private readonly setup: Setup,
    /** Something has changed that no key caused. */
    private readonly changed: () => void,
  ) {
    this.project = setup.project;
    this.environment = setup.environment;
    this.tasks = new Tasks({
      changed,
      request: (action, environment, leaves) => {
        // Each run reads the project anew, config and all, as a command would.
        const base = this.request(action.command, environment, new Project(this.project.root));
        const problems = new Diagnostics();
        for (const leaf of leaves)
          refuseNonLeaf(base.project, treeAt(base.project, leaf, base.environment, problems).path);
        problems.throwIfErrors();
        return {
          ...base,
          passed: action.passed ?? [],
          leaves,
          wording: { place: [], selection: leaves.map(fullPath) },
          graph: buildGraph(base.project, base.environment, leaves, base.vars),
        };
      },
      log: (environment, path, line) => {
        const log = this.logOf(path, environment);
        if (log.push(line) > MOST_LOG_LINES) log.splice(0, MOST_LOG_LINES / 10);
      },
      refused: (diagnostics) => this.notify('Nothing was changed', problemLines(diagnostics)),
      ended: (tasks) => this.afterRun(tasks),
    });
    this.load(setup.environment, setup.project);
  }

  private request(command: string, environment: string, project: Project): Omit<Request, 'graph' | 'leaves'> {
    const { here, vars, jobs, interrupt, terminal } = this.setup;
    const consent = { ask: (approval: Approval) => this.ask(approval) };
    return {
      command,
      project,
      environment: resolveEnvironment(project, environment, [here]),
      vars,
      concurrency: jobs,
      wording: { place: [], selection: [] },
      interrupt,
      consent,
      terminal,
      passed: [],
      colour: false,
      listener: () => undefined,
      lastSeen: (leaf, name) => lastProjectWith(project, leaf, name)?.project,
    };
  }

  private load(environment: string, project: Project): void {
    const request = this.request('ui', environment, project);
    const problems = new Diagnostics();
    const tree = treeAt(project, this.setup.here, request.environment, problems);
    if (!tree.entries) refuseNonLeaf(project, tree.path);
    const leaves = leavesOf(tree);
    problems.throwIfErrors();
    [this.environment, this.leaves, this.project] = [environment, leaves, project];
    this.details = new Details(request, leaves, this.engines, this.tasks, this.changed);
    this.applyFilter();
  }

  /** The selection does not follow: it was made with another environment in mind. */
  nextEnvironment(step: number): void {
    try {
      const project = new Project(this.project.root);
      const names = [...new Set([...environmentNames(project, [this.setup.here]), this.setup.environment])].sort();
      const from = names.indexOf(this.tried ?? this.environment);
      this.tried = names.at((from + step) % names.length)!;
      this.load(this.tried, project);
      this.selected.clear();
      this.position = undefined;
    } catch (error) {
      this.notify(`Still in ${this.environment}`, problemLines(diagnosticsOf(error)));
    }
  }

  applyFilter(): void {
    const [current, wanted] = [this.row?.path, this.filter.toLowerCase()];
    this.rows = treeRows(this.leaves.filter((leaf) => leaf.toLowerCase().includes(wanted)));
    const kept = this.rows.findIndex(({ path, isLeaf }) => path === current && (isLeaf || wanted === ''));
    this.cursor =
      kept === -1
        ? Math.max(
            0,
            this.rows.findIndex(({ isLeaf }) => isLeaf),
          )
        : kept;
  }

  get row(): TreeRow | undefined {
    return this.rows[this.cursor];
  }

  /** The leaf under the cursor. */
  get leaf(): string | undefined {
    return this.row?.isLeaf ? this.row.path : undefined;
  }

  /** The leaves on show that a row stands for. */
  leavesAt(row: TreeRow | undefined): string[] {
    if (!row || row.isLeaf) return row ? [row.path] : [];
    return this.rows.flatMap(({ path, isLeaf }) => (isLeaf && path !== ROOT && isWithin(path, row.path) ? path : []));
  }

  toggle(leaves: readonly string[]): void {
    const all = leaves.every((leaf) => this.selected.has(leaf));
    for (const leaf of leaves) this.selected[all ? 'delete' : 'add'](leaf);
  }

  logOf(path: string, environment = this.environment): string[] {
    const key = `${environment}:${path}`;
    return this.logs.get(key) ?? this.logs.set(key, []).get(key)!;
  }

  /** Acts on the selection, or with none on what the cursor is at. */
  start(
    action: Action,
    leaves = this.selected.size > 0 ? this.leaves.filter((leaf) => this.selected.has(leaf)) : this.leavesAt(this.row),
  ): void {
    const { environment } = this;
    if (leaves.length === 0 || this.quitting) return;
    this.tasks.start(action, environment, leaves);
    this.message = `${action.title} in ${environment}: started`;
  }

  private afterRun(tasks: readonly Task[]): void {
    const statuses = [...new Set(tasks.map(({ status }) => status))];
    const counts = statuses.map((wanted) => `${tasks.filter(({ status }) => status === wanted).length} ${wanted}`);
    this.message = `${tasks[0]!.action.title} in ${tasks[0]!.environment}: ${counts.join(', ')}`;
    this.details.refresh();
    if (['apply', 'destroy', 'tf'].includes(tasks[0]!.action.command))
      for (const { path } of tasks) this.details.deployed.expire(path);
    this.changed();
  }

  notify(title: string, lines: readonly string[]): void {
    if (this.mode.kind === 'approval') return;
    [this.mode, this.noticePosition] = [{ kind: 'notice', title, lines }, 0];
    this.changed();
  }

  private ask(approval: Approval): Promise<string> {
    if (this.quitting) return Promise.resolve('');
    return new Promise((resolve) => {
      const answer = (text: string): void => {
        this.mode = { kind: 'normal' };
        resolve(text);
      };
      [this.mode, this.noticePosition] = [{ kind: 'approval', approval, answer, typed: '' }, 0];
      this.changed();
    });
  }

  /** Nothing new starts. What runs is left to finish, unless it is interrupted too. */
  quit(interrupt: boolean): void {
    this.quitting = true;
    if (this.mode.kind === 'approval') this.mode.answer('');
    this.mode = { kind: 'normal' };
    for (const task of this.tasks.active) if (interrupt || task.status === 'queued') this.tasks.cancel(task);
    this.changed();
  }
}
