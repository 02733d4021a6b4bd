// Preps a copy of the small example, then runs plain Terraform in each leaf if there is one on the PATH.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const repo = join(import.meta.dirname, '..');
const root = mkdtempSync(join(tmpdir(), 'colonize-demo-'));
const env = { ...process.env, CHECKPOINT_DISABLE: '1' };
process.on('exit', () => rmSync(root, { recursive: true, force: true }));
cpSync(join(repo, 'examples', 'small'), root, { recursive: true });

function show(title, file, args, folder) {
  console.log(`\n$ ${title}`);
  const { status } = spawnSync(file, args, { cwd: join(root, folder), env, stdio: 'inherit' });
  if (status !== 0) process.exit(1);
}

show(
  'colonize prep --environment=dev',
  process.execPath,
  [join(repo, 'dist', 'colonize.cjs'), 'prep', '--environment=dev'],
  '.',
);
console.log(`\n$ cat web/_combined.auto.tfvars\n${readFileSync(join(root, 'web', '_combined.auto.tfvars'), 'utf8')}`);

const engine = ['terraform', 'tofu'].find((name) => spawnSync(name, ['version'], { env }).status === 0);
if (!engine) console.log('Neither terraform nor tofu is on the PATH, so the demo ends before "terraform apply".');
for (const leaf of engine ? ['network', 'web'] : []) {
  for (const args of [['init'], ['apply', '-auto-approve']])
    show(`(in ${leaf}) ${engine} ${args.join(' ')}`, engine, args, leaf);
}
