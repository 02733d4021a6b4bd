import { dirname } from 'node:path/posix';
import { isSensitiveName } from '../../compose/secrets/find.js';
import { shellQuote, shellWord } from '../../compose/shell/quote.js';
import { applyArguments, forApply } from '../../engine/arguments.js';
import type { Step } from '../../project/settings-file.js';
import { hooksFor } from '../../project/settings.js';
import { diffGeneratedFiles } from '../../workdir/changes.js';
import type { PlanSlot } from '../../workdir/plans.js';
import { surveyLeaf } from '../../workdir/survey.js';
import { openSavedPlans } from '../commands/apply.js';
import { intentOf, type PlanOptions } from '../commands/plan.js';
import { requireOwnState, throwaway } from '../commands/preflight.js';
import { passthroughStage, validateCommands } from '../commands/tf.js';
import { hookArguments, valueVariables } from '../leaf/hooks.js';
import type { Job } from '../leaf/leaf-run.js';
import { commandLine } from '../leaf/programs.js';
import type { Request } from '../leaf/request.js';
import { findEngine, orderFor, Session } from '../session/session.js';
import { open, STATELESS } from '../state/guards.js';
import { initCommands, isInitialised } from '../steps/init.js';
import { planCommand, type PlanSpec } from '../steps/plan.js';
import { scriptProgram } from '../steps/ready.js';

export interface DryLeaf {
  readonly path: string;
  /** Lines for a POSIX shell, to run in order. */
  readonly commands: readonly string[];
  readonly notes: readonly string[];
}

/** The commands of one leaf, built from the same arguments as the real steps. */
class Script {
  readonly commands: string[] = [];
  readonly notes: string[] = [];
  private isReady = false;

  constructor(private readonly job: Job) {
    const { project, leaf, folder, vars } = job;
    const secret = Object.keys(vars).filter((name) => isSensitiveName(project.config, leaf.variables, name));
    const assignments = Object.entries(vars).map(
      ([name, text]) => ` --var ${secret.includes(name) ? `"${name}=$TF_VAR_${name}"` : shellWord(`${name}=${text}`)}`,
    );
    this.commands.push(
      commandLine('colonize', ['-C', folder, 'prep', '-e', leaf.environment.name, '--no-get']) + assignments.join(''),
    );
    for (const name of secret) this.notes.push(`Set TF_VAR_${name} first: it is secret, and not shown.`);
    for (const { name, output, path } of leaf.inputs)
      this.notes.push(`A real run sets ${name} from the output "${output}" of ${path}.`);
  }

  run(name: string, args: readonly string[], variables: Record<string, string> = {}): void {
    const { redactor } = this.job.session;
    const all = { ...Object.fromEntries(this.job.leaf.processEnv.map(({ name, text }) => [name, text])), ...variables };
    const assignments = Object.entries(all).flatMap(([variable, text]) => {
      if (redactor.mask(text) === text) return /^\w+$/.test(variable) ? `${variable}=${shellWord(text)} ` : [];
      const note = `Set ${variable} first: it is secret, and not shown.`;
      if (!this.notes.includes(note)) this.notes.push(note);
      return [];
    });
    this.commands.push(
      `(cd ${shellQuote(this.job.folder)} && ${assignments.join('')}${commandLine(
        name,
        args.map((arg) => redactor.mask(arg)),
      )})`,
    );
  }

  engine(args: readonly string[]): void {
    this.run(this.job.session.engine.name, args);
  }

  hooks(phase: 'before' | 'after', step: Step): void {
    const { job } = this;
    for (const hook of hooksFor(job.settings, phase, step)) {
      const known = Object.entries({
        ...job.env,
        ...valueVariables(job),
        COLONIZE_EXPORT: '/dev/null',
        COLONIZE_PLAN_JSON: job.plans.path('saved', 'json'),
      });
      const used = known.filter(
        ([name]) =>
          /^(COLONIZE_(ENVIRONMENT|LEAF|ROOT)$)/.test(name) ||
          (/^(TF_VAR|COLONIZE)_/.test(name) && hook.run.includes(name)),
      );
      this.run('sh', hookArguments(hook), Object.fromEntries(used) as Record<string, string>);
    }
  }

