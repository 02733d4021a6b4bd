import { keyOf, type LeafRun, type Target } from './leaf-run.js';

/** The selected leaves, each as its latest step left it. */
export class LeafRuns {
  /** The environments of one command share `byKey`. */
  constructor(
    private readonly environment: string,
    private readonly byKey = new Map<string, LeafRun>(),
  ) {}

  /** Those of this environment, in run order. */
  get all(): LeafRun[] {
    return this.inEveryEnvironment.filter(({ environment }) => environment.name === this.environment);
  }

  get inEveryEnvironment(): LeafRun[] {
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
