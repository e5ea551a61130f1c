// Has the engine complete a draft: polygons after an edit, and ink for lines read from a file.

import { Engine } from "../../engine/engine.js";

/** @import { Result } from "../../result.js" */
/** @import { Pictures } from "../picture/pictures.js" */
/** @import { Draft, PageEntry } from "./page-list.js" */

export class Cutter {
  #engine = new Engine(); // of its own, so that an edit never waits for a whole page
  /** @type {WeakMap<Draft, Promise<void>>} */
  #cutting = new WeakMap();
  /** @type {PageEntry | undefined} */
  #warm;
  #pictures;

  /** @param {Pictures} pictures */
  constructor(pictures) {
    this.#pictures = pictures;
  }

  /**
   * Analyses a page ahead of its first edit.
   * @param {PageEntry} entry
   * @param {Result} result
   */
  warm(entry, result) {
    if (this.#warm === entry) return;
    this.#warm = entry;
    this.#edit(entry, result, result).catch(() => {}); // The edit will report it.
  }

  /**
   * Makes the draft's polygons follow its baselines.
   * @param {PageEntry} entry
   * @param {Draft} draft
   */
  async cut(entry, draft) {
    const { before } = draft;
    if (!before) return;
    const cutting = this.#cutting.get(draft) ?? this.#edit(entry, before, draft.result).then((result) => {
      draft.result = sharingInk(result, before);
      delete draft.before;
    });
    this.#cutting.set(draft, cutting);
    await cutting.finally(() => this.#cutting.delete(draft));
  }

  /**
   * Gives the draft's lines their ink. Their polygons stay as the file had them.
   * @param {PageEntry} entry
   * @param {Draft} draft
   */
  async ink(entry, draft) {
    await this.cut(entry, draft);
    if (!draft.inkless) return;
    const refitted = await this.#engine.refit(await this.#pictures.file(entry), draft.result, sourceOf(entry));
    const inks = new Map(refitted.lines.map(({ id, ink }) => [id, ink]));
    draft.result = { ...draft.result, lines: draft.result.lines.map((line) => ({ ...line, ink: inks.get(line.id) ?? line.ink })) };
    draft.inkless = false;
  }

  /**
   * @param {PageEntry} entry
   * @param {Result} before
   * @param {Result} after
   */
  async #edit(entry, before, after) {
    this.#warm = entry;
    return this.#engine.edit(await this.#pictures.file(entry), before, after, sourceOf(entry));
  }
}

/** @param {PageEntry} entry */
const sourceOf = ({ name, page }) => ({ name, page });

/**
 * Reuses the ink that did not change, so that a step of the history costs kilobytes and not megabytes.
 * @param {Result} result
 * @param {Result} before
 */
function sharingInk(result, before) {
  const inks = new Map(before.lines.map(({ id, ink }) => [id, ink]));
  for (const line of result.lines) {
    const old = inks.get(line.id);
    if (old?.length === line.ink.length && old.every((value, index) => value === line.ink[index])) line.ink = old;
  }
  return result;
}
