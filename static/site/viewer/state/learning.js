// Trains a model on the checked pages, and goes on after a reload.

import { withoutInk } from "../../engine/wire.js";
import { Emitter } from "../emitter.js";

/** @import { App } from "../app.js" */
/** @import { Gain, OwnModel } from "./models.js" */
/** @import { PageEntry } from "./page-list.js" */

/**
 * @typedef {object} Run What is stored of a training that has not ended.
 * @property {string} name Of the model to be.
 * @property {number} seconds
 * @property {string[]} pages Their ids.
 * @property {string | URL | Blob} [model] To start from.
 * @property {Blob} [checkpoint]
 */

/** @typedef {{ stage: string, done?: number, secondsLeft?: number }} Progress */

/** The method whose network the trainer can teach. */
const method = "fcn";

export class Learning {
  /** @type {Progress | undefined} Absent unless it is under way. */ progress;
  /** @type {Emitter} */ changed = new Emitter();
  /** @type {Emitter<{ gain: Gain, model?: OwnModel }>} It has no model if that was no better. */ finished = new Emitter();
  /** @type {Emitter} It was asked for while another tab learns. */ refused = new Emitter();

  #control = new AbortController();
  #app;

  /** @param {App} app */
  constructor(app) {
    this.#app = app;
  }

  /**
   * @param {string} name
   * @param {number} seconds
   */
  async start(name, seconds) {
    const { corrections, pool } = this.#app;
    await corrections.idle();
    const model = (pool.settings.method ?? method) === method ? pool.settings.model : undefined;
    const run = { name, seconds, model, pages: this.#app.checkedPages.map(({ id }) => id) };
    if (!(await this.#alone(async () => run, { ifAvailable: true }))) this.refused.emit();
  }

  /** Goes on with a training that a reload has interrupted, or that another tab leaves unfinished. */
  resume() {
    return this.#alone(async () => this.#app.store?.get("settings", "learning"), {});
  }

  /** Ends the training, with the best model so far. */
  stop() {
    this.#control.abort();
    this.#report({ stage: "check" });
  }

  /**
   * Trains once no other tab does, and tells whether its turn came.
   * @param {() => Promise<Run | undefined>} runOf
   * @param {LockOptions} options
   */
  async #alone(runOf, options) {
    /** @param {unknown} lock */
    const work = async (lock) => {
      const run = lock && !this.progress && (await runOf());
      if (run) await this.#train(/** @type {Run} */ (run));
      return Boolean(lock);
    };
    return navigator.locks?.request("mistara-learning", options, work) ?? work(true); // A page that is not secure has no locks.
  }

  /** @param {Progress | undefined} progress */
  #report(progress) {
    this.progress = progress;
    this.changed.emit();
  }

  /** @param {Run} run */
  async #train(run) {
    const app = this.#app;
    const { signal } = (this.#control = new AbortController());
    this.#report({ stage: "read" });
    app.remember("learning", run);
    try {
      const entries = app.checkedPages.filter(({ id }) => run.pages.includes(id));
      if (entries.length === 0) return;
      const [{ train }, pages] = await Promise.all([import("../../engine/train.js"), Promise.all(entries.map((entry) => this.#pageOf(entry)))]);
      const { model: file, improved, heldOut, before, after, skipped } = await train(pages, {
        name: run.name, seconds: run.seconds, model: run.model, checkpoint: run.checkpoint, signal,
        onProgress: (progress) => signal.aborted || this.#report(progress),
        onCheckpoint: (checkpoint) => app.remember("learning", { ...run, checkpoint }),
      });
      for (const cause of skipped) app.report(cause);
      const gain = { heldOut, before, after };
      const model = improved ? await app.models.add({ file: new File([file], `${run.name}.onnx`), method, gain }, app.report) : undefined;
      if (model) app.configure({ method, layout: undefined, model: model.file });
      this.finished.emit({ gain, model });
    } catch (error) {
      if (!signal.aborted) app.report(error);
    } finally {
      await app.remember("learning", undefined);
      this.#report(undefined);
    }
  }

  /** @param {PageEntry} entry */
  async #pageOf(entry) {
    const draft = await this.#app.corrections.draft(entry);
    if (!draft) throw new Error(`${entry.label}: its lines have not been found yet`);
    const page = new Blob([JSON.stringify(withoutInk({ ...draft.result, source: undefined }))]); // Many pages' ink would fill the tab's memory.
    return { image: await this.#app.pictures.file(entry), page, name: entry.label, pageNumber: entry.page };
  }
}
