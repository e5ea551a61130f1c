// The parts of the viewer, joined. The stand-alone page and the embedded viewer are two faces of this.

import { Engine } from "../engine/engine.js";
import { Canvas } from "./canvas.js";
import { Pictures } from "./picture/pictures.js";
import { Emitter } from "./emitter.js";
import { PageList } from "./state/page-list.js";
import { Cutter } from "./state/cutter.js";
import { PageEditor } from "./state/page-editor.js";
import { Exporter } from "./state/exporter.js";
import { pageNamed, pagesOfFile, sort } from "./state/inputs.js";
import { Pool } from "./state/pool.js";

/** @import { Description } from "../engine/engine.js" */
/** @import { Download } from "./download.js" */
/** @import { PageEntry } from "./state/page-list.js" */
/** @import { InputFile, Page } from "./state/inputs.js" */
/** @import { Store } from "./state/store.js" */

export class App {
  /** @type {Emitter<Error>} */ failed = new Emitter();
  /** @type {Emitter<{ file: File, method: string }>} A model file was opened and works. */ modelOpened = new Emitter();
  /** For errands: reading, counting, converting and writing. */
  engine = new Engine();
  /** @type {Promise<Description> | undefined} */
  #description;

  /** @param {{ frame: HTMLIFrameElement, download: Download, store?: Store }} options */
  constructor({ frame, download, store }) {
    this.download = download;
    this.store = store;
    this.canvas = new Canvas(frame);
    this.pageList = new PageList(store);
    this.pictures = new Pictures(this.engine, download);
    this.pool = new Pool(this.pageList, this.pictures, download);
    this.cutter = new Cutter(this.pictures);
    this.editor = new PageEditor(this);
    this.exporter = new Exporter(this);
    for (const part of [this.canvas, this.pageList, this.editor]) part.failed.on(this.report);
  }

  /** @param {unknown} error */
  report = (error) => this.failed.emit(error instanceof Error ? error : new Error(String(error)));

  describe() {
    this.#description ??= this.engine.describe();
    this.#description.catch(() => (this.#description = undefined));
    return this.#description;
  }

  /** The place of the page in view, from 0. */
  get place() {
    return this.editor.entry ? this.pageList.entries.indexOf(this.editor.entry) : -1;
  }

  /** @param {number} place */
  turnTo(place) {
    const entry = this.pageList.entries[place];
    if (entry && entry !== this.editor.entry) this.editor.open(entry);
  }

  /**
   * Finds a page's lines anew, with the settings as they are now.
   * @param {PageEntry} entry
   * @param {Blob} [given] A result to read instead.
   */
  redo(entry, given) {
    this.pool.cancel([entry]);
    entry.given = given;
    this.pool.request([entry]);
    this.pool.prioritise(entry);
  }

  /**
   * Opens pictures, results and models. A file that fails is reported, and the rest go on.
   * @param {InputFile[]} inputs
   */
  async openFiles(inputs) {
    const { pictures, results, models } = sort(inputs);
    if (pictures.length + results.length + models.length === 0) this.report(new Error("There are no pictures in that folder."));
    for (const { file } of models.slice(-1)) {
      await this.engine.prepare({ model: file }).then(({ method }) => this.modelOpened.emit({ file, method }), this.report);
    }

    let first = true;
    /** @param {Page[]} pages */
    const begin = (pages) => {
      const entries = this.pageList.add(pages);
      this.pool.request(entries);
      if (first && entries.length > 0) this.editor.open(entries[0]);
      first &&= entries.length === 0;
    };
    // Pages begin as they come, unless they have to wait for their results.
    /** @type {Page[]} */
    const pages = [];
    for (const input of pictures) {
      await pagesOfFile(input, this.engine).then((found) => (results.length > 0 ? pages.push(...found) : begin(found)), this.report);
    }
    const alone = results.length === 1 && pictures.length <= 1;
    for (const input of results) await this.#pair(input, pages, alone).catch(this.report);
    begin(pages);
  }

  /**
   * Gives a result to its picture: one of the new pages, or else one that is open.
   * @param {InputFile} input
   * @param {Page[]} pages
   * @param {boolean} alone Nothing else was opened with it that it could be meant for.
   */
  async #pair({ path, file }, pages, alone) {
    const { entry } = this.editor;
    const open = [...(entry ? [entry] : []), ...this.pageList.entries];
    /** @param {string} name */
    const find = (name) => (pages.length > 0 ? pageNamed(name, pages) : pageNamed(name, open));
    let page = find(path);
    if (!page) {
      const { image } = await this.engine.read(file);
      page = find(path.replace(/[^/]*$/, "") + image) ?? (alone ? (pages[0] ?? entry) : undefined);
      if (!page) throw new Error(`${path}: open it together with its picture${image ? `, ${image}` : ""}`);
    }
    if (pages.includes(page)) {
      page.given ??= file;
      return;
    }
    // In view, the lines that it replaces can be had back by undoing.
    const target = /** @type {PageEntry} */ (page);
    if (target.summary?.corrected && target !== entry) throw new Error(`${path}: ${target.label} has corrections; turn to it first to replace them`);
    this.redo(target, file);
  }
}
