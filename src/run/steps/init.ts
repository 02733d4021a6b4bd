import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { printBackend } from '../../compose/backend.js';
import { localModules } from '../../compose/terraform/local-modules.js';
import { scriptSetsBackend } from '../../compose/state/location.js';
import { attributeOf } from '../../compose/terraform/blocks.js';
import { initArguments } from '../../engine/arguments.js';
import { usesPluginCache } from '../../engine/plugin-cache.js';
import { textOf, type Block } from '../../hcl/syntax.js';
import { DEPENDENCY_LOCK_FILE } from '../../project/generated-names.js';
import { forgetBackend, INIT_RECORD, REMEMBERED_BACKEND, REMEMBERED_WORKSPACE } from '../../workdir/backend-memory.js';
import { digest, digestFile } from '../../workdir/digest.js';
import { removeIfPresent } from '../../workdir/disk.js';
import { readRecord, writeRecord } from '../../workdir/records.js';
import { DATA_FOLDER } from '../../workdir/state-files.js';
import type { Job } from '../leaf/leaf-run.js';
import { captureEngine, requireSuccess, runEngine, withRetries, type ProcessResult } from '../leaf/programs.js';

/** An expression's own text. JSON has no spans, so there its shape stands in. */
function settingOf(block: Block, name: string): string {
  const expression = attributeOf(block, name);
  return expression
    ? textOf(block.at.source, expression) ||
        JSON.stringify(expression, (key, part: unknown) => (key === 'start' || key === 'end' ? undefined : part))
    : '';
}

/** What a block asks init to install. */
function requirementsOf(block: Block): string[] {
  const { type, labels, blocks, attributes } = block;
  if (type === 'terraform')
    return blocks.filter((inner) => inner.type === 'required_providers').flatMap(requirementsOf);
  if (type === 'required_providers') return attributes.map(({ name }) => `${name} ${settingOf(block, name)}`);
  if (type === 'module') return [`module ${labels[0]} ${settingOf(block, 'source')} ${settingOf(block, 'version')}`];
  if (type === 'provider') return [`provider ${labels[0]} ${settingOf(block, 'version')}`];
  if (type === 'check') return blocks.flatMap(requirementsOf);
  const usesProvider = ['resource', 'data', 'ephemeral'].includes(type);
  return usesProvider ? [`provider ${(settingOf(block, 'provider') || labels[0])?.split(/[_.]/)[0]} `] : [];
}

/** Equal for as long as init would have nothing to do. It also covers what init left, in case that was changed by hand. */
function initKey(job: Job): string {
  const { leaf, folder, project, env } = job;
  const { path, version } = job.session.engine;
  const bodies = [
    ...leaf.units.map(({ body }) => body),
    ...localModules(project, leaf).flatMap((module) => module.bodies),
  ];
  return digest(
    JSON.stringify([
      [path, version, printBackend(leaf.backend), leaf.backend.workspace, job.location?.id, env.TF_CLI_ARGS_init],
      [...new Set(bodies.flatMap(({ blocks }) => blocks.flatMap(requirementsOf)))].sort(),
      [DEPENDENCY_LOCK_FILE, REMEMBERED_BACKEND, REMEMBERED_WORKSPACE].map((file) => digestFile(join(folder, file))),
      ['providers', 'modules'].map((name) => existsSync(join(folder, DATA_FOLDER, name))),
    ]),
  );
}

export function isInitialised(job: Job): boolean {
  return readRecord<{ key: string }>(job.folder, INIT_RECORD)?.key === initKey(job);
}

/** Two inits that fill one plugin cache can leave a provider in it half written. */
export function sharingPluginCache<T>(job: Job, work: () => Promise<T>): Promise<T> {
  return usesPluginCache(job.env) ? job.session.pluginCache.take(work) : work();
}

export async function runInit(job: Job, args: readonly string[]): Promise<void> {
  requireSuccess(
    job,
    await withRetries(job, () => sharingPluginCache(job, () => runEngine(job, args, { output: 'progress' }))),
  );
}

export function initCommands(job: Job, upgrade: boolean): string[][] {
  const { type, settings, at, workspace } = job.leaf.backend;
  // The engine takes a local backend's own workspaces for state to migrate, from where they are to where they are.
  const meetsItself =
    workspace !== undefined &&
    type === 'local' &&
    (at !== undefined || settings.size > 0) &&
    !settings.has('workspace_dir');
  const init = initArguments(job.request.colour, [
    ...(upgrade ? ['-upgrade'] : []),
    ...(meetsItself ? ['-force-copy'] : []),
  ]);
  return workspace === undefined ? [init] : [init, ['workspace', 'select', '-or-create', workspace]];
}

export async function initialise(job: Job, when: 'if needed' | 'always' | 'upgrade'): Promise<void> {
  if (when === 'if needed' && isInitialised(job)) return;
  // With nothing remembered, init cannot offer to copy one state over another.
  if (job.backend || !scriptSetsBackend(job.leaf)) forgetBackend(job.folder);
  else if (job.leaf.backend.workspace !== undefined) removeIfPresent(join(job.folder, REMEMBERED_WORKSPACE));
  const [init, select] = initCommands(job, when === 'upgrade');
  await runInit(job, init!);
  if (select) await captureEngine(job, select);
  writeRecord(job.folder, INIT_RECORD, { key: initKey(job) });
}

/** A remote module can change what init must install without any change in the leaf. The engine then says so. */
export async function withInitOnDemand(job: Job, attempt: () => Promise<ProcessResult>): Promise<ProcessResult> {
  const ran = await attempt();
  if (
    ran.code === 0 ||
    job.interrupt.aborted ||
    !/\b(terraform|tofu)\s+init\b|Required plugins are not installed/.test(ran.text)
  )
    return ran;
  await initialise(job, 'always');
  return attempt();
}
