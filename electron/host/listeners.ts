/** A set of callbacks, in which one that throws does not keep the others from being called. */
export class Listeners<Arguments extends readonly unknown[]> {
  private readonly listeners = new Set<(...values: Arguments) => void>();

  constructor(private readonly onError: (error: unknown) => void) {}

  /** Returns the function that removes it again. */
  add(listener: (...values: Arguments) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  emit(...values: Arguments): void {
    for (const listener of this.listeners) {
      try {
        listener(...values);
      } catch (error) {
        this.onError(error);
      }
    }
  }
}
