/**
 * The environments in the order given, except that each comes after those that it waits for.
 * Where some wait for each other, the one that was given first goes first.
 */
export function inDependencyOrder(names: readonly string[], waitsFor: (name: string) => readonly string[]): string[] {
  const reachedFrom = (start: string): Set<string> => {
    const reached = new Set(waitsFor(start));
    for (const name of reached) for (const next of waitsFor(name)) reached.add(next);
    return reached;
  };
  const sorted = new Set<string>();
  const visit = (name: string): void => {
    if (sorted.has(name)) return;
    const before = reachedFrom(name);
    for (const other of names) if (before.has(other) && !reachedFrom(other).has(name)) visit(other);
    sorted.add(name);
  };
  names.forEach(visit);
  return [...sorted];
}
