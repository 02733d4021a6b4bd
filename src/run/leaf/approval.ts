import { fail } from '../../diagnostics/diagnostic.js';
import { isProtected } from '../../project/environment-names.js';
import type { PlanSummary } from './events.js';
import type { Request } from './request.js';

export interface Approval {
  /** What would be done, such as `Destroy`. */
  readonly verb: string;
  readonly environment: string;
  readonly leaves: readonly { readonly path: string; readonly plan?: PlanSummary | undefined }[];
  /** The one answer that means yes. */
  readonly expected: string;
  /** The flag that gives that answer beforehand. */
  readonly flag: string;
}

export interface Consent {
  readonly accept?: boolean | undefined;
  /** The environment's name, given beforehand. */
  readonly confirm?: string | undefined;
  ask(approval: Approval): Promise<string>;
}

export function checkConsent({ consent: { confirm }, environment: { name } }: Request): void {
  if (confirm !== undefined && confirm !== name) {
    fail({
      message: `--confirm names "${confirm}", but the environment is ${name}.`,
      fix: 'Check which environment you mean. Nothing was changed.',
    });
  }
}

export function needsName({ project, environment }: Request, verb: string): boolean {
  return verb === 'Destroy' && isProtected(project.config, environment.name);
}

/** Returns only if the user agrees. To destroy a protected environment, that takes its name. */
export async function approve(request: Request, verb: string, leaves: Approval['leaves']): Promise<void> {
  const {
    consent,
    environment: { name },
  } = request;
  const byName = needsName(request, verb);
  if (consent.confirm === name || (consent.accept && !byName)) return;
  const [expected, flag] = byName ? [name, `--confirm ${name}`] : ['yes', '--accept (-y)'];
  if ((await consent.ask({ verb, environment: name, leaves, expected, flag })) !== expected) {
    fail({
      code: 'declined',
      message: `The answer was not "${expected}", so this was not done.`,
      fix: `To go ahead, run the command again and answer "${expected}", or add ${flag}.`,
    });
  }
}
