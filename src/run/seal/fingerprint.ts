import { isAbsolute, resolve } from 'node:path';
import picomatch from 'picomatch';
import { comparableParts } from '../../compose/comparable.js';
import { locationOf } from '../../compose/state/location.js';
import { localModules } from '../../compose/terraform/local-modules.js';
import { varFilesIn } from '../../engine/arguments.js';
import { canonical } from '../../hcl/print.js';
import { fromDisk, isWithin, leavesProject, levelsOf } from '../../project/paths.js';
import { hooksFor } from '../../project/settings.js';
import { digest, digestFile } from '../../workdir/digest.js';
import { digestsUnder, isComposedFrom, madeFiles, type Digests } from '../../workdir/leaf-files.js';
import type { Fingerprint } from '../../workdir/plans.js';
import { processEnvOf, stateLocation, type LeafRun } from '../leaf/leaf-run.js';
import { fixedPart } from '../order/selection.js';

export const FILE = 'the file ';
export const inputPart = (name: string): string => `the input ${name}`;

/** The files that a plan may read: the leaf's, its modules' and those it watches. */
export function scanFiles({ project, composed, path }: LeafRun): Digests {
  const folders = [path, ...localModules(project, composed).map((module) => module.path)];
  const { watch } = composed.settings;
  const isWatched = picomatch([...watch], { dot: true, nonegate: true });
  const wanted = (file: string): boolean =>
    folders.some((folder) => isWithin(file, folder) || (leavesProject(folder) && file.startsWith(folder))) ||
    levelsOf(file).some((level) => watch.includes(level) || isWatched(level));
  return digestsUnder(project, [...folders, ...watch.map((pattern) => fixedPart(project, pattern))], wanted);
}

/** A hash of each thing that a plan is made from. None depends on where the checkout lies. */
export function fingerprintOf(leaf: LeafRun, files: Digests, args: readonly string[]): Fingerprint {
  const { composed, project, run } = leaf;
  // Without what hooks export, as an apply checks this before any hook has run.
  const location = locationOf(project, composed, run.env);
  const parts = comparableParts(project, composed);
  parts.set('the environment', composed.environment.name);
  parts.set('the engine version', leaf.engine.version);
  parts.set(
    'the policy hooks',
    hooksFor(composed.settings, 'after', 'plan')
      .map(({ run }) => run)
      .join('\0'),
  );
  if (location && !location.file) parts.set('the state location', location.id);
  const hashes = [...parts].map(([name, text]) => [name, digest(text)]);
  for (const file of varFilesIn(args)) {
    const disk = resolve(leaf.folder, file);
    hashes.push([FILE + (isAbsolute(file) ? file : fromDisk(project.root, disk)), digestFile(disk) ?? '']);
  }
  const made = madeFiles(leaf.folder);
  for (const [path, hash] of files)
    if (made[path]?.role !== 'by-product' && !isComposedFrom(project.config, leaf.path, path))
      hashes.push([FILE + path, hash]);
  return Object.fromEntries(hashes) as Fingerprint;
}

export function inputsFingerprint({ inputs = [] }: LeafRun): Fingerprint {
  return Object.fromEntries(inputs.map(({ input, value }) => [inputPart(input.name), digest(canonical(value))]));
}

/** A hash of what an apply need not have, but a plan that is reused must: the engine's variables, and local state. */
export function cacheKeyOf(leaf: LeafRun): string {
  const variables = Object.entries(processEnvOf(leaf)).filter(([name]) => /^TF_(VAR_|CLI_ARGS)/.test(name));
  const file = stateLocation(leaf)?.file;
  return digest(JSON.stringify([variables.sort(), file && digestFile(file)]));
}
