import { expect, test } from 'vitest';
import { onPath } from '../support/machine.js';
import { example } from '../support/project.js';

test.each([
  ['pl', 'plan'],
  ['generate l', 'leaf'],
  ['plan --de', '--detailed-exitcode --destroy'],
  ['plan -e pro', 'prod prod-eu'],
  ['plan --environment=d', '--environment=dev'],
  ['-C services plan -e dev w', 'web worker'],
  ['diff dev p', 'prod prod-eu'],
  ['graph --format m', 'mermaid'],
])('"%s" completes to %s', async (words, expected) => {
  expect((await example('shop').ok(`completion bash -- ${words}`)).stdout.replaceAll('\n', ' ')).toBe(expected);
});

const SHELLS = {
  bash: `source <(colonize completion bash); COMP_LINE='colonize plan services/w'; COMP_POINT=99; _colonize; printf '%s\\n' "\${COMPREPLY[@]}"`,
  zsh: `compdef() {}; compadd() { print -l $found }; source <(colonize completion zsh); words=(colonize plan services/w); CURRENT=3; _colonize`,
  fish: `colonize completion fish | source; complete -C 'colonize plan services/w'`,
};

for (const [shell, script] of Object.entries(SHELLS)) {
  test.skipIf(!onPath(shell))(`the ${shell} script completes leaves`, async () => {
    const tree = example('shop').write({ script });
    expect((await tree.shell(`${shell} script`)).stdout).toBe('services/web\nservices/worker');
  });
}
