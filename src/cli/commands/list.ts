import type { Command } from 'commander';
import type { Invocation } from '../invocation.js';
import { define, formatOption } from '../options.js';
import { selectedInAny, type SelectionOptions } from '../selection.js';

export function listCommand(program: Command, invocation: Invocation): void {
  define(program, {
    name: 'list [paths...]',
    description: 'print the selected leaves in run order',
    examples: ['list', 'list -e prod --tree', 'list -e dev --changed', 'list -e dev --format matrix'],
    options: ['selection', 'shard', 'noCode', 'json'],
  })
    .option('--tree', 'show them under their branches')
    .addOption(formatOption('text', 'json', 'matrix'))
    .action(async (paths: string[], options: SelectionOptions & { tree?: boolean; format: string }) => {
      const [{ renderTree, renderList, matrixData }, { wavesOf }] = await Promise.all([
        import('../../report/graph.js'),
        import('../../run/order/queue.js'),
      ]);
      const selection = await selectedInAny(invocation, paths, options);
      const { reasons, removed } = selection;
      const [graph, environment] = [selection.graph(), selection.environment?.name ?? null];
      graph.check(selection.leaves);
      if (options.format === 'matrix')
        return invocation.document(
          { environment, ...matrixData(wavesOf(graph.order(selection.leaves, 'bind'))) },
          null,
        );
      const leaves = graph.inRunOrder(selection.leaves);
      const shownReasons = options.changed === undefined ? new Map<string, string>() : reasons;
      invocation.result(
        { environment, leaves: leaves.map((path) => ({ path, reason: reasons.get(path) ?? null })), removed },
        (style) => (options.tree ? renderTree : renderList)(leaves, shownReasons, style),
      );
    });
}
