import { build } from 'esbuild';
import { cpSync, existsSync, mkdirSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { onPath, REPO } from '../support/machine.js';
import { example, folder, withEngine } from '../support/project.js';

const INSIDE = `it's "the" \${{ shop }} ((x))`;

/** The shop in an awkwardly named sub-folder of a repository, with its state outside. */
async function repository() {
  const [repo, states] = [folder(), folder()];
  cpSync(example('shop').root, repo.path(INSIDE), { recursive: true });
  await repo
    .write({
      [`${INSIDE}/env/default.tfbackend`]: `path = "${states.root}/\${var.environment}-\${var.leaf_path_dashed}"`,
    })
    .commit();
  const pipeline = async (system) => (await repo.ok(['-C', INSIDE, 'pipeline', system, '-e', 'dev'])).stdout;
  const checkout = async (name = '') => {
    const job = folder();
    await job.git(['clone', '-q', repo.root, name || '.']);
    return job;
  };
  return { pipeline, checkout, applied: () => readdirSync(states.root).filter((name) => !name.includes('.')) };
}

async function succeeds(job, script, options) {
  const { exitCode, all } = await job.shell(script, options);
  expect(exitCode, all).toBe(0);
}

test("GitHub's own parser accepts the workflow, and would not accept a broken one", async () => {
  // The package imports JSON in a way that Node does not allow, so it is bundled first.
  const outfile = folder().path('parser.cjs');
  await build({
    stdin: { contents: "export * from '@actions/workflow-parser'", resolveDir: REPO },
    bundle: true,
    platform: 'node',
    outfile,
  });
  const { parseWorkflow, convertWorkflowTemplate, NoOperationTraceWriter } = (await import(outfile)).default;
  const errorsIn = async (content) => {
    const { context, value } = parseWorkflow({ name: 'w.yml', content }, new NoOperationTraceWriter());
    if (value) await convertWorkflowTemplate(context, value);
    return context.errors.getErrors().map(({ message }) => message);
  };
  const workflow = await (await repository()).pipeline('github');
  expect(await errorsIn(workflow)).toEqual([]);
  expect(await errorsIn(workflow.replace('needs: check', 'needs: nope'))).not.toEqual([]);
});

withEngine(
  "the GitHub workflow's commands, run in order, bring the shop up with an approval for each round",
  async () => {
    const { pipeline, checkout, applied } = await repository();
    const artifacts = folder();
    const counts = [];
    for (const [name, { steps, environment, concurrency }] of Object.entries(parse(await pipeline('github')).jobs)) {
      const job = await checkout();
      const env = {
        COLONIZE_BUNDLE_KEY: 'key',
        GITHUB_OUTPUT: job.path('.git/out'),
        GITHUB_STEP_SUMMARY: job.path('.git/summary'),
      };
      for (const { run, uses = '', with: { path } = {} } of steps) {
        if (run) await succeeds(job, run, { env });
        if (uses.includes('upload-artifact')) cpSync(job.path(path), artifacts.path(path), { recursive: true });
        if (uses.includes('download-artifact')) cpSync(artifacts.path(path), job.path(path), { recursive: true });
      }
      if (name === 'plan') expect(job.read('.git/out')).toBe('any=yes\n');
      if (name.startsWith('apply')) counts.push([environment, concurrency.group, applied().length]);
    }
    expect(counts).toEqual([1, 4, 5].map((count) => ['dev', 'colonize-apply-dev', count]));
  },
);

withEngine("the Concourse pipeline's commands, run in order, do the same", async () => {
  const { pipeline, checkout, applied } = await repository();
  const text = await pipeline('concourse');
  expect(text).not.toContain('((x))');
  const { jobs, resources } = parse(text, { merge: true });
  const bucket = folder();
  const copy = (from, to) => (mkdirSync(dirname(to), { recursive: true }), cpSync(from, to));
  const [seen, counts] = [new Map(), []];
  for (const { name, plan } of jobs) {
    const job = await checkout('source');
    for (const { get, put, passed = [], params, config, trigger } of plan) {
      if (get ?? put) expect(resources.map((each) => each.name)).toContain(get ?? put);
      for (const earlier of passed) expect(seen.get(earlier)).toContain(get);
      if (name.startsWith('apply')) expect(trigger).toBeUndefined();
      if (put) copy(job.path(params.file), bucket.path(put));
      for (const input of config?.inputs ?? [])
        if (existsSync(bucket.path(input.name)))
          copy(
            bucket.path(input.name),
            job.path(join(input.path ?? input.name, input.name === 'applied' ? 'commit' : '1.bundle')),
          );
      if (config) await succeeds(job, config.run.args[1], { cwd: config.run.dir });
    }
    seen.set(
      name,
      plan.map(({ get, put }) => get ?? put),
    );
    if (name.startsWith('apply')) counts.push([applied().length, bucket.read('applied') !== '']);
  }
  expect(counts).toEqual([
    [1, false],
    [4, false],
    [5, true],
  ]);
});

withEngine.skipIf(!onPath('rsync'))('the GitLab pipeline runs in gitlab-ci-local', async () => {
  const { exitCode, all } = await folder().spawn(process.execPath, [join(REPO, 'scripts', 'pipeline-demo.mjs')]);
  expect(exitCode, all).toBe(0);
  expect(all).toMatch(/PASS +apply-3[^]*drift in dev: 5 ok/);
});
