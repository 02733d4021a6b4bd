import type { Vars } from '../../compose/values/command-line.js';
import type { Environment } from '../../project/environment-names.js';
import type { Project } from '../../project/project.js';
import type { Consent } from './approval.js';
import type { Listener } from './events.js';
import type { Graph } from '../order/graph.js';

/** What the command line, or the dashboard, asks of a run. */
export interface Request {
  readonly command: string;
  readonly project: Project;
  readonly environment: Environment;
  readonly graph: Graph;
  readonly leaves: readonly string[];
  readonly vars: Vars;
  /** Arguments for the engine. */
  readonly passed: readonly string[];
  /** Only when the user gave a number. */
  readonly jobs?: number | undefined;
  readonly keepGoing?: boolean | undefined;
  readonly skipScript?: boolean | undefined;
  /** Destroy a leaf although a deployed one depends on it. */
  readonly force?: boolean | undefined;
  readonly colour: boolean;
  readonly consent: Consent;
  readonly interrupt: AbortSignal;
  /** Interrupts one leaf and no other. */
  readonly cancellation?: (leaf: string) => AbortSignal | undefined;
  readonly listener: Listener;
}
