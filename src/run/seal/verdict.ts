import { fail, Diagnostics } from '../../diagnostics/diagnostic.js';
import { inWords } from '../../diagnostics/suggest.js';
import { onDisk } from '../../project/paths.js';
import type { Project } from '../../project/project.js';
import { Plans, type Seal } from '../../workdir/plans.js';
import { recordedEnvironments } from '../../workdir/records.js';
import { fingerprintOf, inputsFingerprint, scanFiles } from './fingerprint.js';
import type { Job } from '../leaf/leaf-run.js';
import { whatChanged } from './staleness.js';

/** Why a leaf's saved plan cannot be applied, if it cannot. Its inputs are judged later, when they are known. */
export function objectionTo(job: Job, seal: Seal | undefined): string | undefined {
  const subject = `The ${seal?.destroy ? 'destroy ' : ''}plan of ${job.path} for ${job.request.environment.name}`;
  if (!seal) return `There is no saved plan of ${job.path} for ${job.request.environment.name}.`;
  if (seal.status === 'used') return `${subject} is used: it has already been applied.`;
  if (seal.status === 'rejected') return `${subject} failed a policy check. ${seal.reason}`;
  if (seal.status === 'unapproved') return `${subject} was shown, but not approved.`;
  if (seal.status === 'deferred') return undefined;
  const changed = whatChanged(job, seal.fingerprint, fingerprintOf(job, scanFiles(job), seal.args));
  if (changed) return `${subject} is stale: ${changed}.`;
  return seal.status === 'planned' && seal.plan !== undefined && seal.plan !== job.plans.digest('saved')
    ? `${subject} is damaged or missing.`
    : undefined;
}

export function changedInputs(job: Job, seal: Seal): string | undefined {
  return whatChanged(job, seal.inputs, inputsFingerprint(job));
}

export const isPending = (seal: Seal | undefined): seal is Seal =>
  seal !== undefined && seal.status !== 'used' && seal.status !== 'applied';

/** The one environment that these leaves have plans waiting for. */
export function plannedEnvironment({ root }: Project, leaves: readonly string[]): string {
  const found = new Set<string>();
  for (const folder of leaves.map((leaf) => onDisk(root, leaf))) {
    for (const name of recordedEnvironments(folder)) {
      if (isPending(new Diagnostics().attempt(() => new Plans(folder, name).readSeal()))) found.add(name);
    }
  }
  const names = [...found].sort();
  if (names.length === 1) return names[0]!;
  if (names.length > 1)
    fail({
      message: `There are saved plans for ${inWords(names)}.`,
      fix: 'Say which to apply with --environment NAME (-e).',
    });
  return fail({
    message: 'There is no saved plan to apply: none was made here, or all are used.',
    fix: 'Run "colonize plan -e NAME" first, or "colonize apply --replan -e NAME".',
  });
}
