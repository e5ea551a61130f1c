// The page's side of core.Editor, which alone applies commands and keeps the
// history. wasm/engine/editor.go is the other side.

import { edited } from "./wire.js";

/** @import { Command, Edit, Result } from "../result.js" */
/** @import { Engine, Source } from "./engine.js" */

let lastKey = 0;

/** Its calls are taken in turn. It outlives a Worker, as it can send the page and its history again. */
export class Editor {
  #key = ++lastKey;
  #turn = Promise.resolve();
  /** @type {Blob | undefined} */
  #file;
  #engine;
  #source;

  /**
   * @param {Engine} engine
   * @param {Result} result
   * @param {Source & { file(): Promise<Blob> | Blob, history?: string }} source The picture is asked for when a polygon needs it.
   */
  constructor(engine, result, { history, ...source }) {
    this.#engine = engine;
    this.#source = source;
    this.result = result;
    this.history = history;
  }

  /** Analyses the picture ahead of the first command that needs it. */
  prepare() {
    return this.#inTurn(() => this.#call({ action: "prepare" }));
  }

  /**
   * Applies commands as one step, or undoes or redoes one.
   * @param {Command[] | "undo" | "redo"} action
   * @param {(edit: Edit) => void} [onResult] Is called once `result` is up to date, while `history` is still to come.
   * @returns {Promise<Edit>}
   */
  run(action, onResult) {
    return this.#inTurn(async () => {
      const { edit } = await this.#call(typeof action === "string" ? { action } : { action: "do", commands: action });
      this.result = edited(this.result, edit);
      onResult?.(edit);
      // The edit stands even if the Worker is lost now. Only its undo goes with it.
      this.history = (await this.#call({ action: "history" }).catch(() => undefined))?.history;
      return edit;
    });
  }

  /**
   * @template T
   * @param {() => Promise<T>} work
   */
  #inTurn(work) {
    const outcome = this.#turn.then(work);
    this.#turn = outcome.then(() => {}, () => {});
    return outcome;
  }

  /** @param {object} request */
  async #call(request) {
    const { name, page } = this.#source;
    // Version 1 leaves Go to infer who set each polygon, which it must do only before the first edit.
    if ((this.result.version ?? 1) === 1) this.result = await this.#engine.resize(this.result, [this.result.width, this.result.height]);
    for (let state = {}; ; ) {
      const reply = await this.#engine.editor({ ...request, ...state, editorKey: this.#key }, this.#file, { name, page });
      if (!reply.missing) return reply;
      if (reply.missing === "file") this.#file = await this.#source.file();
      else state = { result: this.result, history: this.history };
    }
  }
}
