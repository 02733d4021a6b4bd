import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { DEPENDENCY_LOCK_FILE } from '../../project/generated-names.js';
import { childPath, fromDisk, isWithin, onDisk } from '../../project/paths.js';
import { digest, digestFile } from '../../workdir/digest.js';
import { madeFiles, noteMadeFiles } from '../../workdir/leaf-files.js';
import { PLAN_ENDINGS, type Seal } from '../../workdir/plans.js';
import { plan, type PlanOptions } from '../commands/plan.js';
import type { Outcome, RunResult } from '../leaf/events.js';
import type { LeafHandle } from '../leaf/leaf-run.js';
import type { Request } from '../leaf/request.js';
import { inheritanceOf } from '../seal/statuses.js';
import type { Session } from '../session/session.js';
import { bundleKey, checkDestination, writeBundle, type Bundle, type BundledLeaf } from './format.js';

/** A bundle that lies in a leaf is no source of its plan. */
export function ignoreFiles(leaf: LeafHandle, files: readonly string[]): void {
  const inside = files
    .map((file) => fromDisk(leaf.run.request.project.root, file))
    .filter((path) => isWithin(path, leaf.path));
  noteMadeFiles(leaf.folder, Object.fromEntries(inside.map((path) => [path, { role: 'by-product', hash: '' }])));
}

function packLeaf(leaf: LeafHandle, outcome: Outcome, keep: (bytes: Buffer) => string): BundledLeaf {
  const { root } = leaf.run.request.project;
  const seal = outcome.status === 'ok' || outcome.status === 'deferred' ? leaf.plans.readSeal() : undefined;
  const made = madeFiles(leaf.folder);
  const inputs = Object.keys(made).filter(
    (path) => made[path]!.role === 'input' && made[path]!.hash === digestFile(onDisk(root, path)),
  );
  for (const path of inputs.filter((each) => !isWithin(each, leaf.path))) {
    leaf.run.reportProblem({
      severity: 'warning',
      path,
      message: `${path} was made while ${leaf.path} was planned, but lies outside that leaf, so the bundle lacks it.`,
      fix: 'Write it below ${path.root}, or make it again before the apply.',
    });
  }
  // The seal holds the lock file.
  const paths = inputs.filter(
    (path) => seal && isWithin(path, leaf.path) && path !== childPath(leaf.path, DEPENDENCY_LOCK_FILE),
  );
  const endings = PLAN_ENDINGS.filter(
    (ending) => seal && existsSync(join(leaf.folder, leaf.plans.path('saved', ending))),
  );
  return {
    outcome,
    seal,
    plan: Object.fromEntries(
      endings.map((ending) => [ending, keep(readFileSync(join(leaf.folder, leaf.plans.path('saved', ending))))]),
    ),
    files: paths.map((path) => ({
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
  const afterwards = ({ handles, run, leaves: composed }: Session, { leaves, environment }: RunResult): void => {
    const byPath = new Map(composed.all.map((leaf) => [leaf.path, leaf]));
    const engine = composed.all[0]?.engine.version ?? '';
    const contents = new Map<string, Buffer>();
    const keep = (bytes: Buffer): string => {
      const hash = digest(bytes);
      contents.set(hash, bytes);
      return hash;
    };
    for (const leaf of handles) ignoreFiles(leaf, [file]);
    writeBundle({
      file,
      environment,
      engine,
      contents,
      leaves: leaves.map((outcome) => {
        const leaf = byPath.get(outcome.path)!;
        const { version } = leaf.engine;
        return { ...packLeaf(leaf, outcome, keep), engine: version === engine ? undefined : version };
      }),
    });
    if (process.env.CI && !bundleKey())
      run.reportProblem({
        severity: 'warning',
        message: 'The bundle holds secrets, and is not encrypted.',
        fix: 'Set COLONIZE_BUNDLE_KEY wherever it is written and read.',
      });
  };
  return plan(request, { ...options, afterwards });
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
  const { vars, args, destroy } = inheritanceOf(seal as Seal | undefined);
  const names = Object.keys(vars).map((name) => `--var ${name}`);
  const flags = args.filter((arg) => arg.startsWith('-')).map((arg) => arg.split('=')[0]);
  if (names.length + flags.length > 0) {
    const line = `The new plans take over from the bundle: ${[...names, ...flags].join(', ')}`;
    request.listener({ kind: 'output', path: undefined, stream: 'stderr', line });
  }
  return planToBundle({ ...request, command: 'plan', leaves, vars, passed: args }, { destroy }, file);
}
