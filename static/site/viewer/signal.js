/**
 * One kind of news, and those who want it.
 * @template [T=void]
 */
export class Signal {
  /** @type {Set<(news: T) => void>} */
  #listeners = new Set();

  /**
   * @param {(news: T) => void} listener
   * @returns {() => void} Stops listening.
   */
  on(listener) {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  /** @param {T} news */
  send(news) {
    for (const listener of this.#listeners) listener(news);
  }
}
