export interface Wait {
  readonly node: string;
  /** A failure there stops this node too. Without it, the node only waits its turn. */
  readonly binding: boolean;
}

/** What waits for what. A node that is not among the leaves takes no time: it only passes the order on. */
export interface Order {
  /** Those to run, with the most urgent first. */
  readonly leaves: readonly string[];
  readonly waits: ReadonlyMap<string, readonly Wait[]>;
}

export function reversed(waits: Order['waits']): Map<string, Wait[]> {
  const turned = new Map<string, Wait[]>([...waits.keys()].map((node) => [node, []]));
  for (const [node, list] of waits)
    for (const wait of list) turned.get(wait.node)!.push({ node, binding: wait.binding });
  return turned;
}

/** Decides which leaf is ready. It starts nothing itself. */
export class Queue {
  private readonly rank: ReadonlyMap<string, number>;
  private readonly followers: Order['waits'];
  private readonly unmet = new Map<string, number>();
  private readonly blockers = new Map<string, string>();
  /** The most urgent is last. */
  private readonly ready: string[] = [];

  constructor({ leaves, waits }: Order) {
    this.rank = new Map(leaves.map((leaf, index) => [leaf, index]));
    this.followers = reversed(waits);
    for (const [node, list] of waits) this.unmet.set(node, list.length);
    this.release([...waits.keys()].filter((node) => this.unmet.get(node) === 0));
  }

  /** The next leaf whose turn has come, and the leaf that keeps it from running, if one does. */
  take(): { leaf: string; blocker: string | undefined } | undefined {
    const leaf = this.ready.pop();
    return leaf === undefined ? undefined : { leaf, blocker: this.blockers.get(leaf) };
  }

  finish(leaf: string, blocks: boolean): void {
    if (blocks && !this.blockers.has(leaf)) this.blockers.set(leaf, leaf);
    this.release(this.freedBy(leaf));
  }

  private freedBy(done: string): string[] {
    const blocker = this.blockers.get(done);
    return this.followers.get(done)!.flatMap(({ node, binding }) => {
      if (binding && blocker !== undefined && !this.blockers.has(node)) this.blockers.set(node, blocker);
      const left = this.unmet.get(node)! - 1;
      this.unmet.set(node, left);
      return left === 0 ? node : [];
    });
  }

  private release(nodes: string[]): void {
    const before = this.ready.length;
    for (const node of nodes) {
      if (this.rank.has(node)) this.ready.push(node);
      else for (const freed of this.freedBy(node)) nodes.push(freed);
    }
    if (this.ready.length > before) this.ready.sort((a, b) => this.rank.get(b)! - this.rank.get(a)!);
  }
}

/** The leaves in groups: all of one group can run together, once the groups before it have ended. */
export function wavesOf(order: Order): string[][] {
  const queue = new Queue(order);
  const waves: string[][] = [];
  for (;;) {
    const wave: string[] = [];
    for (let next = queue.take(); next; next = queue.take()) wave.push(next.leaf);
    if (wave.length === 0) return waves;
    waves.push(wave);
    for (const leaf of wave) queue.finish(leaf, false);
  }
}
