import { existsSync } from 'node:fs';
import type { InputValue } from '../../compose/generated/input-files.js';
import { composeLeaf } from '../../compose/compose-leaf.js';
import { checkInput } from '../../compose/checks/inputs.js';
import { isSensitiveName, textsIn } from '../../compose/secrets/find.js';
import { selfLoadingFiles } from '../../compose/checks/warnings.js';
import { parseValuesFile } from '../../compose/values/file.js';
import { ColonizeError, fail, type Diagnostics } from '../../diagnostics/diagnostic.js';
import { textSource } from '../../diagnostics/source.js';
import { inWords } from '../../diagnostics/suggest.js';
import { readOutputs, type Output, type Outputs } from '../../engine/json.js';
import { Exact, parseJson, printJson } from '../../hcl/json.js';
import { NULL } from '../../hcl/value.js';
import { settingsFor, type Input } from '../../project/settings.js';
import { readRecord, recordPath, writeRecord } from '../../workdir/records.js';
import type { Job } from '../leaf/leaf-run.js';
import { formerBackend } from '../state/moved-backend.js';
import { enginePlan } from './plan.js';
import { captureEngine } from '../leaf/programs.js';
import { ready } from './ready.js';
import type { Session } from '../session/session.js';
import { readState } from '../state/transfer.js';
import { visit } from './unselected-leaf.js';

/** Reports each input whose output its leaf does not declare. */
export async function guardInputs({ leaf, project, session, request }: Job, problems: Diagnostics): Promise<void> {
  for (const input of leaf.inputs) {
    const upstream = await session.once(`compose ${input.path}`, () =>
      composeLeaf(project, input.path, request.environment, request.vars, problems),
    );
    if (upstream) problems.attempt(() => checkInput(input, upstream));
  }
}

export function hasNoLocalState(job: Job): boolean {
  const file = job.location?.file;
  return file !== undefined && !existsSync(file) && !formerBackend(job);
}

/** State leaves out an output that is null, so only a plan can tell it from one that was never applied. */
async function nullOutputs(job: Job, missing: readonly string[]): Promise<string[]> {
  let planned = job.knowledge?.kind === 'applied' ? job.knowledge.outputs() : undefined;
  if (planned)
    return missing.filter((name) => planned!.has(name) && (planned!.get(name)!.value ?? NULL).kind === 'null');
  if (!/"lineage":\s*"[^"]/.test(await readState(job)) || (await resolveInputs(job, 'state')).length > 0) return [];
  try {
    planned = (
      await enginePlan(job, 'scratch', { destroy: false, args: ['-refresh=false', '-lock=false'] }, 'capture')
    ).json.outputs();
  } catch (error) {
    if (!(error instanceof ColonizeError) || job.interrupt.aborted) throw error;
  } finally {
    job.plans.removeFiles('scratch');
  }
  return missing.filter((name) => planned?.get(name)?.value?.kind === 'null');
}

async function stateOutputs(job: Job): Promise<Outputs> {
  if (hasNoLocalState(job)) return new Map();
  const { project, environment, leaves } = job.request;
  const { jobs } = job.session;
  // While destroy is planned, this leaf is read before its own turn, and its hooks may hold the credentials.
  await ready(job, jobs.has(job.path) && job.session.stage === 'plan' ? 'plan' : undefined);
  const outputs = new Map(readOutputs(await captureEngine(job, ['output', '-json'])));
  const wanted = leaves
    .flatMap((leaf) => settingsFor(project, leaf, environment).inputs)
    .filter(({ path }) => path === job.path);
  const missing = wanted.map(({ output }) => output).filter((name) => !outputs.has(name));
  for (const name of missing.length > 0 ? await nullOutputs(job, missing) : [])
    outputs.set(name, { value: NULL, sensitive: false });
  return outputs;
}

