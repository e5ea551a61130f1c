// The one page that is being looked at: its picture, its lines and their history.

import { Tiles } from "../picture/tiles.js";
import { Signal } from "../signal.js";
import { History } from "./history.js";
import { isDoubtful, withEdit } from "./lines.js";

/** @import { Line } from "../../result.js" */
/** @import { Canvas, EditedLine, Layers, Tool } from "../canvas.js" */
/** @import { Picture, Pictures } from "../picture/pictures.js" */
/** @import { Book, Draft, Sheet } from "./book.js" */
/** @import { Cutter } from "./cutter.js" */
/** @import { Pool } from "./pool.js" */

const rememberedPages = 4; // whose edits can still be undone after turning back to them

export class Desk {
  /** @type {Sheet | undefined} */ sheet;
  /** @type {Picture | undefined} */ picture;
  /** @type {string | undefined} Why there is no picture. */ trouble;
  /** @type {Tiles | undefined} */ tiles;
  /** @type {Layers} */
  layers = { baselines: true, polygons: true, ink: false, regions: false, order: false, blobLines: false, pseudoColour: false };
  /** @type {Tool} */ tool = "select";
  selected = "";
  readonly = false;

  /** @type {Signal} Another sheet, or none, lies on the desk. */ turned = new Signal();
  /** @type {Signal} Anything above has changed, or the lines. */ changed = new Signal();
  /** @type {Signal<string>} A correction, by its name. */ edited = new Signal();
  /** @type {Signal<{ sheet: Sheet, draft: Draft }>} Polygons fit again after a correction, an undo or a redo. */ settled = new Signal();
  /** @type {Signal<Error>} */ failed = new Signal();

  /** @type {Map<Sheet, History<Draft>>} */ #histories = new Map();
  /** @type {Set<Sheet>} */ #settling = new Set();
  #turns = 0;
  #parts;

