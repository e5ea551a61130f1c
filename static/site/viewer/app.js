// The parts of the viewer, joined. The stand-alone page and the embedded viewer both build on this.

import { Engine } from "../engine/engine.js";
import { Reader } from "../engine/reader.js";
import { Canvas } from "./canvas.js";
import { withRetries } from "./download.js";
import { Emitter } from "./emitter.js";
import { Pictures } from "./picture/pictures.js";
import { Corrections } from "./state/corrections.js";
import { Exporter } from "./state/exporter.js";
import { GivenLines } from "./state/given-lines.js";
import { Models } from "./state/models.js";
import { PageEditor } from "./state/page-editor.js";
import { PageList } from "./state/page-list.js";
import { PageView } from "./state/page-view.js";
import { Pool } from "./state/pool.js";
import { Search } from "./state/search.js";
import { Selection } from "./state/selection.js";
import { Types } from "./state/types.js";

/** @import { Description, Settings } from "../engine/engine.js" */
/** @import { Download } from "./download.js" */
/** @import { PageEntry } from "./state/page-list.js" */
/** @import { Store } from "./state/store.js" */

export class App {
  /** @type {Emitter<Error>} */ failed = new Emitter();
  /** @type {Emitter} The settings for finding lines have changed. */ configured = new Emitter();
  /** @type {Emitter<File>} A model file was opened and works. */ modelOpened = new Emitter();
  /** For short jobs: counting, pairing, converting and writing. */
  engine = new Engine();
  reader = new Reader();
  types = new Types();
  /** @type {Promise<Description> | undefined} */
  #description;

  /** @param {{ frame: HTMLIFrameElement, download: Download, store?: Store }} options */
  constructor({ frame, download, store }) {
    this.download = withRetries(download);
    this.store = store;
    this.canvas = new Canvas(frame);
    this.pageList = new PageList(store);
    this.models = new Models(store);
    this.pictures = new Pictures(this);
    this.givenLines = new GivenLines(this);
    this.corrections = new Corrections(this);
    this.pool = new Pool(this);
    this.view = new PageView(this);
    this.selection = new Selection(this.view);
    this.editor = new PageEditor(this);
    this.search = new Search(this);
    this.exporter = new Exporter(this);
    for (const failed of [this.canvas.failed, this.pageList.failed, this.view.failed, this.pool.refused]) failed.on(this.report);
  }

  /** @param {unknown} error */
  report = (error) => this.failed.emit(error instanceof Error ? error : new Error(String(error)));

  describe() {
    this.#description ??= this.engine.describe();
    this.#description.catch(() => (this.#description = undefined));
    return this.#description;
  }

  /**
   * Keeps a setting for the next visit, or forgets it.
   * @param {string} name
   * @param {unknown} value
   */
  remember(name, value) {
    return this.store?.write([["settings", name, value]]).catch(this.report);
  }

  /**
   * Changes how lines are found from now on.
   * @param {Settings} changes
   */
  configure(changes) {
    this.pool.settings = { ...this.pool.settings, ...changes };
    this.remember("finding", this.pool.settings);
    this.configured.emit();
  }

  /**
   * Has an ONNX file find the lines from now on, unless it fails to load.
   * @param {File} file
   */
  async useModel(file) {
    const { method } = await this.engine.prepare({ model: file });
    const kept = await this.models.add({ file, method }, this.report);
    this.configure({ method, layout: undefined, model: kept.file });
    this.modelOpened.emit(kept.file);
  }

  /** The pages that a person has marked as checked. */
  get checkedPages() {
    return this.pageList.entries.filter(({ summary }) => summary?.checked);
  }

  /** The pages with lines that neither a person nor a file has set. */
  get uncorrectedPages() {
    return this.pageList.entries.filter(({ summary }) => summary && !summary.corrected);
  }

  /** Finds their lines again, with the settings as they are now. */
  async findUncorrected() {
    await this.corrections.idle();
    const entries = this.uncorrectedPages;
    this.pool.cancel(entries);
    this.pool.request(entries.sort((a, b) => Number(b === this.view.entry) - Number(a === this.view.entry)));
  }

  /** The place of the page in view, from 0. */
  get place() {
    return this.view.entry ? this.pageList.entries.indexOf(this.view.entry) : -1;
  }

  /** @param {number} place */
  turnTo(place) {
    const entry = this.pageList.entries[place];
    if (entry && entry !== this.view.entry) this.view.open(entry);
  }

  /**
   * Waits until a page is shown with its lines.
   * @param {PageEntry} entry
   * @throws Once it is clear that it will not be.
   */
  async shown(entry) {
    const { view } = this;
    await this.until(() => view.entry !== entry || view.loadError || (view.picture && !entry.job && (view.result || !entry.summary)));
    if (view.entry !== entry) throw new Error("the page was turned");
    if (!view.result) throw new Error(view.loadError ?? entry.error ?? "this page has no lines");
    return view.result;
  }

  /**
   * Waits until the pages or the view meet a condition.
   * @param {() => unknown} isMet
   */
  async until(isMet) {
    while (!isMet()) {
      /** @type {(() => void)[]} */
      let stops = [];
      await new Promise((resolve) => (stops = [this.pageList.changed, this.pageList.pagesChanged, this.view.changed].map((emitter) => emitter.on(resolve))));
      stops.forEach((stop) => stop());
    }
  }
}
