// The page that is being looked at: its picture and its lines, and the page that faces it.

import { Emitter } from "../emitter.js";
import { Tiles } from "../picture/tiles.js";

/** @import { Result } from "../../result.js" */
/** @import { Canvas, Layers } from "../canvas.js" */
/** @import { Picture, Pictures } from "../picture/pictures.js" */
/** @import { Area } from "../picture/pyramid.js" */
/** @import { Corrections } from "./corrections.js" */
/** @import { Draft, PageEntry, PageList } from "./page-list.js" */
/** @import { Pool } from "./pool.js" */
/** @import { Types } from "./types.js" */

export class PageView {
  /** @type {PageEntry | undefined} */ entry;
  /** @type {Draft | undefined} */ draft;
  /** @type {Result | undefined} After an edit it is ahead of the draft for a moment. */ result;
  /** @type {Picture | undefined} */ picture;
  /** @type {string | undefined} Why there is no picture. */ loadError;
  /** @type {string | undefined} Why a part of the picture is missing. */ tileError;
  /** @type {Tiles | undefined} */ tiles;
  /** @type {{ entry: PageEntry, picture: Picture, place: Area, tiles?: Tiles } | undefined} */ facing;
  /** @type {Layers} */
  layers = { baselines: true, polygons: true, ink: false, regions: true, order: false, blobLines: false, pseudoColour: false };
  readonly = false;
  /** Whether a facing page is shown. */
  spread = false;

  /** @type {Emitter} Another page, or none, is in view. */ pageOpened = new Emitter();
  /** @type {Emitter} Anything above has changed. */ changed = new Emitter();
  /** @type {Emitter<Error>} */ failed = new Emitter();

  /** Ends all that belongs to the page in view. */
  #control = new AbortController();
  /** @type {Result | undefined} */ #inked;
  #parts;

  /** @param {{ pageList: PageList, pool: Pool, pictures: Pictures, corrections: Corrections, canvas: Canvas, types: Types }} parts */
  constructor(parts) {
    const { pageList, canvas, corrections, types } = (this.#parts = parts);
    canvas.started.on(() => this.#stage());
    canvas.viewed.on((view) => [this.tiles, this.facing?.tiles].forEach((tiles) => tiles?.setView(view)));
    types.changed.on(() => this.show());
    corrections.applied.on(({ entry, result }) => {
      if (entry !== this.entry) return;
      this.result = result;
      // The canvas may already show what a later gesture did.
      if (corrections.pending === 1) this.show();
      else this.changed.emit();
    });
    pageList.draftChanged.on((entry) => entry === this.entry && this.#loadDraft(entry).catch((error) => this.failed.emit(error)));
    pageList.changed.on((entry) => entry === this.entry && !entry.job?.done && this.changed.emit());
    pageList.pagesChanged.on(() => this.entry && !pageList.has(this.entry) && this.open(undefined));
  }

  /** Lines that are about to be replaced cannot be corrected. */
  get editable() {
    return !this.readonly && Boolean(this.result && this.picture) && !this.entry?.job;
  }

  /** Aborts when the page is turned. */
  get signal() {
    return this.#control.signal;
  }

  /**
   * Turns to a page. What failed when it was last in view is tried again.
   * @param {PageEntry | undefined} entry
   */
  async open(entry) {
    const { pool, pictures } = this.#parts;
    const turned = entry !== this.entry;
    this.#control.abort();
    const { signal } = (this.#control = new AbortController());
    this.facing?.tiles?.close();
    Object.assign(this, { entry, picture: undefined, facing: undefined, loadError: undefined, tileError: undefined });
    if (turned) {
      this.draft = this.result = undefined;
      this.pageOpened.emit();
    }
    this.#stage();
    pool.follow(entry);
    if (!entry) return;
    try {
      const [picture] = await Promise.all([pictures.open(entry, signal), this.#loadDraft(entry)]);
      if (signal.aborted) return;
      this.picture = picture;
      this.#stage();
      await this.#openFacing(entry, picture, signal);
    } catch (error) {
      if (signal.aborted) return;
      this.loadError = /** @type {Error} */ (error).message;
      this.changed.emit();
    }
  }

  /** Whether something failed that may work the next time. */
  get canRetry() {
    const { entry } = this;
    return Boolean(entry && !entry.job && (this.loadError || this.tileError || entry.error || (!entry.summary && (entry.given || entry.links))));
  }

  retry() {
    const { entry } = this;
    if (!entry) return;
    if (entry.error || !entry.summary) this.#parts.pool.request([entry]);
    if (!this.picture) return void this.open(entry);
    this.tileError = undefined;
    this.tiles?.retry();
    this.changed.emit();
  }

  /** @param {Partial<Pick<PageView, "layers" | "readonly" | "spread">>} changes */
  set(changes) {
    const reopen = (changes.spread ?? this.spread) !== this.spread && this.entry?.facing;
    Object.assign(this, changes);
    if (reopen) this.open(this.entry);
    else this.show();
  }

  /** Brings the canvas up to date. */
  show() {
    this.#parts.canvas.show(this.picture && this.result, this.#parts.types);
    this.#showInk().catch((error) => this.failed.emit(error));
    this.changed.emit();
  }

  /** @param {PageEntry} entry */
  async #loadDraft(entry) {
    const draft = await this.#parts.corrections.draft(entry);
    if (entry !== this.entry) return;
    const shown = this.result === draft?.result;
    Object.assign(this, { draft, result: draft?.result });
    if (shown) this.changed.emit();
    else this.show();
  }

  /**
   * @param {PageEntry} entry
   * @param {Picture} own
   * @param {AbortSignal} signal
   */
  async #openFacing(entry, own, signal) {
    const { pageList: { entries }, pictures } = this.#parts;
    const other = this.spread && entry.facing && entries[entries.indexOf(entry) + entry.facing];
    if (!other || other.manifest !== entry.manifest || other.facing === entry.facing) return;
    const picture = await pictures.open(other, signal).catch(() => undefined); // Turning to it tells why.
    if (!picture || signal.aborted) return;
    const width = (picture.width * own.height) / picture.height;
    const left = (entry.facing === 1) === (entry.direction === "rtl") ? -width : own.width;
    this.facing = { entry: other, picture, place: [left, 0, left + width, own.height] };
    this.#stageFacing();
  }

  /** Sets the canvas up from nothing. */
  #stage() {
    const { canvas } = this.#parts;
    const { picture } = this;
    this.tiles?.close();
    canvas.open(picture?.width ?? 0, picture?.height ?? 0);
    this.#inked = undefined;
    this.tiles = canvas.stage && picture && new Tiles(picture, canvas, (error) => {
      this.tileError = error.message;
      this.changed.emit();
    });
    this.#stageFacing();
    this.show();
  }

  #stageFacing() {
    const [{ canvas }, { facing, picture }] = [this.#parts, this];
    if (!facing || !picture || !canvas.stage) return;
    facing.tiles = new Tiles(facing.picture, canvas, () => {}, facing.place);
    canvas.stage.extend(Math.min(0, facing.place[0]), 0, Math.max(picture.width, facing.place[2]), picture.height);
  }

  async #showInk() {
    const { corrections, types } = this.#parts;
    const [{ entry, tiles }, result] = [this, this.layers.ink ? this.result : undefined];
    if (!entry || !tiles || result === this.#inked) return;
    this.#inked = result;
    if (!result) return tiles.colour(undefined);
    const [{ lines }, colours] = [await corrections.withInk(entry, result), types.coloursOf("lines", result)];
    if (result === this.#inked) tiles.colour(lines.map(({ ink }, index) => ({ ink, colour: colours[index] })));
  }
}
