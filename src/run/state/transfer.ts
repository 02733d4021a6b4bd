import { mkdirSync, rmSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { printBackend, type Backend } from '../../compose/backend.js';
import { locationOf } from '../../compose/state/location.js';
import { fail } from '../../diagnostics/diagnostic.js';
import { forApply, initArguments } from '../../engine/arguments.js';
import { stringValue, type Value } from '../../hcl/value.js';
import { readIfPresent } from '../../workdir/disk.js';
import { RECORDS_FOLDER, writePrivately } from '../../workdir/records.js';
import { holdsState, isEncrypted, resourcesIn } from '../../workdir/state-files.js';
import type { Job } from '../leaf/leaf-run.js';
import { captureEngine, runEngine } from '../leaf/programs.js';

const SCRATCH = `${RECORDS_FOLDER}/transfer`;

const asState = (stdout: string): string => (stdout.startsWith('{') ? stdout : '');

/** The state of a leaf that is ready, or no text at all if it has none yet. */
export async function readState(job: Job): Promise<string> {
  const file = job.location?.file;
  const text = file === undefined ? undefined : (readIfPresent(file) ?? '');
  return text !== undefined && !isEncrypted(text) ? text : asState(await captureEngine(job, ['state', 'pull']));
}

/** Settings that name a file are relative to the leaf, and must still be found from elsewhere. */
function anchored(job: Job, backend: Backend): Backend {
  const settings = new Map<string, Value>(backend.settings);
  const anchor = (name: string, path: string): unknown => settings.set(name, stringValue(resolve(job.folder, path)));
  for (const [name, value] of settings) {
    if (value.kind !== 'string' || value.value.length > 1000) continue;
    const namesFile =
      /_file$|_path$|^credentials$/.test(name) &&
      statSync(resolve(job.folder, value.value), { throwIfNoEntry: false })?.isFile();
    if (namesFile || backend.type === 'local') anchor(name, value.value);
  }
  if (backend.type === 'local' && !settings.has('path')) anchor('path', 'terraform.tfstate');
  if (backend.type === 'local' && !settings.has('workspace_dir') && backend.workspace !== undefined)
    anchor('workspace_dir', 'terraform.tfstate.d');
  return { ...backend, settings };
}

/** Reaches a backend from a folder that holds nothing else, so that the engine has no state to offer for migration. */
async function atBackend<T>(job: Job, backend: Backend, work: (folder: string) => Promise<T>): Promise<T> {
  const cwd = join(job.folder, SCRATCH);
  rmSync(cwd, { recursive: true, force: true });
  try {
    writePrivately(job.folder, `${SCRATCH}/backend.tf`, printBackend(anchored(job, backend)));
    mkdirSync(join(cwd, 'none'));
    // Reading and writing state takes no provider, so init may fail to find those that the state names.
    const init = await runEngine(job, initArguments(false, ['-plugin-dir=none']), { cwd, output: 'capture' });
    if (init.code !== 0 && !/Initializing provider plugins/.test(init.stdout)) {
      const cause = init.text
        .replace(/[^]*?Error: /, '')
        .trim()
        .replace(/\s+/g, ' ')
        .slice(0, 400);
      fail({
        message: `Cannot reach ${describeBackend(job, backend)}: ${cause}`,
        fix: 'Check the backend settings and your credentials.',
      });
    }
    if (backend.workspace !== undefined)
      await captureEngine(job, ['workspace', 'select', '-or-create', backend.workspace], cwd);
    return await work(cwd);
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

export function describeBackend(job: Job, backend: Backend): string {
  return locationOf(job.project, job.leaf, job.env, backend)?.id ?? `the ${backend.type} backend`;
}

export async function readStateAt(job: Job, backend: Backend): Promise<string> {
  const file = locationOf(job.project, job.leaf, job.env, backend)?.file;
  if (file !== undefined) return readIfPresent(file) ?? '';
  return atBackend(job, backend, async (cwd) => asState(await captureEngine(job, ['state', 'pull'], cwd)));
}

/** Copies a state file into a backend that has none, and reads it back. Done before, it does nothing. */
export async function copyStateTo(job: Job, backend: Backend, file: string): Promise<void> {
  const addresses = (state: string): string => resourcesIn(state).join();
  const state = readIfPresent(file) ?? '';
  const where = describeBackend(job, backend);
  await atBackend(job, backend, async (cwd) => {
    const pull = async (): Promise<string> => asState(await captureEngine(job, ['state', 'pull'], cwd));
    const present = await pull();
    if (holdsState(present)) {
      if (sameResources(present, state)) return;
      fail({
        message: `${where} already holds state, which would be overwritten.`,
        fix: `Nothing was changed. Compare it with ${file}, and keep the right one.`,
      });
    }
    // An empty state may be there under another lineage. It is known to be empty, so it may go.
    await captureEngine(
      job,
      [
        'state',
        'push',
        ...(present === '' ? [] : ['-force']),
        ...forApply(job.request.passed).filter((arg) => arg.startsWith('-lock')),
        file,
      ],
      cwd,
    );
    if (addresses(await pull()) !== addresses(state)) {
      fail({
        message: `The state read back from ${where} is not the one that was written.`,
        fix: `The original is still in ${file}. Check the backend, and try again.`,
      });
    }
  });
}

function sameResources(a: string, b: string): boolean {
  try {
    const [first, second] = [a, b].map((text) =>
      JSON.stringify((JSON.parse(text) as { resources?: unknown }).resources),
    );
    return first !== undefined && first === second;
  } catch {
    return false;
  }
}
