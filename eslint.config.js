import js from '@eslint/js';
import typescript from 'typescript-eslint';

// Imports point down this list, never up.
const LAYERS = [
  ['cli', 'tui'],
  ['report'],
  ['scaffold', 'inspect'],
  ['run'],
  ['engine'],
  ['workdir'],
  ['compose'],
  ['project'],
  ['hcl'],
  ['diagnostics'],
];

const layerRules = LAYERS.slice(1).map((folders, index) => {
  const above = LAYERS.slice(0, index + 1).flat();
  const patterns = [{ regex: `^(\\.\\./)+(${above.join('|')})/`, message: 'Imports point down the layers.' }];
  if (['hcl', 'diagnostics', 'compose'].includes(folders[0])) {
    patterns.push({ regex: '^node:fs', message: 'This layer does not touch the disk itself.' });
  }
  return {
    files: folders.map((folder) => `src/${folder}/**`),
    rules: {
      'no-restricted-imports': ['error', { patterns }],
      'no-console': 'error',
      'no-restricted-syntax': [
        'error',
        {
          selector: `ImportExpression > Literal[value=/^(\\.\\.\\u002F)+(${above.join('|')})\\u002F/]`,
          message: 'Imports point down the layers.',
        },
      ],
    },
  };
});

export default typescript.config(
  { ignores: ['dist/', 'examples/'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    files: ['**/*.{js,mjs,cjs}'],
    languageOptions: {
      globals: { process: 'readonly', console: 'readonly', performance: 'readonly', setTimeout: 'readonly' },
    },
  },
  {
    files: ['**/*.cjs'],
    languageOptions: { sourceType: 'commonjs', globals: { __dirname: 'readonly' } },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  {
    files: ['src/**/*.{ts,tsx}'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
    },
  },
  layerRules,
);
