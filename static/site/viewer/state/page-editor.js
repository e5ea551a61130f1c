// The one page that is being looked at: its picture, its lines and their history.

import { Tiles } from "../picture/tiles.js";
import { Emitter } from "../emitter.js";
import { History } from "./history.js";
import { isDoubtful, withEdit } from "./lines.js";

/** @import { Line } from "../../result.js" */
/** @import { Canvas, EditedLine, Layers, Tool } from "../canvas.js" */
/** @import { Picture, Pictures } from "../picture/pictures.js" */
/** @import { PageList, Draft, PageEntry } from "./page-list.js" */
/** @import { Cutter } from "./cutter.js" */
/** @import { Pool } from "./pool.js" */

const rememberedPages = 4; // whose edits can still be undone after turning back to them

export class PageEditor {
  /** @type {PageEntry | undefined} */ entry;
  /** @type {Picture | undefined} */ picture;
  /** @type {string | undefined} Why there is no picture. */ loadError;
  /** @type {Tiles | undefined} */ tiles;
  /** @type {Layers} */
  layers = { baselines: true, polygons: true, ink: false, regions: false, order: false, blobLines: false, pseudoColour: false };
  /** @type {Tool} */ tool = "select";
  selected = "";
  readonly = false;

  /** @type {Emitter} Another entry, or none, lies on the editor. */ pageOpened = new Emitter();
  /** @type {Emitter} Anything above has changed, or the lines. */ changed = new Emitter();
  /** @type {Emitter<string>} A correction, by its name. */ edited = new Emitter();
  /** @type {Emitter<{ entry: PageEntry, draft: Draft }>} Polygons fit again after a correction, an undo or a redo. */ settled = new Emitter();
  /** @type {Emitter<Error>} */ failed = new Emitter();

  /** @type {Map<PageEntry, History<Draft>>} */ #histories = new Map();
  /** @type {Set<PageEntry>} */ #settling = new Set();
  #turns = 0;
  #parts;

