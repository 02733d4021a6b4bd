import { resolve } from 'node:path';
import { Option, type Command } from 'commander';
import { fail } from '../../diagnostics/diagnostic.js';
import type { Invocation } from '../invocation.js';
import { collect, define, RUN_OPTIONS } from '../options.js';
import type { RunOptions } from '../runner.js';
import { selected, selectedInAny, wordingOf } from '../selection.js';

interface Options extends RunOptions {
  readonly bundle?: string[];
  readonly bundleDeferred?: string;
}

async function applySaved(invocation: Invocation, paths: string[], options: Options): Promise<void> {
  const [{ runCommand }, { apply }, { plannedEnvironment }] = await Promise.all([
    import('../runner.js'),
    import('../../run/commands/apply.js'),
    import('../../run/seal/waiting.js'),
  ]);
  if (options.bundleDeferred !== undefined)
    fail({ message: '--bundle-deferred goes with --bundle.', fix: 'Add --bundle FILE, or use --replan.' });
  if (invocation.environmentName === undefined) {
    const { project } = invocation;
    const { leaves, graph } = await selectedInAny(invocation, paths, { ...options, changed: undefined });
    const wording = wordingOf(invocation, paths, options);
    const name = plannedEnvironment({ project, leaves, wording, everywhere: () => graph().leaves });
    invocation.setEnvironment(name, 'from the saved plans');
  }
  await runCommand(invocation, paths, options, (request) =>
    apply(request, { replan: options.replan, scriptAfter: options.remoteStateAfterApply }),
  );
}

async function applyBundled(invocation: Invocation, paths: string[], options: Options, files: string[]): Promise<void> {
  const [{ Runner }, { applyBundles }, { planDeferred }, { readBundles, checkDestination }] = await Promise.all([
    import('../runner.js'),
    import('../../run/bundle/unpack.js'),
    import('../../run/bundle/pack.js'),
    import('../../run/bundle/format.js'),
  ]);
  const bundles = readBundles(files.map((file) => resolve(invocation.folder, file)));
  const next = options.bundleDeferred === undefined ? undefined : resolve(invocation.folder, options.bundleDeferred);
  if (next !== undefined) checkDestination(next);
  if (invocation.environmentName === undefined) invocation.setEnvironment(bundles[0]!.environment, 'from the bundle');
  const runner = new Runner(invocation, options, await selected(invocation, paths, options));
  const applied = await applyBundles(
    runner.request,
    { replan: options.replan, scriptAfter: options.remoteStateAfterApply, replansLater: next !== undefined },
    bundles,
  );
  runner.finish(applied);
  if (next === undefined || invocation.interrupted || applied.leaves.some(({ status }) => status === 'failed')) return;
  runner.finishAside(await planDeferred(runner.request, applied, bundles, next));
}

export function applyCommand(program: Command, invocation: Invocation): void {
  define(program, {
    name: 'apply [paths...]',
    description: 'apply the saved plans',
    examples: ['apply', 'apply -e prod app/web', 'apply -e dev --replan -y', 'apply -e prod --bundle plan.bundle'],
    options: [...RUN_OPTIONS, 'dryRun', 'script', 'accept', 'confirm', 'force'],
  })
    .option('--replan', 'plan the leaves that need it, show each plan and ask')
    .option('-s, --remote-state-after-apply', 'run the setup script after each apply')
    .addOption(
      new Option('--bundle <file>', 'apply the plans in a bundle, or in a folder of them (repeatable)')
        .argParser(collect)
        .conflicts('dryRun'),
    )
    .option('--bundle-deferred <file>', 'with --bundle: plan what had to wait into a new bundle, instead of failing')
    .action((paths: string[], options: Options) =>
      options.bundle
        ? applyBundled(invocation, paths, options, options.bundle)
        : applySaved(invocation, paths, options),
    );
}
