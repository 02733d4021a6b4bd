import { isAbsolute, resolve } from 'node:path';
import picomatch from 'picomatch';
import { comparableParts } from '../../compose/comparable.js';
import { localModules } from '../../compose/terraform/local-modules.js';
import { locationOf } from '../../compose/state/location.js';
import { varFilesIn } from '../../engine/arguments.js';
import { canonical } from '../../hcl/print.js';
import { fromDisk, isWithin, leavesProject, levelsOf } from '../../project/paths.js';
import { hooksFor } from '../../project/settings.js';
import { digest, digestFile } from '../../workdir/digest.js';
import { digestsUnder, isComposedFrom, madeFiles, type Digests } from '../../workdir/leaf-files.js';
import type { Fingerprint } from '../../workdir/plans.js';
import type { Job } from '../leaf/leaf-run.js';
import { fixedPart } from '../order/selection.js';

export const FILE = 'the file ';

/** The files that a plan may read: the leaf's, its modules' and those it watches. */
export function scanFiles({ project, leaf, path }: Job): Digests {
  const folders = [path, ...localModules(project, leaf).map((module) => module.path)];
  const { watch } = leaf.settings;
  const isWatched = picomatch([...watch], { dot: true, nonegate: true });
  const wanted = (file: string): boolean =>
    folders.some((folder) => isWithin(file, folder) || (leavesProject(folder) && file.startsWith(folder))) ||
    levelsOf(file).some((level) => watch.includes(level) || isWatched(level));
  return digestsUnder(project, [...folders, ...watch.map((pattern) => fixedPart(project, pattern))], wanted);
}

/** A hash of each thing that a plan is made from. None depends on where the checkout lies. */
export function fingerprintOf(job: Job, files: Digests, args: readonly string[]): Fingerprint {
  const { leaf, project, session } = job;
  // Without what hooks export, as an apply checks this before any hook has run.
  const location = locationOf(project, leaf, session.env);
  const parts = comparableParts(project, leaf);
  parts.set('the environment', leaf.environment.name);
  parts.set('the engine version', session.engine.version);
  parts.set(
    'the policy hooks',
    hooksFor(leaf.settings, 'after', 'plan')
      .map(({ run }) => run)
      .join('\0'),
  );
  if (location && !location.file) parts.set('the state location', location.id);
  const hashes = [...parts].map(([name, text]) => [name, digest(text)]);
  for (const file of varFilesIn(args)) {
    const disk = resolve(job.folder, file);
    hashes.push([FILE + (isAbsolute(file) ? file : fromDisk(project.root, disk)), digestFile(disk) ?? '']);
  }
  const made = madeFiles(job.folder);
  for (const [path, hash] of files)
    if (made[path]?.role !== 'by-product' && !isComposedFrom(project.config, job.path, path))
      hashes.push([FILE + path, hash]);
  return Object.fromEntries(hashes) as Fingerprint;
}

export function inputsFingerprint({ inputs = [] }: Job): Fingerprint {
  return Object.fromEntries(inputs.map(({ input, value }) => [`the input ${input.name}`, digest(canonical(value))]));
}

export function cacheKeyOf({ env, location }: Job): string {
  const variables = Object.entries(env)
    .filter(([name]) => /^TF_(VAR_|CLI_ARGS)/.test(name))
    .sort();
  return digest(JSON.stringify([variables, location?.file && digestFile(location.file)]));
}
