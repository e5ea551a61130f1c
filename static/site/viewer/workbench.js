// The parts of the viewer, joined. The scholar's page and the embedded viewer are two faces of this.

import { Engine } from "../engine/engine.js";
import { Canvas } from "./canvas.js";
import { Pictures } from "./picture/pictures.js";
import { Signal } from "./signal.js";
import { Book } from "./work/book.js";
import { Cutter } from "./work/cutter.js";
import { Desk } from "./work/desk.js";
import { Exporter } from "./work/exporter.js";
import { pageNamed, pagesOfFile, sort } from "./work/intake.js";
import { Pool } from "./work/pool.js";

/** @import { Description } from "../engine/engine.js" */
/** @import { Download } from "./download.js" */
/** @import { Sheet } from "./work/book.js" */
/** @import { Entry, Page } from "./work/intake.js" */
/** @import { Store } from "./work/store.js" */

export class Workbench {
  /** @type {Signal<Error>} */ failed = new Signal();
  /** @type {Signal<{ file: File, method: string }>} A model file was opened and works. */ modelOpened = new Signal();
  /** For errands: reading, counting, converting and writing. */
  engine = new Engine();
  /** @type {Promise<Description> | undefined} */
  #description;

  /** @param {{ frame: HTMLIFrameElement, download: Download, store?: Store }} options */
  constructor({ frame, download, store }) {
    this.download = download;
    this.store = store;
    this.canvas = new Canvas(frame);
    this.book = new Book(store);
    this.pictures = new Pictures(this.engine, download);
    this.pool = new Pool(this.book, this.pictures, download);
    this.cutter = new Cutter(this.pictures);
    this.desk = new Desk(this);
    this.exporter = new Exporter(this);
    for (const part of [this.canvas, this.book, this.desk]) part.failed.on(this.report);
  }

  /** @param {unknown} error */
  report = (error) => this.failed.send(error instanceof Error ? error : new Error(String(error)));

  describe() {
    this.#description ??= this.engine.describe();
    this.#description.catch(() => (this.#description = undefined));
    return this.#description;
  }

  /** The place of the page on the desk, from 0. */
  get place() {
    return this.desk.sheet ? this.book.sheets.indexOf(this.desk.sheet) : -1;
  }

  /** @param {number} place */
  turnTo(place) {
    const sheet = this.book.sheets[place];
    if (sheet && sheet !== this.desk.sheet) this.desk.open(sheet);
  }

  /**
   * Finds a page's lines anew, with the settings as they are now.
   * @param {Sheet} sheet
   * @param {Blob} [given] A result to read instead.
   */
  redo(sheet, given) {
    this.pool.cancel([sheet]);
    sheet.given = given;
    this.pool.request([sheet]);
    this.pool.favour(sheet);
  }

  /**
   * Opens pictures, results and models. A file that fails is reported, and the rest go on.
   * @param {Entry[]} entries
   */
  async openFiles(entries) {
    const { pictures, results, models } = sort(entries);
    if (pictures.length + results.length + models.length === 0) this.report(new Error("There are no pictures in that folder."));
    for (const { file } of models.slice(-1)) {
      await this.engine.prepare({ model: file }).then(({ method }) => this.modelOpened.send({ file, method }), this.report);
    }

    let first = true;
    /** @param {Page[]} pages */
    const begin = (pages) => {
      const sheets = this.book.add(pages);
      this.pool.request(sheets);
      if (first && sheets.length > 0) this.desk.open(sheets[0]);
      first &&= sheets.length === 0;
    };
    // Pages begin as they come, unless they have to wait for their results.
    /** @type {Page[]} */
    const pages = [];
    for (const entry of pictures) {
      await pagesOfFile(entry, this.engine).then((found) => (results.length > 0 ? pages.push(...found) : begin(found)), this.report);
    }
    const alone = results.length === 1 && pictures.length <= 1;
    for (const entry of results) await this.#pair(entry, pages, alone).catch(this.report);
    begin(pages);
  }

  /**
   * Gives a result to its picture: one of the new pages, or else one that is open.
   * @param {Entry} entry
   * @param {Page[]} pages
   * @param {boolean} alone Nothing else was opened with it that it could be meant for.
   */
  async #pair({ path, file }, pages, alone) {
    const { sheet } = this.desk;
    const open = [...(sheet ? [sheet] : []), ...this.book.sheets];
    /** @param {string} name */
    const find = (name) => (pages.length > 0 ? pageNamed(name, pages) : pageNamed(name, open));
    let page = find(path);
    if (!page) {
      const { image } = await this.engine.read(file);
      page = find(path.replace(/[^/]*$/, "") + image) ?? (alone ? (pages[0] ?? sheet) : undefined);
      if (!page) throw new Error(`${path}: open it together with its picture${image ? `, ${image}` : ""}`);
    }
    if (pages.includes(page)) {
      page.given ??= file;
      return;
    }
    // On the desk, the lines that it replaces can be had back by undoing.
    const target = /** @type {Sheet} */ (page);
    if (target.summary?.corrected && target !== sheet) throw new Error(`${path}: ${target.label} has corrections; turn to it first to replace them`);
    this.redo(target, file);
  }
}
