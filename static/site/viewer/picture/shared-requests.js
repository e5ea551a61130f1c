/**
 * Shares one attempt among those who want the same thing. It is dropped once none
 * of them waits for it, and forgotten if it fails.
 * @template {object} Key
 * @template T
 */
export class SharedRequests {
  /** @type {WeakMap<Key, { outcome: Promise<T>, control: AbortController, waiting: number, done: boolean }>} */
  #attempts = new WeakMap();

  /**
   * @param {Key} key
   * @param {AbortSignal | undefined} signal
   * @param {(signal: AbortSignal) => Promise<T>} start
   */
  async get(key, signal, start) {
    signal?.throwIfAborted();
    const control = new AbortController();
    const attempt = this.#attempts.get(key) ?? { outcome: start(control.signal), control, waiting: 0, done: false };
    this.#attempts.set(key, attempt);
    const forget = () => this.#attempts.get(key) === attempt && this.#attempts.delete(key);
    const leave = () => {
      if (--attempt.waiting > 0 || attempt.done) return;
      forget();
      attempt.control.abort();
    };
    attempt.waiting++;
    signal?.addEventListener("abort", leave);
    try {
      const value = await attempt.outcome;
      attempt.done = true;
      return value;
    } catch (error) {
      forget();
      throw error;
    } finally {
      signal?.removeEventListener("abort", leave);
    }
  }
}
