import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Vars } from '../compose/command-line-values.js';
import { LATEST_PLAN_FILE } from '../project/generated-names.js';
import { digestFile } from './digest.js';
import { removeIfPresent, writeAtomically } from './disk.js';
import { readRecord, recordPath, writeRecord } from './records.js';

export interface Counts {
  readonly add: number;
  readonly change: number;
  readonly destroy: number;
}

export const NO_CHANGES: Counts = { add: 0, change: 0, destroy: 0 };

export interface ResourceAction {
  readonly address: string;
  readonly action: 'create' | 'update' | 'replace' | 'delete' | 'forget' | 'import' | 'move';
}

/** A hash for each thing that a plan was made from, under a name that can be shown. */
export type Fingerprint = Readonly<Record<string, string>>;

/** What a saved plan was made from, and how far it has come. */
export interface Seal {
  readonly environment: string;
  /**
   * `deferred`: no plan, for want of an input. `rejected`: by a policy hook. `started`: an apply began and did
   * not succeed. `applied`: in a run that went on to fail, so the next may pass over it. `used`: done with.
   */
  readonly status: 'planned' | 'deferred' | 'rejected' | 'started' | 'applied' | 'used';
  readonly reason?: string;
  readonly destroy: boolean;
  readonly vars: Vars;
  /** What was passed to the engine's plan. */
  readonly args: readonly string[];
  readonly fingerprint: Fingerprint;
  readonly inputs: Fingerprint;
  readonly mocked: readonly string[];
  /** The hash of the plan file. There is none for a deferred leaf, or when there is nothing to destroy. */
  readonly plan: string | undefined;
  readonly hasChanges: boolean;
  readonly changes: Counts;
  readonly actions: readonly ResourceAction[];
}

/** `saved` waits for `apply`. `scratch` lives only within one run, so that no later `apply` can pick it up. */
export type Slot = 'saved' | 'scratch';

/** The plans of one leaf in one environment. */
export class Plans {
  constructor(
    private readonly folder: string,
    private readonly environment: string,
  ) {}

  /** From the leaf. */
  path(slot: Slot, ending: 'tfplan' | 'json' | 'txt' = 'tfplan'): string {
    return recordPath(this.environment, `${slot}.${ending}`);
  }

  digest(slot: Slot): string | undefined {
    return digestFile(join(this.folder, this.path(slot)));
  }

  readSeal(): Seal | undefined {
    return readRecord<Seal>(this.folder, recordPath(this.environment, 'seal.json'));
  }

  writeSeal(seal: Seal): void {
    writeRecord(this.folder, recordPath(this.environment, 'seal.json'), seal);
  }

  /** Copies the saved plan to where plain Terraform users look for it. */
  publish(): void {
    writeAtomically(join(this.folder, LATEST_PLAN_FILE), readFileSync(join(this.folder, this.path('saved'))), 0o600);
  }

  /** Removes a plan's files, and its copy, so that it cannot be applied by hand either. */
  removeFiles(slot: Slot): void {
    const latest = join(this.folder, LATEST_PLAN_FILE);
    if (slot === 'saved' && digestFile(latest) === this.digest(slot)) removeIfPresent(latest);
    for (const ending of ['tfplan', 'json', 'txt'] as const)
      removeIfPresent(join(this.folder, this.path(slot, ending)));
  }

  discardSaved(): void {
    removeIfPresent(join(this.folder, recordPath(this.environment, 'seal.json')));
    this.removeFiles('saved');
  }
}
