const maxSteps = 200;

/**
 * The states that undo and redo move between.
 * @template T
 */
export class History {
  /** @type {T[]} */
  #states;
  #at = 0;
  /** @type {string | undefined} */
  #run;

  /** @param {T} first */
  constructor(first) {
    this.#states = [first];
  }

  get present() {
    return this.#states[this.#at];
  }

  /**
   * @param {T} state
   * @param {string} [run] Steps that follow each other with the same run are undone as one.
   */
  push(state, run) {
    const kept = run && run === this.#run ? this.#at : this.#at + 1;
    this.#states = [...this.#states.slice(0, kept), state].slice(-maxSteps - 1);
    this.#at = this.#states.length - 1;
    this.#run = run;
  }

  /** @param {-1 | 1} step Back or forward. */
  can(step) {
    return this.#at + step in this.#states;
  }

  /** @param {-1 | 1} step */
  go(step) {
    if (this.can(step)) this.#at += step;
    this.#run = undefined;
  }
}
