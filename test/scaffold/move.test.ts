import { readFileSync, readlinkSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { describe, expect, test } from 'vitest';
import { Diagnostics } from '../../src/diagnostics/diagnostic.js';
import { Project } from '../../src/project/project.js';
import { carryOut } from '../../src/scaffold/move/carry-out.js';
import { planMove } from '../../src/scaffold/move/plan.js';
import { isUnchanged } from '../../src/scaffold/move/proof.js';
import { IGNORED, output, project, resource, withEngine } from '../support/project.js';

const BASE = {
  'build_order.txt': 'net\nweb # the site\napps\n',
  'net/main.tf': '',
  'web/main.tf': '',
  'apps/build_order.txt': '# in order\napi\n',
  'apps/api/main.tf': '',
};
const S3 = 'terraform {\n  backend "s3" {\n    bucket = "b"\n    key = "${var.environment}/${var.leaf_path}"\n  }\n}\n';
const local = (path) => `terraform {\n  backend "local" {\n    path = "${path}"\n  }\n}\n`;
const call = (source) => `module "m" {\n  source = "${source}" # why\n}\n`;
const tree = (files = {}) => project({ ...BASE, ...files });
const plan = ({ root }, from, to) => planMove(new Project(root), from, to, {}, new Diagnostics());
const contents = (p) => p.list().map((path) => [path, statSync(p.path(path)).isFile() && p.read(path)]);
const ledgerOf = (p) =>
  p
    .lines('colonize.ledger.yaml')
    .slice(3)
    .map((line) => JSON.parse(line.slice(4)));

async function move(p, from = 'web', to = 'apps/web') {
  const planned = await plan(p, from, to);
  await carryOut(p.root, planned, async () => {});
  return planned.proof;
}

describe('what is mended', () => {
  test.each<[string, string, object, object]>([
    ['a rename keeps its line', 'web site', {}, { 'build_order.txt': 'net\nsite # the site\napps\n' }],
    [
      'a leaf keeps its turn in another branch',
      'web apps/web',
      {},
      { 'build_order.txt': 'net\napps\n', 'apps/build_order.txt': '# in order\nweb # the site\napi\n' },
    ],
    ['a leaf leaves its branch', 'apps/api api', {}, { 'build_order.txt': 'net\nweb # the site\napps\napi\n' }],
    [
      'new parents become branches',
      'web a/b/web',
      {},
      { 'build_order.txt': 'net\na # the site\napps\n', 'a/build_order.txt': 'b\n', 'a/b/build_order.txt': 'web\n' },
    ],
    [
      'a leaf of one environment stays in that one',
      'web apps/web',
      { 'build_order.txt': 'net\napps\n', 'build_order.txt.prod': 'net\nweb\napps\n' },
      { 'apps/build_order.txt': '# in order\napi\n', 'apps/build_order.txt.prod': '# in order\nweb\napi\n' },
    ],
    [
      'a new parent that an environment lacks is passed by',
      'web apps/web',
      { 'build_order.txt.dev': 'web\n' },
      { 'build_order.txt.dev': 'apps/web\n' },
    ],
    [
      'entries that pass through the folder',
      'x y',
      { 'build_order.txt': 'x/one\r\nx/two\r\n', 'x/one/main.tf': '', 'x/two/main.tf': '' },
      { 'build_order.txt': 'y/one\r\ny/two\r\n' },
    ],
    [
      'settings that point in and out',
      'web apps/web',
      {
        'web/env/settings.yaml': "depends_on: [../net] # first\nwatch:\n  - '../docs/**'\n  - ./own\n",
        'apps/api/env/settings.prod.yml':
          'inputs:\n  a: &a { from: /web }\n  b: { <<: *a }\ndepends_on: ["../../web"]\n',
      },
      {
        'apps/web/env/settings.yaml': "depends_on: [../../net] # first\nwatch:\n  - '../../docs/**'\n  - ./own\n",
        'apps/api/env/settings.prod.yml':
          'inputs:\n  a: &a { from: /apps/web }\n  b: { <<: *a }\ndepends_on: ["../web"]\n',
      },
    ],
    [
      'module sources in every kind of file',
      'web apps/web',
      {
        'modules/dev/main.tf': '',
        'modules/prod/main.tf': '',
        'web/inner/main.tf': call('../../modules/dev'),
        'web/a.tf.prod': call('../modules/${var.environment}'),
        'web/b.tf.json': '{ "module": { "j": { "source": "../modules/dev" } } }',
        'web/env/c.tf': call('../modules/prod').replace('"m"', '"c"'),
        'web/d.tf.eta': call('../modules/dev').replace('"m"', '"d"'),
        'net/main.tf': call('../web/inner'),
      },
      {
        'apps/web/inner/main.tf': call('../../../modules/dev'),
        'apps/web/a.tf.prod': call('../../modules/${var.environment}'),
        'apps/web/b.tf.json': '{ "module": { "j": { "source": "../../modules/dev" } } }',
        'apps/web/env/c.tf': call('../../modules/prod').replace('"m"', '"c"'),
        'apps/web/d.tf.eta': call('../../modules/dev').replace('"m"', '"d"'),
        'net/main.tf': call('../apps/web/inner'),
      },
    ],
    [
      'a source that a moved branch hands down starts from its leaves',
      'apps all/apps',
      { 'modules/m/main.tf': '', 'apps/env/m.tf': call('../../modules/m') },
      { 'all/apps/env/m.tf': call('../../../modules/m') },
    ],
    [
      "a leaf's own local state path",
      'web apps/web',
      { 'web/main.tf': local('../states/${var.environment}.tfstate') },
      { 'apps/web/main.tf': local('../../states/${var.environment}.tfstate') },
    ],
    [
      'an inherited local state path',
      'web apps/web',
      { 'env/default.tfbackend': 'path = "../states/${var.tmpl_name}.${var.environment}"\n' },
      {
        'apps/web/env/default.tfbackend': expect.stringContaining('"../../states/${var.tmpl_name}.${var.environment}"'),
      },
    ],
  ])('%s', async (_, words, files, expected) => {
    const p = tree(files);
    const proof = await move(p, ...words.split(' '));
    expect(Object.fromEntries(Object.keys(expected).map((path) => [path, p.read(path)]))).toEqual(expected);
    expect(isUnchanged(proof), JSON.stringify([proof.notes, proof.states])).toBe(true);
  });

  test('links lead to the same files', async () => {
    const p = tree({ 'shared/x.txt': '', 'web/x.txt': { link: '../shared/x.txt' }, 'net/w': { link: '../web/x.txt' } });
    await move(p);
    expect(readlinkSync(p.path('apps/web/x.txt'))).toBe('../../shared/x.txt');
    expect(readlinkSync(p.path('net/w'))).toBe('../apps/web/x.txt');
  });
});

describe('pins', () => {
  const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');
  test.each([
    ['default.tfvars', 'a = 1 # kept'],
    ['default.tfvars', '\ufeffa = 1\r\n'],
    ['default.tfvars', utf16('a = 1\r\n')],
    ['default.tfvars.json', utf16('{\r\n\t"a": 1\r\n}\r\n').swap16()],
    ['default.tfvars.yaml', '---\n  a: 1 # kept\n...\n'],
    ['default.tfvars.yml', '{ a: 1 }'],
  ])('in %s, case %#', async (name, content) => {
    const p = tree({ [`web/env/${name}`]: content });
    await move(p, 'web', 'apps/site');
    expect(await p.values('apps/site')).toMatchObject({ a: 1, leaf_path: 'web', tmpl_name: 'web' });
    expect(p.list('apps/site/env')).toEqual([name]);
    expect(readFileSync(p.path(`apps/site/env/${name}`)).subarray(0, 1)).toEqual(Buffer.from(content).subarray(0, 1));
  });

  test("survive a second move, and keep a parent's override in every environment", async () => {
    const p = tree({
      '.colonize.yaml':
        'environments:\n  big: { abstract: true }\n  prod: { extends: big }\n  pr-*: { extends: big }\n',
      'env/backend.tf': S3,
      'env/big.tfvars': 'tmpl_name = "large"\n',
    });
    expect(isUnchanged(await move(p, 'apps', 'services'))).toBe(true);
    expect(isUnchanged(await move(p, 'services/api', 'services/rest'))).toBe(true);
    for (const [environment, name] of Object.entries({ dev: 'api', prod: 'large', 'pr-7': 'large' }))
      expect(await p.values('services/rest', environment)).toMatchObject({ leaf_path: 'apps/api', tmpl_name: name });
    await p.ok('check --strict');
  });
});

describe('refusals change nothing', () => {
  test.each<[string, RegExp, object?]>([
    ['web net', /already exists/],
    ['apps apps/more', /is inside apps/],
    ['web net/web', /inside the leaf net/],
    ['web apps/env/web', /values to inherit/],
    ['web ../web', /outside the project/],
    ['web Net', /letter case/],
    ['web #web', /cannot be the name/],
    ['. x', /root cannot be moved/],
    ['gone x', /does not exist/],
    ['web site', /no value named/, { 'web/env/derived.tfvars': 'a = var.missing\n' }],
    ['web a/web', /call a module in a\/m/, { 'env/m.tf': call('../m'), 'm/main.tf': '' }],
    ['web site', /web is locked/, { 'web/.colonize.lock': JSON.stringify({ pid: 1, host: `not-${hostname()}` }) }],
  ])('%s: %s', async (words, message, files) => {
    const p = tree(files);
    const before = contents(p);
    await expect(move(p, ...words.split(' '))).rejects.toThrow(message);
    expect(contents(p)).toEqual(before);
  });

  test('a write that fails takes back the rest', async () => {
    const p = tree();
    const before = contents(p);
    const planned = await plan(p, 'web', 'a/b/web');
    const writes = new Map(planned.writes).set('net/main.tf/x', { content: Buffer.from(''), original: undefined });
    await expect(carryOut(p.root, { ...planned, writes }, async () => {})).rejects.toThrow('net/main.tf/x');
    expect(contents(p)).toEqual(before);
  });
});

describe('what a new parent changes', () => {
  test.each<[string, object]>([
    [
      'would no longer depend on api',
      { 'net/env/settings.yaml': 'depends_on: [/apps]', 'build_order.txt': 'apps\nnet\nweb\n' },
    ],
    ['guard_deletes would change from true to false', { 'apps/env/settings.yaml': 'guard_deletes: true' }],
    ['api/main.tf:1 has a path', { 'apps/api/main.tf': 'locals { a = file("${path.module}/../x") }' }],
    ['uses origin_path', { 'apps/api/main.tf': 'locals { a = var.origin_path }' }],
    [
      'would no longer run before apps/z',
      { 'apps/build_order.txt': 'a\napi\nz\n', 'apps/a/main.tf': '', 'apps/z/main.tf': '' },
    ],
  ])('%s', async (message, files) => {
    const { proof } = await plan(tree(files), 'apps/api', 'api');
    expect(proof.notes.map((note) => note.message).join('\n')).toContain(message);
  });

  test('is shown without secrets and asked about, and the ledger keeps the old place', async () => {
    const p = tree({
      '.colonize.yaml': 'sensitive: [token]\n',
      'env/backend.tf': S3,
      'apps/env/prod.tfvars': 'size = "large"\ntoken = "hunter2-secret"\n',
      'apps/env/prod.tfbackend': 'bucket = "other"\n',
    });
    await p.ok('ledger');
    const before = contents(p);
    const said = await p.refused('move web apps/web');
    expect(said).toMatch(/size: \(not set\) -> "large"[^]*must be adopted[^]*Add -y/);
    const preview = await p.json('move web apps/web --dry-run');
    expect(preview).toMatchObject({ unchanged: false, states: [{ leaf: 'apps/web', environment: 'prod' }] });
    expect(said + JSON.stringify(preview)).not.toContain('hunter2');
    expect(contents(p)).toEqual(before);

    await p.ok('move web apps/web -y');
    expect(ledgerOf(p).filter(({ leaf }) => leaf.endsWith('web'))).toMatchObject([
      { leaf: 'apps/web', settings: { bucket: 'b', key: 'dev/web' } },
      { leaf: 'apps/web', settings: { bucket: 'b', key: 'prod/web' } },
    ]);
  });
});

test('the ledger keeps an old entry for local state only where the pins do not name its folder', async () => {
  const p = tree({ 'env/prod.tfvars': null, 'colonize.ledger.yaml': 'version: 1\n' });
  const leaves = () => ledgerOf(p).map(({ leaf }) => leaf);
  await move(p, 'web', 'site');
  expect(leaves()).toEqual(['site']);
  await move(p, 'site', 'shop');
  expect(leaves()).toEqual(['shop', 'site']);
});

test('a move says what git would newly commit or leave out', async () => {
  const p = await tree({ '.gitignore': '/web/key.pem\ndefault.tfvars\n', 'web/key.pem': '' }).commit();
  const { stderr } = await p.ok('move web site');
  expect(stderr).toMatch(/no longer ignores site\/key.pem[^]*ignores site\/env\/default.tfvars/);
});

withEngine('after a move, a plan has no changes, and a teammate adopts the state that stayed behind', async () => {
  const p = project({
    '.gitignore': IGNORED,
    'env/prod.tfvars': null,
    'app/main.tf': call('../modules/m') + resource('a', 'var.leaf_path') + output('name', 'var.tmpl_name'),
    'modules/m/main.tf': resource('b', '1'),
  });
  await p.ok('ledger');
  await p.ok('apply -e dev --replan -y');
  await p.ok('move app site/web');
  expect(p.has('site/web/.colonize.lock')).toBe(false);
  await p.ok('plan -e dev --detailed-exitcode');

  const state = p.read('site/web/terraform.dev.tfstate');
  for (const name of ['.terraform', 'terraform.dev.tfstate']) p.remove(`site/web/${name}`);
  p.write({ 'app/terraform.dev.tfstate': state });
  expect(await p.refused('plan -e dev')).toMatch(/was at app\/terraform.dev.tfstate[^]*colonize adopt/);
  await p.ok('adopt -e dev');
  expect(p.resources('site/web')).toEqual(['a', 'b']);
});
