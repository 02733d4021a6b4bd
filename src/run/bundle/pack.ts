import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fail, Diagnostics } from '../../diagnostics/diagnostic.js';
import { inWords } from '../../diagnostics/suggest.js';
import { DEPENDENCY_LOCK_FILE } from '../../project/generated-names.js';
import { childPath, fromDisk, isWithin, leavesProject, onDisk } from '../../project/paths.js';
import { digest, digestFile } from '../../workdir/digest.js';
import { madeFiles, noteMadeFiles, type MadeFile } from '../../workdir/leaf-files.js';
import { UndoableWrites } from '../../workdir/undoable-writes.js';
import { PLAN_ENDINGS, type Seal } from '../../workdir/plans.js';
import { MADE_RECORD } from '../../workdir/records.js';
import { apply, type ApplyOptions } from '../commands/apply.js';
import { bundleKey, checkDestination, writeBundle, type Bundle, type BundledLeaf } from './format.js';
import type { Outcome, RunResult } from '../leaf/events.js';
import type { Job } from '../leaf/leaf-run.js';
import { plan, type PlanOptions } from '../commands/plan.js';
import type { Request } from '../leaf/request.js';
import type { Session } from '../session/session.js';

/** A bundle that lies in a leaf is no source of its plan. */
function ignoreFiles(job: Job, files: readonly string[]): void {
  const inside = files.map((file) => fromDisk(job.project.root, file)).filter((path) => isWithin(path, job.path));
  noteMadeFiles(job.folder, Object.fromEntries(inside.map((path) => [path, { role: 'by-product', hash: '' }])));
}

function packLeaf(job: Job, outcome: Outcome, keep: (bytes: Buffer) => string): BundledLeaf {
  const { root } = job.project;
  const seal = outcome.status === 'ok' || outcome.status === 'deferred' ? job.plans.readSeal() : undefined;
  const made = madeFiles(job.folder);
  const inputs = Object.keys(made).filter(
    (path) => made[path]!.role === 'input' && made[path]!.hash === digestFile(onDisk(root, path)),
  );
  for (const path of inputs.filter((each) => !isWithin(each, job.path))) {
    job.session.tell({
      severity: 'warning',
      path,
      message: `${path} was made while ${job.path} was planned, but lies outside that leaf, so the bundle lacks it.`,
      fix: 'Write it below ${path.root}, or make it again before the apply.',
    });
  }
  const paths = new Set(
    [...inputs, childPath(job.path, DEPENDENCY_LOCK_FILE)].filter(
      (path) => seal && isWithin(path, job.path) && existsSync(onDisk(root, path)),
    ),
  );
  const endings = PLAN_ENDINGS.filter(
    (ending) => seal && existsSync(join(job.folder, job.plans.path('saved', ending))),
  );
  return {
    outcome,
    seal,
    plan: Object.fromEntries(
      endings.map((ending) => [ending, keep(readFileSync(join(job.folder, job.plans.path('saved', ending))))]),
    ),
    files: [...paths].map((path) => ({
      path,
      hash: keep(readFileSync(onDisk(root, path))),
      executable: (statSync(onDisk(root, path)).mode & 0o100) !== 0,
      replaced: made[path]?.replaced,
    })),
    byProducts: Object.keys(made).filter((path) => made[path]!.role === 'by-product'),
  } as BundledLeaf;
}

export function planToBundle(request: Request, options: PlanOptions, file: string): Promise<RunResult> {
  checkDestination(file);
  const afterwards = async (session: Session, { leaves, environment }: RunResult): Promise<void> => {
    const contents = new Map<string, Buffer>();
    const keep = (bytes: Buffer): string => {
      const hash = digest(bytes);
      contents.set(hash, bytes);
      return hash;
    };
    for (const job of session.jobs.values()) ignoreFiles(job, [file]);
    writeBundle({
      file,
      environment,
      engine: session.engine.version,
      contents,
      leaves: leaves.map((outcome) => packLeaf(session.jobs.get(outcome.path)!, outcome, keep)),
    });
    if (process.env.CI && !bundleKey())
      session.tell({
        severity: 'warning',
        message: 'The bundle holds secrets, and is not encrypted.',
        fix: 'Set COLONIZE_BUNDLE_KEY wherever it is written and read.',
      });
  };
  return plan(request, { ...options, afterwards });
}

function checkFile(job: Job, bundle: Bundle, { path, hash, replaced }: BundledLeaf['files'][number]): void {
  const disk = onDisk(job.project.root, path);
  let existing = disk;
  while (!existsSync(existing)) existing = dirname(existing);
  const present = digestFile(disk);
  if (present !== hash && leavesProject(fromDisk(realpathSync(job.folder), realpathSync(existing)))) {
    fail({
      path,
      message: `${bundle.file} has an entry outside its leaves: a link leads ${path} out of ${job.path}.`,
      fix: 'Remove the link, or plan again.',
    });
  }
  // A file is replaced only where the plan replaced that same content, or where a run here made it.
  if (present !== undefined && ![hash, replaced, madeFiles(job.folder)[path]?.hash].includes(present)) {
    fail({
      path,
      message: `${bundle.file} was made from other sources: the file ${path} differs.`,
      fix: 'Check out the commit that was planned, or plan again.',
    });
  }
}