  /** @param {{ pageList: PageList, pool: Pool, pictures: Pictures, cutter: Cutter, canvas: Canvas }} parts */
  constructor(parts) {
    const { pageList, pool, canvas } = (this.#parts = parts);
    canvas.started.on(() => this.#stage());
    canvas.viewed.on((view) => this.tiles?.setView(view));
    canvas.edited.on(({ name, lines }) => this.#edit(name, lines));
    canvas.changed.on(({ selected, tool }) => {
      if (selected === this.selected && tool === this.tool) return;
      Object.assign(this, { selected, tool });
      if (this.entry && this.result && this.editable && (selected || tool !== "select")) parts.cutter.warm(this.entry, this.result);
      this.changed.emit();
    });
    pool.found.on(({ entry, draft }) => {
      if (this.#histories.has(entry)) this.#histories.get(entry)?.push(draft);
      else if (entry === this.entry) this.#histories.set(entry, new History(draft));
      if (entry === this.entry) this.#show();
    });
    pageList.changed.on((entry) => entry === this.entry && !entry.job?.done && canvas.stage?.editable(this.editable));
    pageList.pagesChanged.on(() => [...this.#histories.keys()].forEach((entry) => pageList.entries.includes(entry) || this.#histories.delete(entry)));
  }

  get history() {
    return this.entry && this.#histories.get(this.entry);
  }

  get result() {
    return this.history?.present.result;
  }

  get line() {
    return this.result?.lines.find(({ id }) => id === this.selected);
  }

  /** Lines that are about to be replaced cannot be corrected. */
  get editable() {
    return !this.readonly && Boolean(this.result && this.picture) && !this.entry?.job;
  }

  /** @param {PageEntry | undefined} entry */
  async open(entry) {
    const { pageList, pool, pictures } = this.#parts;
    const turn = ++this.#turns;
    this.picture?.close();
    Object.assign(this, { entry, picture: undefined, loadError: undefined, selected: "" });
    this.#stage();
    this.pageOpened.emit();
    if (!entry) return;

    // The pages of a manifest are not fetched until they are looked at.
    if (!entry.summary && !entry.error && entry.wanted === undefined) pool.request([entry]);
    pool.prioritise(entry);
    try {
      const draft = this.#histories.has(entry) ? undefined : await pageList.draft(entry);
      if (turn !== this.#turns) return;
      const history = this.#histories.get(entry) ?? (draft && new History(draft));
      this.#histories.delete(entry);
      if (history) this.#histories.set(entry, history);
      for (const old of [...this.#histories.keys()].slice(0, -rememberedPages)) this.#histories.delete(old);

      const picture = await pictures.open(entry);
      if (turn !== this.#turns) return picture.close();
      this.picture = picture;
      if (history?.present.before) this.#settle(entry, history);
    } catch (error) {
      if (turn !== this.#turns) return;
      this.loadError = /** @type {Error} */ (error).message;
    }
    this.#stage();
  }

  /** @param {string} id Of a line, or "" for none. */
  select(id) {
    this.selected = id;
    this.#parts.canvas.stage?.select(id);
    if (this.entry && this.result && this.editable && id) this.#parts.cutter.warm(this.entry, this.result);
    this.changed.emit();
  }

  /**
   * Selects the next or the previous line of a kind, going round the page.
   * @param {-1 | 1} step
   * @param {(line: Line) => boolean} [suits]
   */
  step(step, suits = () => true) {
    const lines = step > 0 ? (this.result?.lines ?? []) : (this.result?.lines.toReversed() ?? []);
    const after = lines.findIndex(({ id }) => id === this.selected) + 1;
    const next = lines.slice(after).find(suits) ?? lines.find(suits);
    if (next) this.select(next.id);
  }

  get doubtful() {
    return this.result?.lines.filter(isDoubtful).length ?? 0;
  }

  /** @param {Partial<Pick<PageEditor, "layers" | "readonly">>} changes */
  set(changes) {
    Object.assign(this, changes);
    this.#show();
  }

  /** @param {-1 | 1} step Undo or redo. */
  travel(step) {
    if (!this.entry || !this.history?.can(step)) return;
    this.history.go(step);
    this.#keep(this.entry, this.history);
  }

  /**
   * A page's lines as they stand, which may be newer here than in the store.
   * @param {PageEntry} entry
   */
  async draft(entry) {
    return this.#histories.get(entry)?.present ?? this.#parts.pageList.draft(entry);
  }

  /**
   * @param {string} name
   * @param {EditedLine[]} lines
   */
  #edit(name, lines) {
    const { entry, history } = this;
    if (!entry || !history) return;
    const old = history.present;
    const draft = { ...old, result: withEdit(old.result, lines), before: old.before ?? old.result, corrected: true };
    history.push(draft, name === "nudge" ? `nudge ${this.selected}` : undefined);
    this.#keep(entry, history);
    this.edited.emit(name);
  }

  /**
   * @param {PageEntry} entry
   * @param {History<Draft>} history
   */
  #keep(entry, history) {
    this.#parts.pageList.save(entry, history.present);
    this.#show();
    this.#settle(entry, history);
  }

  /**
   * Cuts until the polygons have caught up. Edits that come meanwhile are cut together.
   * @param {PageEntry} entry
   * @param {History<Draft>} history
   */
  async #settle(entry, history) {
    if (this.#settling.has(entry)) return;
    this.#settling.add(entry);
    try {
      while (history.present.before) {
        const draft = history.present;
        await this.#parts.cutter.cut(entry, draft);
        if (history.present === draft) this.#parts.pageList.save(entry, draft);
      }
      if (entry === this.entry) this.#show();
      this.settled.emit({ entry, draft: history.present });
    } catch (error) {
      this.failed.emit(/** @type {Error} */ (error));
    }
    this.#settling.delete(entry);
  }

  /** Sets the canvas up from nothing. */
  #stage() {
    const { stage } = this.#parts.canvas;
    this.tiles?.close();
    stage?.open(this.picture?.width ?? 0, this.picture?.height ?? 0);
    this.tiles = stage && this.picture && new Tiles(this.picture, stage, (error) => this.failed.emit(error));
    this.#show();
    stage?.select(this.selected);
  }

  #show() {
    const { canvas, cutter } = this.#parts;
    const { entry, layers } = this;
    const draft = this.picture && this.history?.present;
    canvas.show(draft?.result);
    canvas.stage?.layers(layers);
    canvas.stage?.editable(this.editable);
    if (!draft?.before || !layers.ink) this.tiles?.colour(layers.ink ? draft?.result.lines : undefined);
    if (entry && draft?.inkless && !draft.before && layers.ink) {
      cutter.ink(entry, draft).then(
        () => this.#show(),
        (error) => this.failed.emit(error),
      );
    }
    this.changed.emit();
  }
}