  /** @param {{ book: Book, pool: Pool, pictures: Pictures, cutter: Cutter, canvas: Canvas }} parts */
  constructor(parts) {
    const { book, pool, canvas } = (this.#parts = parts);
    canvas.started.on(() => this.#stage());
    canvas.viewed.on((view) => this.tiles?.look(view));
    canvas.edited.on(({ name, lines }) => this.#edit(name, lines));
    canvas.changed.on(({ selected, tool }) => {
      if (selected === this.selected && tool === this.tool) return;
      Object.assign(this, { selected, tool });
      if (this.sheet && this.result && this.editable && (selected || tool !== "select")) parts.cutter.warm(this.sheet, this.result);
      this.changed.send();
    });
    pool.found.on(({ sheet, draft }) => {
      if (this.#histories.has(sheet)) this.#histories.get(sheet)?.push(draft);
      else if (sheet === this.sheet) this.#histories.set(sheet, new History(draft));
      if (sheet === this.sheet) this.#show();
    });
    book.changed.on((sheet) => sheet === this.sheet && !sheet.job?.done && canvas.stage?.editable(this.editable));
    book.rebound.on(() => [...this.#histories.keys()].forEach((sheet) => book.sheets.includes(sheet) || this.#histories.delete(sheet)));
  }

  get history() {
    return this.sheet && this.#histories.get(this.sheet);
  }

  get result() {
    return this.history?.present.result;
  }

  get line() {
    return this.result?.lines.find(({ id }) => id === this.selected);
  }

  /** Lines that are about to be replaced cannot be corrected. */
  get editable() {
    return !this.readonly && Boolean(this.result && this.picture) && !this.sheet?.job;
  }

  /** @param {Sheet | undefined} sheet */
  async open(sheet) {
    const { book, pool, pictures } = this.#parts;
    const turn = ++this.#turns;
    this.picture?.close();
    Object.assign(this, { sheet, picture: undefined, trouble: undefined, selected: "" });
    this.#stage();
    this.turned.send();
    if (!sheet) return;

    // The pages of a manifest are not fetched until they are looked at.
    if (!sheet.summary && !sheet.error && sheet.wanted === undefined) pool.request([sheet]);
    pool.favour(sheet);
    try {
      const draft = this.#histories.has(sheet) ? undefined : await book.draft(sheet);
      if (turn !== this.#turns) return;
      const history = this.#histories.get(sheet) ?? (draft && new History(draft));
      this.#histories.delete(sheet);
      if (history) this.#histories.set(sheet, history);
      for (const old of [...this.#histories.keys()].slice(0, -rememberedPages)) this.#histories.delete(old);

      const picture = await pictures.open(sheet);
      if (turn !== this.#turns) return picture.close();
      this.picture = picture;
      if (history?.present.before) this.#settle(sheet, history);
    } catch (error) {
      if (turn !== this.#turns) return;
      this.trouble = /** @type {Error} */ (error).message;
    }
    this.#stage();
  }

  /** @param {string} id Of a line, or "" for none. */
  select(id) {
    this.selected = id;
    this.#parts.canvas.stage?.select(id);
    if (this.sheet && this.result && this.editable && id) this.#parts.cutter.warm(this.sheet, this.result);
    this.changed.send();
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

  /** @param {Partial<Pick<Desk, "layers" | "readonly">>} changes */
  set(changes) {
    Object.assign(this, changes);
    this.#show();
  }

  /** @param {-1 | 1} step Undo or redo. */
  travel(step) {
    if (!this.sheet || !this.history?.can(step)) return;
    this.history.go(step);
    this.#keep(this.sheet, this.history);
  }

  /**
   * A sheet's lines as they stand, which may be newer here than in the book.
   * @param {Sheet} sheet
   */
  async draft(sheet) {
    return this.#histories.get(sheet)?.present ?? this.#parts.book.draft(sheet);
  }

  /**
   * @param {string} name
   * @param {EditedLine[]} lines
   */
  #edit(name, lines) {
    const { sheet, history } = this;
    if (!sheet || !history) return;
    const old = history.present;
    const draft = { ...old, result: withEdit(old.result, lines), before: old.before ?? old.result, corrected: true };
    history.push(draft, name === "nudge" ? `nudge ${this.selected}` : undefined);
    this.#keep(sheet, history);
    this.edited.send(name);
  }

  /**
   * @param {Sheet} sheet
   * @param {History<Draft>} history
   */
  #keep(sheet, history) {
    this.#parts.book.save(sheet, history.present);
    this.#show();
    this.#settle(sheet, history);
  }

  /**
   * Cuts until the polygons have caught up. Edits that come meanwhile are cut together.
   * @param {Sheet} sheet
   * @param {History<Draft>} history
   */
  async #settle(sheet, history) {
    if (this.#settling.has(sheet)) return;
    this.#settling.add(sheet);
    try {
      while (history.present.before) {
        const draft = history.present;
        await this.#parts.cutter.cut(sheet, draft);
        if (history.present === draft) this.#parts.book.save(sheet, draft);
      }
      if (sheet === this.sheet) this.#show();
      this.settled.send({ sheet, draft: history.present });
    } catch (error) {
      this.failed.send(/** @type {Error} */ (error));
    }
    this.#settling.delete(sheet);
  }

  /** Sets the canvas up from nothing. */
  #stage() {
    const { stage } = this.#parts.canvas;
    this.tiles?.close();
    stage?.open(this.picture?.width ?? 0, this.picture?.height ?? 0);
    this.tiles = stage && this.picture && new Tiles(this.picture, stage, (error) => this.failed.send(error));
    this.#show();
    stage?.select(this.selected);
  }

  #show() {
    const { canvas, cutter } = this.#parts;
    const { sheet, layers } = this;
    const draft = this.picture && this.history?.present;
    canvas.show(draft?.result);
    canvas.stage?.layers(layers);
    canvas.stage?.editable(this.editable);
    if (!draft?.before || !layers.ink) this.tiles?.colour(layers.ink ? draft?.result.lines : undefined);
    if (sheet && draft?.inkless && !draft.before && layers.ink) {
      cutter.ink(sheet, draft).then(
        () => this.#show(),
        (error) => this.failed.send(error),
      );
    }
    this.changed.send();
  }
}
