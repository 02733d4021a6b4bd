import { Argument, type Command } from 'commander';
import type { Invocation } from '../invocation.js';
import { define } from '../options.js';

export function completionCommand(program: Command, invocation: Invocation): void {
  define(program, {
    name: 'completion',
    description: 'print the script that completes commands, flags, environments and leaves',
    examples: [
      'completion bash > ~/.local/share/bash-completion/completions/colonize',
      'completion zsh > "${fpath[1]}/_colonize"',
      'completion fish > ~/.config/fish/completions/colonize.fish',
    ],
  })
    .addArgument(new Argument('<shell>').choices(['bash', 'zsh', 'fish']))
    .action(async (shell: string) => {
      // The scripts call this same command, with the words so far after --.
      if (invocation.passed.length > 0)
        invocation.print(
          (await import('../complete.js'))
            .candidates(program, invocation.passed)
            .map((word) => `${word}\n`)
            .join(''),
        );
      else invocation.print((await import('../../scaffold/shipped.js')).shippedText(`completion/colonize.${shell}`));
    });
}
