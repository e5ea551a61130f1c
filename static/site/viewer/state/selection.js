// The lines or the regions that are selected on the page in view.

import { Emitter } from "../emitter.js";

/** @import { Line, Region } from "../../result.js" */
/** @import { PageView } from "./page-view.js" */
/** @import { Kind } from "./types.js" */

export class Selection {
  /** @type {Kind} What clicks and tools work on. */ kind = "lines";
  /** @type {string[]} In the order in which they were selected. */ ids = [];
  /** @type {Emitter<{ reveal: boolean }>} */ changed = new Emitter();

  /** The index of the last one selected. Once that is deleted, it lies halfway between its neighbours. */
  #place = -0.5;
  /** @type {unknown} */ #seen;
  #view;

  /** @param {PageView} view */
  constructor(view) {
    this.#view = view;
    view.changed.on(() => this.#prune());
  }

  /** @returns {(Line | Region)[]} All that could be selected, in reading order. */
  get all() {
    return this.#view.result?.[this.kind] ?? [];
  }

  /** The selected lines or regions, in reading order. */
  get items() {
    const ids = new Set(this.ids);
    return this.all.filter(({ id }) => ids.has(id));
  }

  /** The selected line, if there is just one. */
  get line() {
    return this.kind === "lines" && this.ids.length === 1 ? this.#view.result?.lines.find(({ id }) => id === this.ids[0]) : undefined;
  }

  /** The selection as a command names it. */
  get targets() {
    return { [this.kind]: this.items.map(({ id }) => id) };
  }

  /**
   * @param {string[]} ids
   * @param {{ kind?: Kind, reveal?: boolean }} [options]
   */
  set(ids, { kind = this.kind, reveal = false } = {}) {
    if (kind !== this.kind || ids.length === 0) this.#place = -0.5;
    Object.assign(this, { kind, ids });
    if (ids.length > 0) this.#place = this.all.findIndex(({ id }) => id === ids.at(-1));
    this.changed.emit({ reveal });
  }

  /** @param {string[]} ids */
  add(ids) {
    this.set([...new Set([...this.ids, ...ids])]);
  }

  /** @param {string} id */
  toggle(id) {
    this.set(this.ids.includes(id) ? this.ids.filter((other) => other !== id) : [...this.ids, id]);
  }

  /**
   * Adds all from the last one selected up to this one.
   * @param {string} id
   */
  extendTo(id) {
    const ids = this.all.map((item) => item.id);
    const [from, to] = [this.ids.at(-1) ?? id, id].map((end) => ids.indexOf(end));
    this.add(from <= to ? ids.slice(from, to + 1) : ids.slice(to, from + 1).reverse());
  }

  /**
   * Selects the next or the previous one of a sort, going round the page.
   * @param {-1 | 1} step
   * @param {{ suits?: (item: Line | Region) => boolean, add?: boolean }} [options]
   */
  step(step, { suits = () => true, add = false } = {}) {
    const candidates = [...this.all.entries()].filter(([, item]) => suits(item));
    if (step < 0) candidates.reverse();
    const [, next] = candidates.find(([index]) => step * (index - this.#place) > 0) ?? candidates[0] ?? [];
    if (next) this.set([...(add ? this.ids.filter((id) => id !== next.id) : []), next.id], { reveal: true });
  }

  /** Drops what is no longer on the page. */
  #prune() {
    const { all } = this;
    if (all === this.#seen) return;
    this.#seen = all;
    const places = new Map(all.map(({ id }, index) => [id, index]));
    const ids = this.ids.filter((id) => places.has(id));
    if (!this.#view.result) this.#place = -0.5;
    else if (this.ids.length > 0) this.#place = places.get(ids.at(-1) ?? "") ?? Math.max(0, this.#place - this.ids.length + 1) - 0.5;
    if (ids.length === this.ids.length) return;
    this.ids = ids;
    this.changed.emit({ reveal: false });
  }
}
