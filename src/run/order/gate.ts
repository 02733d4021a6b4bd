/** Lets one in at a time, or together all who ask with the same shape. Others wait in the order that they came. */
export class Gate {
  private inside = 0;
  private shape: string | undefined;
  private waiting: { readonly shape: string | undefined; readonly admit: () => void }[] = [];
  private setUp: Promise<void> | undefined;

  /** With no shape, the caller is alone inside. */
  enter(shape?: string): Promise<void> {
    return new Promise((admit) => {
      this.waiting.push({ shape, admit });
      this.admitNext();
    });
  }

  leave(): void {
    if (--this.inside === 0) this.setUp = undefined;
    this.admitNext();
  }

  async alone<T>(work: () => Promise<T>): Promise<T> {
    await this.enter();
    try {
      return await work();
    } finally {
      this.leave();
    }
  }

  /** For those inside together: the first does this, and all wait for it. */
  onceTogether(work: () => Promise<void>): Promise<void> {
    return (this.setUp ??= work());
  }

  private admitNext(): void {
    const [first] = this.waiting;
    if (!first) return;
    const wasEmpty = this.inside === 0;
    if (wasEmpty) this.shape = first.shape;
    const alone = wasEmpty ? [first] : [];
    const admitted = this.shape === undefined ? alone : this.waiting.filter(({ shape }) => shape === this.shape);
    this.waiting = this.waiting.filter((each) => !admitted.includes(each));
    this.inside += admitted.length;
    for (const { admit } of admitted) admit();
  }
}
