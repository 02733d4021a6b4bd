import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { printBackend } from '../../compose/backend.js';
import { scriptSetsBackend } from '../../compose/state/location.js';
import { attributeOf } from '../../compose/terraform/blocks.js';
import { localModules } from '../../compose/terraform/local-modules.js';
import type { EngineCall } from '../../engine/command.js';
import { usesPluginCache } from '../../engine/plugin-cache.js';
import { textOf, type Block } from '../../hcl/syntax.js';
import { DEPENDENCY_LOCK_FILE } from '../../project/generated-names.js';
import {
  forgetBackend,
  forgetWorkspace,
  readInitKey,
  REMEMBERED_BACKEND,
  REMEMBERED_WORKSPACE,
  writeInitKey,
} from '../../workdir/backend-memory.js';
import { digest, digestFile } from '../../workdir/digest.js';
import { DATA_FOLDER } from '../../workdir/state-files.js';
import { captureEngine, hiddenCall, runEngine, stepCall } from '../leaf/engine-calls.js';
import { processEnvOf, stateLocation, type LeafRun } from '../leaf/leaf-run.js';
import { requireSuccess, withRetries, type ProcessResult } from '../leaf/programs.js';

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
function initKey(leaf: LeafRun): string {
  const { composed, folder, project } = leaf;
  const { path, version } = leaf.run.engine;
  const { backend } = composed;
  const bodies = [
    ...composed.units.map(({ body }) => body),
    ...localModules(project, composed).flatMap((module) => module.bodies),
  ];
  const left = [DEPENDENCY_LOCK_FILE, REMEMBERED_BACKEND, REMEMBERED_WORKSPACE, `${DATA_FOLDER}/modules/modules.json`];
  return digest(
    JSON.stringify([
      [path, version, printBackend(backend), backend.workspace, stateLocation(leaf)?.id],
      processEnvOf(leaf).TF_CLI_ARGS_init,
      [...new Set(bodies.flatMap(({ blocks }) => blocks.flatMap(requirementsOf)))].sort(),
      left.map((file) => digestFile(join(folder, file))),
      existsSync(join(folder, DATA_FOLDER, 'providers')),
    ]),
  );
}

export function isInitialised(leaf: LeafRun): boolean {
  return readInitKey(leaf.folder) === initKey(leaf);
}

/** Two inits that fill one plugin cache can leave a provider in it half written. */
export function sharingPluginCache<T>(leaf: LeafRun, work: () => Promise<T>): Promise<T> {
  return usesPluginCache(processEnvOf(leaf)) ? leaf.run.pluginCache.take(work) : work();
}

export async function runInit(leaf: LeafRun, call: EngineCall): Promise<void> {
  const attempt = (): Promise<ProcessResult> =>
    sharingPluginCache(leaf, () => runEngine(leaf, call, { output: 'progress' }));
  requireSuccess(leaf, await withRetries(leaf, attempt));
}

export function initCalls({ composed }: LeafRun, upgrade: boolean): EngineCall[] {
  const { type, settings, at, workspace } = composed.backend;
  const flags = upgrade ? ['-upgrade'] : [];
  if (workspace === undefined) return [stepCall('init', ...flags)];
  // The engine takes a local backend's own workspaces for state to migrate, from where they are to where they are.
  const meetsItself = type === 'local' && (at !== undefined || settings.size > 0) && !settings.has('workspace_dir');
  if (meetsItself) flags.push('-force-copy');
  return [stepCall('init', ...flags), hiddenCall('workspace', 'select', '-or-create', workspace)];
}

export async function initialise(leaf: LeafRun, upgrade = false): Promise<void> {
  // With nothing remembered, init cannot offer to copy one state over another.
  if (leaf.bootstrapBackend || !scriptSetsBackend(leaf.composed)) forgetBackend(leaf.folder);
  else if (leaf.composed.backend.workspace !== undefined) forgetWorkspace(leaf.folder);
  const [init, select] = initCalls(leaf, upgrade);
  await runInit(leaf, init!);
  if (select) await captureEngine(leaf, select);
  writeInitKey(leaf.folder, initKey(leaf));
}

/** A remote module can change what init must install without any change in the leaf. The engine then says so. */
export async function withInitOnDemand(leaf: LeafRun, attempt: () => Promise<ProcessResult>): Promise<ProcessResult> {
  const ran = await attempt();
  const asksForInit = /\b(terraform|tofu)\s+init\b|Required plugins are not installed/.test(ran.text);
  if (ran.code !== 1 || leaf.interrupt.aborted || !asksForInit) return ran;
  await initialise(leaf);
  return attempt();
}