async function outputFor(
  session: Session,
  { path, output }: Input,
): Promise<(Output & { mocked?: boolean }) | undefined> {
  const job = session.jobs.get(path);
  const known = job?.knowledge;
  if (known?.kind === 'deferred') return undefined;
  if (known?.kind === 'planned') {
    const planned = known.outputs().get(output);
    // What a plan computes from a mock is no more real than the mock.
    if (planned) return { ...planned, mocked: known.mocked };
  }
  return (
    await session.once(`outputs ${path}`, () => (job ? stateOutputs(job) : visit(session, path, stateOutputs)))
  ).get(output);
}

/** An input that is kept off the disk goes through the environment, which any values file would beat. */
function refuseRivalFile({ project, path }: Job, { name }: Input): void {
  for (const file of selfLoadingFiles(project, path)) {
    const at = project.parsed(file, parseValuesFile).find((binding) => binding.name === name)?.at;
    if (at)
      fail({
        at,
        concealed: true,
        message: `${file} sets ${name}, and would beat the input of that name.`,
        fix: 'Remove it there.',
      });
  }
}

const appliedPath = (job: Job): string => recordPath(job.request.environment.name, 'inputs.json');

/** Keeps what a leaf was applied with, so that it can be destroyed after the leaf that gave it is gone. */
export function rememberInputs(job: Job): void {
  const open = job.inputs?.filter(({ sensitive }) => !sensitive) ?? [];
  const inputs = Object.fromEntries(open.map(({ input, value }) => [input.name, printJson(new Exact(value), null)]));
  if (job.leaf.inputs.length > 0) writeRecord(job.folder, appliedPath(job), { inputs });
}

function rememberedInput(job: Job, name: string): InputValue['value'] | undefined {
  const json = readRecord<{ inputs: Record<string, string> }>(job.folder, appliedPath(job))?.inputs[name];
  return typeof json === 'string' ? parseJson(textSource(appliedPath(job), json)) : undefined;
}

/**
 * Gives the leaf its inputs, and returns those that have no value yet. What stands in for an unknown
 * output is its mock, what the leaf was last applied with, or with `state` nothing at all.
 */
export async function resolveInputs(job: Job, fallback: 'mock' | 'last applied' | 'state'): Promise<Input[]> {
  const { leaf, session } = job;
  if (leaf.inputs.length === 0) return [];
  const values: InputValue[] = [];
  for (const input of leaf.inputs) {
    const output = await outputFor(session, input);
    const standIn =
      fallback === 'mock' ? input.mock : fallback === 'last applied' ? rememberedInput(job, input.name) : undefined;
    const value = output?.value ?? standIn;
    if (!value) continue;
    const sensitive = (output?.sensitive ?? false) || isSensitiveName(job.project.config, leaf.variables, input.name);
    if (sensitive && output?.value) session.redactor.add(textsIn(value));
    values.push({
      input,
      value,
      sensitive,
      type: output?.value && output.type,
      mocked: output?.value ? (output.mocked ?? false) : fallback === 'mock',
    });
  }
  for (const { input } of values.filter(({ sensitive }) => sensitive)) refuseRivalFile(job, input);
  job.inputs = values;
  job.write();
  return leaf.inputs.filter((input) => !values.some((value) => value.input === input));
}

export function describeInputs(inputs: readonly Input[]): string {
  return inWords(inputs.map(({ name, path }) => `${name} from ${path}`));
}

/** A destroy plan is applied at once, so it takes no mock. */
export async function resolveInputsToDestroy(job: Job): Promise<void> {
  const [missing] = (await resolveInputs(job, 'last applied')).filter(
    ({ name }) => !job.leaf.variables.described.get(name)?.fallback,
  );
  if (!missing) return;
  fail({
    at: missing.at,
    message: `${job.path} still has resources, but ${missing.path} no longer has the output "${missing.output}" that it needs.`,
    fix: `Give the value that it was applied with: --var ${missing.name}=VALUE.`,
  });
}
