import { stripVTControlCharacters } from 'node:util';
import type { Backend } from '../../compose/backend.js';
import { composeLeaf } from '../../compose/compose-leaf.js';
import type { ComposedLeaf } from '../../compose/composed-leaf.js';
import { generatedFiles, type GeneratedFile } from '../../compose/generated/files.js';
import { inputFiles, inputVariables, type InputValue } from '../../compose/generated/input-files.js';
import { secretsInVariable, secretsOf, withoutFormerSecrets } from '../../compose/secrets/find.js';
import { shellWord } from '../../compose/shell/quote.js';
import { locationOf, type Location } from '../../compose/state/location.js';
import type { Vars } from '../../compose/values/command-line.js';
import { Diagnostics } from '../../diagnostics/diagnostic.js';
import type { Outputs } from '../../engine/json.js';
import type { Stream } from '../../engine/process.js';
import { childPath, onDisk, ROOT } from '../../project/paths.js';
import type { Project } from '../../project/project.js';
import { settingsFor, type Settings } from '../../project/settings.js';
import type { Digests } from '../../workdir/leaf-files.js';
import { Log } from '../../workdir/log.js';
import { Plans } from '../../workdir/plans.js';
import { writeLeaf } from '../../workdir/writer.js';
import type { Session } from '../session/session.js';
import type { Request } from './request.js';

/** What a run knows of a leaf's outputs without reading its state. */
export type Knowledge =
  | { readonly kind: 'planned'; readonly outputs: () => Outputs; readonly mocked: boolean }
  | { readonly kind: 'applied'; readonly outputs: () => Outputs }
  | { readonly kind: 'deferred' };

const LAST_LINES = 60;

/** One leaf during a run. The steps are functions that take it. */
export class Job {
  readonly request: Request;
  /** The leaf on disk. */
  readonly folder: string;
  readonly plans: Plans;
  readonly log: Log;
  readonly interrupt: AbortSignal;
  /** What hooks have exported so far. */
  readonly exported: Record<string, string> = {};
  /** The view of the files that the leaf was last composed from. */
  project: Project;
  vars: Vars;
  inputs: readonly InputValue[] | undefined;
  /** Stands in for the leaf's own backend while it is bootstrapped. */
  backend: Backend | undefined;
  knowledge: Knowledge | undefined;
  /** The state location that was checked against the others, in a run that checks it. */
  guarded: string | undefined;
  /** The leaf's files before any hook or engine ran, to tell what the run has made. */
  filesAtStart: Digests | undefined;
  ms = 0;
  composed: ComposedLeaf | undefined;
  private readonly done = new Map<string, Promise<void>>();
  private readonly recent: string[] = [];

  constructor(
    readonly session: Session,
    readonly path: string,
  ) {
    const { project, environment, command, vars, interrupt, cancellation } = (this.request = session.request);
    this.project = project;
    this.vars = vars;
    this.folder = onDisk(project.root, path);
    this.plans = new Plans(this.folder, environment.name);
    this.log = new Log(this.folder, environment.name, command);
    const own = cancellation?.(path);
    this.interrupt = own ? AbortSignal.any([interrupt, own]) : interrupt;
  }

  get leaf(): ComposedLeaf {
    return this.backend ? { ...this.composed!, backend: this.backend } : this.composed!;
  }

  get settings(): Settings {
    return this.composed?.settings ?? settingsFor(this.project, this.path, this.request.environment);
  }

  get location(): Location | undefined {
    return locationOf(this.project, this.leaf, this.env);
  }

  /** From the root. */
  get logPath(): string {
    return childPath(this.path, this.log.path);
  }

  /** How to name this leaf and environment on a command line. */
  get address(): string {
    return this.addressIn(this.request.environment.name);
  }

  addressIn(environment: string): string {
    return `-e ${environment} ${shellWord(this.path === ROOT ? '/' : `/${this.path}`)}`;
  }

  async compose(project = this.project.refreshed()): Promise<void> {
    const problems = new Diagnostics();
    const leaf = await composeLeaf(project, this.path, this.request.environment, this.vars, problems);
    problems.throwIfErrors();
    [this.project, this.composed] = [project, leaf!];
    const { redactor } = this.session;
    redactor.add(secretsOf(project.config, leaf!));
    for (const [name, text = ''] of Object.entries(this.session.env)) {
      if (name.startsWith('TF_VAR_')) redactor.add(secretsInVariable(project.config, leaf!.variables, name, text));
    }
    // Such as `-var name=text` among the engine's arguments.
    for (const [, name, text] of this.request.passed.flatMap((arg) => [
      ...arg.matchAll(/^(?:--?var=)?([\w-]+)=([^]*)$/g),
    ])) {
      redactor.add(secretsInVariable(project.config, leaf!.variables, name!, text!));
    }
    for (const warning of problems.all) this.session.tell(warning);
  }

  get files(): GeneratedFile[] {
    const { config } = this.project;
    return [...inputFiles(config, this.leaf, this.inputs ?? []), ...generatedFiles(config, this.leaf)];
  }

  write(): void {
    writeLeaf(this.project, this.path, this.files, this.inputs ? 'replace' : 'keep');
  }

  /** The environment of the engine, of hooks and of the setup script. */
  get env(): NodeJS.ProcessEnv {
    const { composed, request } = this;
    // Left over in a shell, either of these would point every environment at one state.
    const env: NodeJS.ProcessEnv = { ...this.session.env, PWD: this.folder, TF_DATA_DIR: undefined };
    if (composed?.backend.type !== 'cloud') env.TF_WORKSPACE = undefined;
    for (const { name, text } of composed?.processEnv ?? []) env[name] = text;
    return {
      ...env,
      ...this.exported,
      ...(composed && inputVariables(composed, this.inputs ?? [])),
      ...(composed?.backend.workspace !== undefined && { TF_WORKSPACE: undefined }),
      COLONIZE_ENVIRONMENT: request.environment.name,
      COLONIZE_LEAF: this.path,
      COLONIZE_ROOT: request.project.root,
    };
  }

  /** A step happens once for a leaf, whichever leaf's turn calls for it. */
  once(step: string, work: () => Promise<void>): Promise<void> {
    if (!this.done.has(step)) this.done.set(step, work());
    return this.done.get(step)!;
  }

  /** Shows and logs a line, and returns it as it was shown. */
  say(text: string, stream: Stream = 'stderr'): string {
    const line = withoutFormerSecrets(this.session.redactor.mask(text));
    this.log.add(line);
    if (this.recent.push(line) > 2 * LAST_LINES) this.recent.splice(0, LAST_LINES);
    this.request.listener({ kind: 'output', path: this.path, line, stream });
    return line;
  }

  /** The last error that was printed, or else just the last lines. */
  lastWords(): string {
    const lines = this.recent.slice(-LAST_LINES).map(stripVTControlCharacters);
    return lines
      .slice(
        Math.max(
          0,
          lines.findIndex((line) => /^\W*Error: /.test(line)),
        ),
      )
      .join('\n')
      .trim();
  }
}