function unpackLeaf(job: Job, bundle: Bundle, leaf: BundledLeaf, placing: UndoableWrites): void {
  const { plans, folder, project } = job;
  for (const { path, hash, executable } of leaf.files) {
    const disk = onDisk(project.root, path);
    if (digestFile(disk) !== hash) placing.put(disk, bundle.contents.get(hash)!, executable ? 0o700 : 0o600);
  }
  for (const path of [MADE_RECORD, plans.sealPath, ...PLAN_ENDINGS.map((ending) => plans.path('saved', ending))])
    placing.remember(join(folder, path));
  const made = [
    ...leaf.byProducts.map((path): [string, MadeFile] => [path, { role: 'by-product', hash: '' }]),
    ...leaf.files.map(({ path, hash, replaced }): [string, MadeFile] => [path, { role: 'input', hash, replaced }]),
  ];
  noteMadeFiles(folder, Object.fromEntries(made));
  // This very plan may have been here before, and then its seal knows how far it came.
  if (leaf.seal!.plan !== undefined && plans.readSeal()?.plan === leaf.seal!.plan) return;
  plans.discardSaved();
  for (const ending of PLAN_ENDINGS)
    if (leaf.plan[ending] !== undefined) plans.write('saved', ending, bundle.contents.get(leaf.plan[ending])!);
  plans.writeSeal(leaf.seal as Seal);
}

function unpack(session: Session, bundles: readonly Bundle[]): () => void {
  const { engine, jobs } = session;
  const problems = new Diagnostics();
  const entries = bundles.flatMap((bundle) =>
    bundle.leaves.flatMap((leaf) =>
      jobs.has(leaf.outcome.path) ? { bundle, leaf, job: jobs.get(leaf.outcome.path)! } : [],
    ),
  );
  for (const { bundle, leaf, job } of entries) {
    if (bundle.engine !== engine.version)
      problems.error({
        message: `${bundle.file} was planned with engine version ${bundle.engine}, and ${engine.name} here is ${engine.version}.`,
        fix: 'Use the same version on both machines.',
      });
    if (!leaf.seal)
      problems.error({
        path: job.path,
        message: `${bundle.file} has no plan of ${job.path}: ${leaf.outcome.reason}.`,
        fix: 'Mend that and plan again, or leave the leaf out with --exclude.',
      });
    for (const file of leaf.files) problems.attempt(() => checkFile(job, bundle, file));
  }
  problems.throwIfErrors();
  const placing = new UndoableWrites();
  try {
    for (const { bundle, leaf, job } of entries) {
      unpackLeaf(job, bundle, leaf, placing);
      ignoreFiles(
        job,
        bundles.map(({ file }) => file),
      );
    }
  } catch (error) {
    placing.undo();
    throw error;
  }
  return placing.undo;
}

/** Applies the selected leaves that the bundles hold. */
export function applyBundles(request: Request, options: ApplyOptions, bundles: readonly Bundle[]): Promise<RunResult> {
  const { environment, graph } = request;
  const [problems, known, held] = [new Diagnostics(), new Set(graph.leaves), new Set<string>()];
  for (const { file, environment: planned, leaves } of bundles) {
    if (planned !== environment.name)
      fail({
        message: `${file} is for the environment ${planned}, not for ${environment.name}.`,
        fix: 'Check which environment you mean. Nothing was applied.',
      });
    for (const { path } of leaves.map(({ outcome }) => outcome)) {
      held.add(path);
      if (!known.has(path))
        problems.error({
          message: `${file} was made from other sources: there is no leaf ${path} here.`,
          fix: 'Check out the commit that was planned.',
        });
    }
  }
  problems.throwIfErrors();
  const unselected = [...held].filter((leaf) => !request.leaves.includes(leaf));
  if (unselected.length > 0) {
    const message = `The bundled plans of ${inWords(unselected)} are not selected, and will not be applied.`;
    request.listener({
      kind: 'problem',
      path: undefined,
      diagnostic: { severity: 'warning', message, fix: 'To apply them all, run this at the root with no paths.' },
    });
  }
  return apply(
    { ...request, leaves: request.leaves.filter((leaf) => held.has(leaf)) },
    { ...options, beforehand: (session) => unpack(session, bundles) },
  );
}

/** Plans what an apply had to leave, so that it can be seen and approved in its turn. */
export function planDeferred(
  request: Request,
  applied: RunResult,
  bundles: readonly Bundle[],
  file: string,
): Promise<RunResult> {
  const leaves = applied.leaves.filter(({ status }) => status !== 'ok').map(({ path }) => path);
  const seal = bundles.flatMap((bundle) => bundle.leaves).find(({ outcome }) => outcome.path === leaves[0])?.seal;
  return planToBundle(
    { ...request, command: 'plan', leaves, vars: seal?.vars ?? {}, passed: seal?.args ?? [] },
    { destroy: seal?.destroy },
    file,
  );
}
