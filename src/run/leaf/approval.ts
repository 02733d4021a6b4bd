import { fail } from '../../diagnostics/diagnostic.js';
import { inWords } from '../../diagnostics/suggest.js';
import { isProtected, preflightBase } from '../../project/environment-names.js';
import type { ResourceAction } from '../../workdir/counts.js';
import type { PlanSummary } from './events.js';
import type { LeafRun } from './leaf-run.js';
import type { Request } from './request.js';
import type { Run } from './run.js';

export interface Proposal {
  readonly leaf: LeafRun;
  /** Nothing where colonize cannot see what would be done, and must assume that it deletes. */
  readonly plan?: PlanSummary | undefined;
}

const LOSSES: readonly ResourceAction['action'][] = ['delete', 'replace', 'forget'];

export function checkConsent({ consent: { confirm }, environment: { name } }: Request): void {
  if (confirm !== undefined && confirm !== name) {
    fail({
      message: `--confirm names "${confirm}", but the environment is ${name}.`,
      fix: 'Check which environment you mean. Nothing was changed.',
    });
  }
}

/** A preflight's environment inherits the setting, and is there to be destroyed. */
export function guardsDeletes({ settings, environment }: LeafRun): boolean {
  return settings.guardDeletes && preflightBase(environment.name) === undefined;
}

/** Why going ahead takes the environment's name, if it does. */
export function cautionFor(
  { project, environment }: Request,
  verb: string,
  proposals: readonly Proposal[],
): string | undefined {
  if (verb === 'Destroy' && isProtected(project.config, environment.name)) return 'It is protected.';
  const guarded = proposals
    .filter(
      ({ leaf, plan }) => guardsDeletes(leaf) && (plan?.actions.some(({ action }) => LOSSES.includes(action)) ?? true),
    )
    .map(({ leaf }) => leaf.path);
  return guarded.length > 0 ? `Deletes are guarded in ${inWords(guarded, 3)}.` : undefined;
}

/** Returns only if the user agrees. */
export async function approve(
  { request, questions }: Run,
  verb: string,
  proposals: readonly Proposal[],
): Promise<void> {
  const { consent } = request;
  const environment = request.environment.name;
  const caution = cautionFor(request, verb, proposals);
  if (consent.confirm === environment || (consent.accept && !caution)) return;
  const expected = caution ? environment : 'yes';
  const flag = caution ? `--confirm ${environment}` : '--accept (-y)';
  const leaves = proposals.map(({ leaf, plan }) => ({ path: leaf.path, plan }));
  const answer = await questions.take(() => consent.ask({ verb, environment, leaves, caution, expected, flag }));
  if (answer === expected) return;
  fail({
    code: 'declined',
    message: `The answer was not "${expected}", so this was not done.`,
    fix: `To go ahead, run the command again and answer "${expected}", or add ${flag}.`,
  });
}
