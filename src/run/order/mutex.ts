/** Work that must never overlap. Each piece runs once every earlier one has ended, however that ended. */
export class Mutex {
  private last: Promise<unknown> = Promise.resolve();

  take<T>(work: () => Promise<T>): Promise<T> {
    const result = this.last.then(work);
    this.last = result.catch(() => undefined);
    return result;
  }
}
