import { fail } from '../../diagnostics/diagnostic.js';
import { initArguments, natureOf, needsValues, plainArguments } from '../../engine/arguments.js';
import { readOutputs, type Outputs } from '../../engine/json.js';
import { textsIn } from '../../compose/secrets/find.js';
import { approve, needsName } from '../leaf/approval.js';
import { guardDependents } from './destroy.js';
import type { Result, RunResult } from '../leaf/events.js';
import { guardErroredState, open, STATELESS } from '../state/guards.js';
import { valueVariables } from '../leaf/hooks.js';
import { isInitialised, runInit, sharingPluginCache } from '../steps/init.js';
import { resolveInputs } from '../steps/inputs.js';
import type { Job } from '../leaf/leaf-run.js';
import { captureEngine, requireSuccess, runEngine, runProgram, type ProcessResult } from '../leaf/programs.js';
import { prepare, ready } from '../steps/ready.js';
import type { Request } from '../leaf/request.js';
import { withSession, type Session, type Stage } from '../session/session.js';

const OK: Result = { status: 'ok' };

/** `inherit` gives each leaf's program the terminal, so that it can be interactive. */
export type Attachment = 'inherit' | 'shown';

export function passthroughStage({ command, passed, jobs }: Request, attachment: Attachment): Stage {
  const nature = command === 'tf' ? natureOf(passed) : 'other';
  // Any program might change infrastructure. Giving --jobs to exec is the user's word that this one does not.
  const reads = nature === 'reads' || (command === 'exec' && jobs !== undefined);
  return {
    name: command,
    nature: reads ? 'reads' : 'changes',
    reverse: nature === 'destroys',
    alone: attachment === 'inherit',
  };
}

/** A saved plan, or state that could not be saved, belongs to one environment, and the engine would not ask which. */
function refuseOthersFiles(job: Job): void {
  const { passed, environment } = job.request;
  const names = (wanted: RegExp): boolean => passed.some((arg) => !arg.startsWith('-') && wanted.test(arg));
  if (passed.includes('apply') && names(/^(\.\/)?terraform\.tfplan$|\.terraform\/colonize\//)) {
    fail({
      message: "That is one of colonize's saved plans, and applying it this way would skip its seal.",
      fix: `Run "colonize apply -e ${environment.name}".`,
    });
  }
  const owner = passed.includes('push') && names(/(^|\/)errored\.tfstate$/) ? job.plans.erroredIn() : undefined;
  if (owner !== undefined && owner !== environment.name)
    fail({
      message: `The errored.tfstate in ${job.path} is the state of ${owner}, not of ${environment.name}.`,
      fix: `Use -e ${owner}.`,
    });
}

/** Runs any engine command (`tf`) or any program (`exec`) in each leaf, once it is prepped and initialised. */
export function passthrough(
  request: Request,
  attachment: Attachment,
  before?: (job: Job) => Promise<void>,
): Promise<RunResult> {
  const { command, passed, leaves } = request;
  const [name, ...args] = passed;
  if (name === undefined)
    fail({
      message: `${command} needs a command after --.`,
      fix: `Write it like this: colonize ${command} -e dev -- ${command === 'tf' ? 'state list' : 'ls'}`,
    });
  const stage = passthroughStage(request, attachment);
  return withSession(request, async (session) => {
    // Pushing the state that the engine could not save is done with this very command.
    const recovers = command === 'exec' || !needsValues(passed);
    await open(session, { without: recovers ? ['errored'] : [], also: refuseOthersFiles });
    if (stage.reverse) await guardDependents(session);
    if (stage.reverse && needsName(request, 'Destroy'))
      await approve(request, 'Destroy', leaves.map((path) => ({ path })).reverse());
    const run = (job: Job): Promise<ProcessResult> =>
      command === 'tf'
        ? runEngine(job, passed, { output: attachment })
        : runProgram(job, { name, args, output: attachment, env: valueVariables(job) });
    const outcomes = await session.run(stage, async (job) => {
      await ready(job);
      if (command === 'exec' || needsValues(passed)) await resolveInputs(job, stage.reverse ? 'last applied' : 'state');
      await before?.(job);
      const ran = await (passed.includes('init') ? sharingPluginCache(job, () => run(job)) : run(job));
      if (stage.nature === 'changes') job.plans.invalidateCache();
      if (!recovers) {
        job.plans.noteErrored();
        guardErroredState(job);
      }
      requireSuccess(job, ran);
      return OK;
    });
    return session.result(outcomes);
  });
}

/** Validation reads no state, so it takes no backend, no setup script and no credentials. */
export function validateCommands({ colour, passed }: Request): [init: string[], validate: string[]] {
  return [initArguments(colour, ['-backend=false']), plainArguments(colour, ['validate'], passed)];
}

export function validate(request: Request): Promise<RunResult> {
  const [init, command] = validateCommands(request);
  return withSession(request, async (session) => {
    await open(session, STATELESS);
    const outcomes = await session.run({ name: 'validate', nature: 'reads' }, async (job) => {
      await prepare(job);
      if (!isInitialised(job)) await runInit(job, init);
      requireSuccess(job, await runEngine(job, command));
      return OK;
    });
    return session.result(outcomes);
  });
}

/** An output that repeats a secret is one too, whatever Terraform says of it. */
export function withSecretsMarked({ redactor }: Session, outputs: Outputs): Outputs {
  const repeatsSecret = (texts: string[]): boolean => texts.some((text) => redactor.mask(text) !== text);
  return new Map(
    [...outputs].map(([name, output]) => [
      name,
      { ...output, sensitive: output.sensitive || repeatsSecret(textsIn(output.value!)) },
    ]),
  );
}

export function outputs(request: Request): Promise<RunResult & { outputs: ReadonlyMap<string, Outputs> }> {
  return withSession(request, async (session) => {
    await open(session);
    const found = new Map<string, Outputs>();
    const outcomes = await session.run({ name: 'output', nature: 'reads' }, async (job) => {
      await ready(job);
      found.set(job.path, readOutputs(await captureEngine(job, ['output', '-json', ...request.passed])));
      for (const { value, sensitive } of found.get(job.path)!.values())
        if (sensitive && value) session.redactor.add(textsIn(value));
      return OK;
    });
    return {
      ...session.result(outcomes),
      outputs: new Map(
        outcomes.flatMap(({ path }) => (found.has(path) ? [[path, withSecretsMarked(session, found.get(path)!)]] : [])),
      ),
    };
  });
}
