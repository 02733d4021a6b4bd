import { join } from 'node:path';
import { locationOf, scriptSetsBackend } from '../../compose/state/location.js';
import { droppedCommandIn } from '../../compose/shell/setup-script.js';
import { fail } from '../../diagnostics/diagnostic.js';
import type { Step } from '../../project/settings-file.js';
import { hooksFor } from '../../project/settings.js';
import { REMEMBERED_BACKEND } from '../../workdir/backend-memory.js';
import { readIfPresent } from '../../workdir/disk.js';
import { noteDifference } from '../../workdir/leaf-files.js';
import { keepingRecords } from '../../workdir/records.js';
import { DATA_FOLDER } from '../../workdir/state-files.js';
import { scanFiles } from '../seal/fingerprint.js';
import { guardLocation } from '../state/guards.js';
import { runHooks, withFailedHooks } from '../leaf/hooks.js';
import { initialise, sharingPluginCache } from './init.js';
import type { Job } from '../leaf/leaf-run.js';
import { guardMove, rememberBackend } from '../state/moved-backend.js';
import { requireSuccess, runProgram, SHELL, type Program, type ProcessResult } from '../leaf/programs.js';

/** A hook or a script may have written values, Terraform or any other file. */
async function catchUp(job: Job): Promise<void> {
  if (job.filesAtStart) noteDifference(job.folder, job.filesAtStart, scanFiles(job), 'input');
  await job.compose();
  if (job.guarded && job.guarded !== (locationOf(job.project, job.composed!, job.env)?.id ?? 'unknown'))
    await guardLocation(job);
  job.write();
}

/** Writes the generated files, between the prep hooks. */
export function prepare(job: Job): Promise<void> {
  return job.once('prepare', () =>
    withFailedHooks(job, 'prep', async () => {
      if (job.settings.hooks.length > 0 || job.leaf.script) job.filesAtStart ??= scanFiles(job);
      await runHooks(job, 'before', 'prep');
      if (hooksFor(job.settings, 'before', 'prep').length > 0) await catchUp(job);
      else job.write();
      await runHooks(job, 'after', 'prep');
      if (hooksFor(job.settings, 'after', 'prep').length > 0) await catchUp(job);
    }),
  );
}

export function scriptProgram({ project, folder }: Job): Program {
  const file = project.config.combined_remote_config_file;
  const name = `./${file}`;
  return process.platform === 'win32'
    ? { name, path: SHELL, args: [file] }
    : { name, path: join(folder, file), args: [] };
}

export async function runScript(job: Job): Promise<void> {
  const { script } = job.leaf;
  if (!script) return;
  const start = (): Promise<ProcessResult> => runProgram(job, { ...scriptProgram(job), output: 'progress' });
  // Scripts from before Terraform had backends often begin by deleting that folder.
  const run = (): Promise<ProcessResult> =>
    script.text.includes(DATA_FOLDER) ? keepingRecords(job.folder, start) : start();
  const ran = await (/\binit\b/.test(script.text) ? sharingPluginCache(job, run) : run());
  const outdated = droppedCommandIn(job.project.source(script.path));
  if (ran.code !== 0 && outdated) fail(outdated);
  requireSuccess(job, ran, `The setup script ${script.path}`);
  await catchUp(job);
}

/** Prep, the step's `before` hooks, the setup script and init: after this, the engine can run against the leaf's state. */
export async function ready(job: Job, step?: Step, init: 'if needed' | 'upgrade' = 'if needed'): Promise<void> {
  await prepare(job);
  if (step && hooksFor(job.settings, 'before', step).length > 0) {
    await job.once(`ready for ${step}`, () => runHooks(job, 'before', step).then(() => catchUp(job)));
  }
  await job.once('ready', async () => {
    if (!job.request.skipScript) await runScript(job);
    else if (
      !job.backend &&
      scriptSetsBackend(job.leaf) &&
      readIfPresent(join(job.folder, REMEMBERED_BACKEND)) === undefined
    ) {
      fail({
        path: job.leaf.script!.path,
        message: `The setup script says where the state of ${job.path} lives, so skipping it would use another state.`,
        fix: 'Run without --skip-remote, or move its backend settings to default.tfbackend.',
      });
    }
    await guardMove(job);
    await initialise(job, init);
    rememberBackend(job);
  });
}
