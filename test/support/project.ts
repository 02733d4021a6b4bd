import { execa } from 'execa';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { composeLeaf, openProject } from '../../src/index.js';
import { BIN, ENGINE, ENV, REPO } from './machine.js';

const withJson = (args) =>
  args.includes('--') ? args.toSpliced(args.indexOf('--'), 0, '--json') : [...args, '--json'];

export const withEngine = test.skipIf(!ENGINE);

const pathWithColonize = () => `${folder({ colonize: { link: BIN } }).root}:${ENV.PATH}`;

/** A real folder that removes itself. A file's content is text, a Buffer or `{ link }`; a name ending in / is a folder. */
export function folder(files = {}, name = '') {
  const base = realpathSync(mkdtempSync(join(tmpdir(), 'colonize-test-')));
  onTestFinished(() => rmSync(base, { recursive: true, force: true, maxRetries: 3 }));
  const root = join(base, name);
  mkdirSync(root, { recursive: true });
  const spawn = (file, args, { cwd = '.', env = {}, ...options } = {}) =>
    execa(file, args, {
      cwd: join(root, cwd),
      env: { ...ENV, ...env },
      extendEnv: false,
      reject: false,
      all: true,
      input: '',
      ...options,
    });
  const words = (args) => (typeof args === 'string' ? args.split(' ') : args);
  const succeeding = async (running) => {
    const result = await running;
    expect(result.exitCode, result.all).toBe(0);
    return result;
  };

  const tree = {
    root,
    spawn,
    path: (path) => join(root, path),
    read: (path) => readFileSync(join(root, path), 'utf8'),
    has: (path) => existsSync(join(root, path)),
    mode: (path) => statSync(join(root, path)).mode & 0o777,
    remove: (path) => rmSync(join(root, path), { recursive: true }),
    list: (path = '.') => readdirSync(join(root, path), { recursive: true }).sort(),
    write(more) {
      for (const [path, content] of Object.entries(more)) {
        mkdirSync(dirname(join(root, `${path}x`)), { recursive: true });
        if (content.link && typeof content.link === 'string') symlinkSync(content.link, join(root, path));
        else if (!path.endsWith('/')) writeFileSync(join(root, path), content);
      }
      return tree;
    },
    /** Runs the built command. */
    run: (args, options?) => spawn(process.execPath, [BIN, ...words(args)], options),
    ok: (args, options?) => succeeding(tree.run(args, options)),
    json: async (args, options?) => JSON.parse((await tree.run(withJson(words(args)), options)).stdout),
    /** Runs a command that must fail cleanly, and gives what it said. */
    async refused(args, options?) {
      const result = await tree.run(args, options);
      expect(result.exitCode, result.all).toBe(1);
      expect(result.stderr).not.toMatch(/^\s+at .*:\d+:\d+\)?$/m);
      return result.stderr;
    },
    /** Runs shell text, in which `colonize` is the built command. */
    shell: (text, { env = {}, ...options } = {}) =>
      spawn('sh', ['-ec', text], { env: { PATH: pathWithColonize(), ...env }, ...options }),
    /** Runs the engine by hand in a leaf. */
    engine: async (leaf, args, options = {}) =>
      (await succeeding(spawn(ENGINE, words(args), { cwd: leaf, ...options }))).stdout,
    git: async (args) => (await succeeding(spawn('git', words(args)))).stdout,
    compose: (leaf, environment = 'dev') => composeLeaf(openProject(root), leaf, environment),
    async values(leaf, environment = 'dev') {
      const { values } = await tree.compose(leaf, environment);
      return Object.fromEntries(Object.entries(values).map(([name, { value }]) => [name, value]));
    },
    /** Makes it a git repository, if it is none, and commits everything. */
    async commit() {
      if (!tree.has('.git')) await tree.git('init -q -b main');
      await tree.git('add -A');
      await tree.git('commit -q --allow-empty -m change');
      return tree;
    },
    /** Runs a command with --json, and gives each leaf's status. */
    async statuses(args, options?) {
      return Object.fromEntries((await tree.json(args, options)).leaves.map(({ path, status }) => [path, status]));
    },
    lines: (path) => (tree.has(path) ? tree.read(path).trim().split('\n') : []),
    /** The outputs in a leaf's local state. */
    outputs(leaf, environment = 'dev') {
      const { outputs } = JSON.parse(tree.read(`${leaf}/terraform.${environment}.tfstate`));
      return Object.fromEntries(Object.entries(outputs).map(([name, { value }]) => [name, value]));
    },
    resources(leaf, environment = 'dev') {
      const path = `${leaf}/terraform.${environment}.tfstate`;
      return tree.has(path) && tree.read(path) ? JSON.parse(tree.read(path)).resources.map(({ name }) => name) : [];
    },
  };
  return tree.write(files);
}

/** A project with the environments dev and prod and the leaf `app`, unless the files say otherwise. `null` leaves one out. */
export function project(files = {}, name = '') {
  const order = 'build_order.txt' in files ? {} : { 'build_order.txt': 'app\n', 'app/main.tf': '' };
  const all = { '.colonize.yaml': '', 'env/dev.tfvars': '', 'env/prod.tfvars': '', ...order, ...files };
  return folder(Object.fromEntries(Object.entries(all).filter(([, content]) => content !== null)), name);
}

export function example(name) {
  const tree = folder();
  cpSync(join(REPO, 'examples', name), tree.root, {
    recursive: true,
    filter: (path) => !/\.terraform$|\.tfstate/.test(path),
  });
  return tree;
}

export async function until(condition, what = 'the condition') {
  for (let waited = 0; !(await condition()); waited += 25) {
    if (waited > 40_000) throw new Error(`Gave up waiting for ${what}`);
    await new Promise((resolve) => setTimeout(resolve, 25));
  }
}

export const IGNORED = '_combined*\n_remote_setup.sh\n.terraform/\n*.tfstate*\n*.tfplan\n*.bundle\n';

/** A resource that holds a value, and runs a shell command when it is created. */
export function resource(name, input = 'var.environment', command = '') {
  const provisioner = command && `  provisioner "local-exec" {\n    command = ${JSON.stringify(command)}\n  }\n`;
  return `resource "terraform_data" "${name}" {\n  input = ${input}\n${provisioner}}\n`;
}

export const output = (name, value, more = '') => `output "${name}" {\n  value = ${value}\n  ${more}\n}\n`;

/** The option that makes a command use this shell text in place of the engine. `$REAL` is the real one. */
export function wrappedEngine(tree, text) {
  writeFileSync(
    tree.path('engine.sh'),
    `#!/bin/sh\nREAL='${ENGINE}'\nROOT='${tree.root}'\n${text}\nexec "$REAL" "$@"\n`,
    { mode: 0o755 },
  );
  return { env: { COLONIZE_ENGINE: tree.path('engine.sh') } };
}