  ready(step?: Step, upgrade = false): void {
    const { job } = this;
    if (step) this.hooks('before', step);
    if (this.isReady) return;
    this.isReady = true;
    if (job.leaf.script && !job.request.skipScript) this.run(scriptProgram(job).name, []);
    const { moves } = diffGeneratedFiles(job.project, job.path, job.files, surveyLeaf(job.project, job.path), 'keep');
    if (upgrade || moves || !isInitialised(job)) for (const args of initCommands(job, upgrade)) this.engine(args);
  }

  plan(slot: PlanSlot, intent: PlanSpec): void {
    const { plans, settings, session } = this.job;
    this.ready('plan', intent.upgrade);
    this.run('mkdir', ['-p', dirname(plans.path(slot))]);
    this.engine(planCommand(this.job, slot, intent));
    if (hooksFor(settings, 'after', 'plan').length === 0) return;
    this.run('sh', [
      '-c',
      `${commandLine(session.engine.name, ['show', '-json', plans.path(slot)])} > ${shellWord(plans.path('saved', 'json'))}`,
    ]);
    this.hooks('after', 'plan');
  }

  apply(slot: PlanSlot, destroy: boolean, args: readonly string[]): void {
    this.ready(destroy ? 'destroy' : 'apply');
    this.engine(applyArguments(this.job.request.colour, this.job.plans.path(slot), args));
    this.hooks('after', destroy ? 'destroy' : 'apply');
  }
}

/** What a run would do. Nothing is locked, written or run, except to ask the engine its version. */
export async function dryRun(given: Request, options: PlanOptions & { readonly replan?: boolean }): Promise<DryLeaf[]> {
  const { command, passed } = given;
  const request = command === 'preflight' ? throwaway(given) : given;
  const session = new Session(request, await findEngine(request.project));
  // With no plans yet, the commands of an apply can still be shown.
  const saved =
    command === 'apply'
      ? await openSavedPlans(session, true)
      : await open(
          session,
          command === 'validate' ? STATELESS : command === 'preflight' ? { also: requireOwnState } : {},
        );
  const free = ['tf', 'exec', 'validate', 'output'].includes(command);
  const intent = free
    ? undefined
    : intentOf(request, { ...options, destroy: options.destroy || saved?.destroy || command === 'destroy' });
  const reverse = intent ? intent.destroy : passthroughStage(request, 'shown').reverse;
  const leaves = orderFor(request, { nature: 'changes', reverse }).leaves.map((path) => {
    const job = session.jobs.get(path)!;
    const script = new Script(job);
    if (command === 'validate')
      validateCommands(request)
        .slice(isInitialised(job) ? 1 : 0)
        .forEach((args) => script.engine(args));
    else if (!intent) {
      script.ready();
      if (command === 'exec') script.run(passed[0] ?? '', passed.slice(1));
      else script.engine(command === 'tf' ? passed : ['output', '-json', ...passed]);
    } else if (saved) {
      const objection = saved.objections.get(job);
      if (objection && options.replan) script.plan('saved', intent);
      else if (objection) script.notes.push(`${objection} A real run would refuse.`);
      script.apply('saved', intent.destroy, options.replan ? forApply(passed) : passed);
    } else {
      script.plan(command === 'plan' ? 'saved' : 'scratch', intent);
      if (command === 'destroy' || command === 'preflight') script.apply('scratch', intent.destroy, forApply(passed));
      if (command === 'preflight') {
        script.hooks('before', 'test');
        script.hooks('after', 'test');
      }
    }
    return { path, commands: script.commands, notes: script.notes };
  });
  return command === 'preflight' ? [...leaves, ...(await dryRun({ ...request, command: 'destroy' }, options))] : leaves;
}
