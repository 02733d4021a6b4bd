import { isDeepStrictEqual } from 'node:util';
import { Diagnostics, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { Engines } from '../engine/engines.js';
import { explain } from '../inspect/explain.js';
import { composeLeaves } from '../inspect/leaves.js';
import { renderDiagnostic } from '../report/diagnostics.js';
import { renderExplanation } from '../report/explain.js';
import { PLAIN } from '../report/style.js';
import { LeafInspector, type Deployed, type PlanStatus } from '../run/commands/leaf-status.js';
import type { Request } from '../run/leaf/request.js';
import { Graph } from '../run/order/graph.js';
import { diagnosticsOf, type Tasks } from './tasks.js';

export const linesOf = (text: string): string[] => text.trimEnd().split('\n');

export function problemLines(diagnostics: readonly Diagnostic[]): string[] {
  return linesOf(diagnostics.map((diagnostic) => renderDiagnostic(diagnostic, PLAIN)).join(''));
}

/** Answers at once with what it has, and fetches the rest in the background. */
class Lazy<T> {
  private readonly known = new Map<string, T | string[]>();
  private readonly fresh = new Set<string>();

  constructor(
    private readonly fetch: (path: string) => Promise<T>,
    private readonly changed: () => void,
  ) {}

  /** A list of lines is what went wrong. */
  get(path: string): T | string[] | undefined {
    if (!this.fresh.has(path)) {
      this.fresh.add(path);
      // Keys are answered between two of these.
      setTimeout(
        () =>
          void this.fetch(path)
            .catch((error: unknown) => problemLines(diagnosticsOf(error)))
            .then((result) => this.store(path, result)),
      );
    }
    return this.known.get(path);
  }

  private store(path: string, result: T | string[]): void {
    const isNews = !isDeepStrictEqual(result, this.known.get(path));
    this.known.set(path, result);
    if (isNews) this.changed();
  }

  expire(path?: string): void {
    if (path === undefined) this.fresh.clear();
    else this.fresh.delete(path);
  }
}

/** What the dashboard shows of the leaves in one environment. */
export class Details {
  readonly standing: Lazy<PlanStatus>;
  readonly values: Lazy<string[]>;
  readonly deployed: Lazy<Deployed>;
  private inspector: LeafInspector | undefined;

  constructor(
    private request: Omit<Request, 'graph' | 'leaves'>,
    private readonly leaves: readonly string[],
    private readonly engines: Engines,
    tasks: Tasks,
    changed: () => void,
  ) {
    this.standing = new Lazy(async (path) => this.inspect().planStatus(path), changed);
    this.deployed = new Lazy(async (path) => this.inspect().deployed(path, (work) => tasks.turns.take(work)), changed);
    this.values = new Lazy((path) => this.explained(path), changed);
  }

  private inspect(): LeafInspector {
    const graph = (): Graph => new Graph(new Map(this.leaves.map((leaf) => [leaf, []])));
    return (this.inspector ??= new LeafInspector({ ...this.request, graph: graph(), leaves: [] }, this.engines));
  }

  private async explained(path: string): Promise<string[]> {
    const { project, environment, vars } = this.request;
    const problems = new Diagnostics();
    const leaves = await composeLeaves(project, [path], environment, vars, problems);
    problems.throwIfErrors();
    return linesOf(renderExplanation(explain(project, leaves, undefined, false)[0]!, false, PLAIN));
  }

  /** Reads the files anew, so that an edit in another window shows. */
  refresh(): void {
    this.request = { ...this.request, project: this.request.project.refreshed() };
    this.inspector = undefined;
    this.standing.expire();
    this.values.expire();
  }
}
