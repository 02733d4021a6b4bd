import type { Pin } from '../../compose/providers/lock-file.js';
import { secretsInVariable } from '../../compose/secrets/find.js';
import { Redactor } from '../../compose/secrets/redactor.js';
import { Claims } from '../../compose/state/collisions.js';
import { Diagnostics, type Diagnostic } from '../../diagnostics/diagnostic.js';
import { Engines } from '../../engine/engines.js';
import { isTurnedOff } from '../../project/config.js';
import { environmentNames } from '../../project/environments.js';
import { Locks } from '../../workdir/lock.js';
import { Mutex } from './mutex.js';
import type { Request } from './request.js';

/** `look` installs no engine. With `none`, the leaves are composed without one. */
export type EngineUse = 'run' | 'look' | 'none';

export interface RunOptions {
  readonly locks?: Locks;
  readonly engines?: Engines;
  readonly engineUse?: EngineUse;
}

export interface ChosenPin {
  readonly pin: Pin;
  /** The comments that the engine put above it. */
  readonly preamble: string;
}

/** What all the leaves of one run share. */
export class Run {
  readonly locks: Locks;
  readonly claims = new Claims();
  readonly since = Date.now();
  /** A copy, as reading the real one is slow. */
  readonly env: NodeJS.ProcessEnv = { ...process.env };
  readonly redactor = new Redactor();
  readonly engines: Engines;
  readonly engineUse: EngineUse;
  /** For inits that would download the same provider. */
  readonly downloads = new Mutex();
  /** What inits in this run have chosen, by all that they went by. */
  readonly chosenPins = new Map<string, ChosenPin>();
  /** The user is asked one thing at a time. */
  readonly questions = new Mutex();
  private readonly warnings = new Diagnostics();
  private readonly folders = new Map<string, Mutex>();
  private names: readonly string[] | undefined;

  constructor(
    readonly request: Request,
    { locks, engines = new Engines(), engineUse = 'run' }: RunOptions = {},
  ) {
    const { project, command } = request;
    this.engines = engines;
    this.engineUse = engineUse;
    this.locks = locks ?? new Locks(project.root, command);
    for (const [name, text = ''] of Object.entries(this.env))
      this.redactor.add(secretsInVariable(project.config, undefined, name, text));
  }

  /** The project's named environments. */
  get environmentNames(): readonly string[] {
    return (this.names ??= environmentNames(this.request.project, this.request.leaves));
  }

  /** For work in a leaf's folder that may be asked for twice at once. */
  mutexFor(path: string): Mutex {
    if (!this.folders.has(path)) this.folders.set(path, new Mutex());
    return this.folders.get(path)!;
  }

  /** Tells the user of a problem, and of a warning only once. */
  reportProblem(diagnostic: Diagnostic, path?: string): void {
    if (isTurnedOff(this.request.project.config, diagnostic)) return;
    if (diagnostic.severity === 'warning' && !this.warnings.add(diagnostic)) return;
    const masked = { ...diagnostic, message: this.redactor.mask(diagnostic.message) };
    this.request.listener({ kind: 'problem', path, diagnostic: masked });
  }

  /** Tells the user something about the run as a whole. */
  announce(line: string): void {
    this.request.listener({ kind: 'output', path: undefined, stream: 'stderr', line: this.redactor.mask(line) });
  }
}
