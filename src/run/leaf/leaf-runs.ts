import { keyOf, type LeafRun, type Target } from './leaf-run.js';

/** The selected leaves, each as its latest step left it. */
export class LeafRuns {
  private readonly byKey = new Map<string, LeafRun>();

  /** In run order. */
  get all(): LeafRun[] {
    return [...this.byKey.values()];
  }

  get(target: Target): LeafRun | undefined {
    return this.byKey.get(keyOf(target));
  }

  keep(leaf: LeafRun): LeafRun {
    this.byKey.set(keyOf(leaf), leaf);
    return leaf;
  }
}
