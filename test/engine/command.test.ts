import { expect, test } from 'vitest';
import { natureOf, refusePlanOptions } from '../../src/engine/arguments.js';
import { engineCommand } from '../../src/engine/command.js';

const command = (by, words, more = {}) =>
  engineCommand(
    { by, args: words.split(' ') },
    { colour: false, valuesFiles: ['v'], env: {}, isOpenTofu: false, ...more },
  );

test.each([
  ['step', 'plan -out=p -var x=1', 'plan -input=false -no-color -var-file=v -out=p -var x=1'],
  ['step', 'apply -lock=false p', 'apply -input=false -no-color -lock=false p'],
  ['step', 'init -upgrade', 'init -input=false -no-color -upgrade'],
  ['hidden', 'show -json p', 'show -json p'],
  ['user', 'apply -auto-approve', 'apply -var-file=v -auto-approve'],
  ['user', 'apply -target a.b -var x=1', 'apply -var-file=v -target a.b -var x=1'],
  ['user', 'apply my.plan', 'apply my.plan'],
  ['user', 'import a.b id', 'import -var-file=v a.b id'],
  ['user', 'console', 'console -var-file=v'],
  ['user', 'destroy', 'destroy -var-file=v'],
  ['user', 'state list', 'state list'],
  ['user', '-chdir=sub plan', '-chdir=sub plan'],
])('a %s call of "%s" is "%s"', (by, words, expected) => {
  expect(command(by, words).args.join(' ')).toBe(expected);
});

const GENERAL = `-input=false -var 'a=b c' -lock-timeout=5m`;

test.each([
  ['step', 'plan', { TF_CLI_ARGS: GENERAL }, false, {}],
  ['user', 'show', { TF_CLI_ARGS: GENERAL }, false, {}],
  ['step', 'validate', { TF_CLI_ARGS: GENERAL, TF_CLI_ARGS_validate: '-no-tests' }, false, { TF_CLI_ARGS: '' }],
  ['hidden', 'show -json p', { TF_CLI_ARGS: GENERAL }, false, { TF_CLI_ARGS: '' }],
  ['hidden', 'show -json p', { TF_CLI_ARGS: GENERAL }, true, { TF_CLI_ARGS: "-var 'a=b c'" }],
  ['hidden', 'output -json', { TF_CLI_ARGS_output: '-raw' }, false, { TF_CLI_ARGS_output: '' }],
  ['hidden', 'state push f', { TF_CLI_ARGS_state_push: '-force' }, false, { TF_CLI_ARGS_state_push: '' }],
  [
    'hidden',
    'init',
    { TF_CLI_ARGS_init: '-backend=false -backend-config=a=b' },
    false,
    { TF_CLI_ARGS_init: '-backend-config=a=b' },
  ],
])('a %s call of "%s" with %j (OpenTofu: %s) changes %j', (by, words, env, isOpenTofu, expected) => {
  expect(command(by, words, { env, isOpenTofu }).env).toEqual(expected);
});

test.each(
  '-target=a -target-file=f -exclude=a -exclude-file=f -replace=a -invoke=a -destroy -refresh=false -refresh-only -minimal-refresh -allow-deferral -generate-config-out=f'.split(
    ' ',
  ),
)('%s is refused on a saved plan', (flag) => {
  expect(() => refusePlanOptions(['-lock=false', flag], '')).toThrow('shapes a plan');
});

test('flags that only steer the apply are taken with a saved plan', () => {
  expect(() => refusePlanOptions(['-parallelism', '2', '-lock-timeout=1m', '-var', 'token=x'], '')).not.toThrow();
});

test.each([
  ['destroy', 'destroys'],
  ['apply -destroy', 'destroys'],
  ['apply', 'may delete'],
  ['apply -refresh-only', 'other'],
  ['state rm a.b', 'may delete'],
  ['state list', 'reads'],
  ['plan -destroy', 'reads'],
  ['import a.b id', 'other'],
])('"%s" %s', (words, nature) => {
  expect(natureOf(words.split(' '))).toBe(nature);
});
