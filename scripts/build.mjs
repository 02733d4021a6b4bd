// Builds dist/: the command, the library with its types, and the JSON Schemas.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';

process.chdir(join(import.meta.dirname, '..'));
rmSync('dist', { recursive: true, force: true });

const common = {
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  mainFields: ['module', 'main'],
  logLevel: 'warning',
  // Large and rarely needed: these stay in node_modules, and only the commands that use them load them.
  external: [
    '@cdktf/hcl2json',
    'inquirer',
    'ajv',
    'ajv-formats',
    'diff',
    'eta',
    'sucrase',
    'tar',
    'undici',
    'fflate',
    'smol-toml',
  ],
  supported: { 'dynamic-import': false },
};

// Every start reads the whole bundle, so what only the engine's commands need is bundled apart.
const APART = ['execa', 'picomatch', 'age-encryption'];
const quickStart = {
  name: 'quick-start',
  setup(plugin) {
    plugin.onResolve({ filter: new RegExp(`^(${APART.join('|')})$`) }, ({ path }) => ({
      path: `./cli/${path}.cjs`,
      external: true,
    }));
    // Commander loads this for a feature that colonize does not use, and it is slow to load.
    plugin.onResolve({ filter: /^node:child_process$/ }, ({ path, importer }) =>
      importer.includes('commander') ? { path, namespace: 'unused' } : undefined,
    );
    // Its formatter builds large tables when it is loaded, and only its parser is used.
    plugin.onResolve({ filter: /^\.\/(impl\/)?(format|edit|string-intern)$/ }, ({ path, resolveDir }) =>
      resolveDir.includes('jsonc-parser') ? { path: join(resolveDir, `${path}.js`), sideEffects: false } : undefined,
    );
    plugin.onLoad({ filter: /./, namespace: 'unused' }, () => ({ contents: '' }));
  },
};

await build({
  ...common,
  plugins: [quickStart],
  entryPoints: ['src/cli/bin.ts'],
  outfile: 'dist/cli/main.cjs',
  format: 'cjs',
  define: { 'import.meta.dirname': '__dirname' },
  banner: { js: '(function (require, __dirname, importModule) {' },
  footer: { js: '})' },
  minify: true,
  lineLimit: 500,
  legalComments: 'external',
});
// The launcher reads the bundle as one byte a character, which is the quickest way.
const escape = (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
writeFileSync('dist/cli/main.cjs', readFileSync('dist/cli/main.cjs', 'utf8').replace(/[\u0080-\uffff]/g, escape));
for (const name of APART) {
  await build({
    ...common,
    stdin: { contents: `module.exports = require('${name}')`, resolveDir: '.' },
    outfile: `dist/cli/${name}.cjs`,
    format: 'cjs',
    minify: true,
    legalComments: 'external',
  });
}
// Ink needs ES modules. It also draws only its last frame when it sees CI, though the dashboard always has a terminal.
const unwanted = {
  name: 'unwanted',
  setup(plugin) {
    plugin.onResolve({ filter: /^(is-in-ci|react-devtools-core|ws)$/ }, ({ path }) => ({
      path,
      namespace: 'unwanted',
    }));
    plugin.onLoad({ filter: /./, namespace: 'unwanted' }, () => ({ contents: 'export default false' }));
  },
};
await build({
  ...common,
  entryPoints: ['src/tui/screen.tsx'],
  outfile: 'dist/cli/screen.mjs',
  format: 'esm',
  supported: {},
  minify: true,
  legalComments: 'external',
  define: { 'process.env.NODE_ENV': '"production"', 'process.env.DEV': '"false"' },
  banner: { js: "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);" },
  plugins: [unwanted],
});
cpSync('scripts/launcher.cjs', 'dist/colonize.cjs');
chmodSync('dist/colonize.cjs', 0o755);

await build({
  ...common,
  entryPoints: ['src/index.ts'],
  outdir: 'dist/lib',
  format: 'esm',
  splitting: true,
  supported: {},
  packages: 'external',
});

// One real prep, so that the compiled code that the launcher keeps covers the common path.
const sample = mkdtempSync(join(tmpdir(), 'colonize-build-'));
try {
  cpSync('examples/small', sample, { recursive: true, filter: (path) => !/\.colonize\.lock|\.terraform/.test(path) });
  const env = { ...process.env, COLONIZE_BUILD: '1' };
  execFileSync(process.execPath, ['dist/colonize.cjs', '-C', sample, 'prep', '-e', 'dev', '--no-get'], {
    env,
    stdio: 'pipe',
  });
} finally {
  rmSync(sample, { recursive: true, force: true });
}

if (!process.argv.includes('--no-types')) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '-p', 'scripts/tsconfig.types.json'], { stdio: 'inherit' });
}
