import type { Command } from 'commander';

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** A repeatable option whose values may also be joined with commas. */
export function collectList(value: string, earlier: string[] = []): string[] {
  return [
    ...earlier,
    ...value
      .split(',')
      .map((item) => item.trim())
      .filter(Boolean),
  ];
}

/** A command whose help ends with examples. */
export function define(parent: Command, name: string, description: string, examples: readonly string[]): Command {
  const lines = examples.map((example) => `  colonize ${example}`).join('\n');
  return parent.command(name).description(description).addHelpText('after', `\nExamples:\n${lines}`);
}

export function withJson(command: Command): Command {
  return command.option('--json', 'print the result as one JSON document');
}

export function withVars(command: Command): Command {
  return command.option('--var <name=value>', 'set a value, over every file (repeatable)', collect);
}
