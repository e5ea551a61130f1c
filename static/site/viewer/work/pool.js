// Finds the lines of many pages, a page to a Worker.

import { Engine } from "../../engine/engine.js";
import { Signal } from "../signal.js";

/** @import { Settings } from "../../engine/engine.js" */
/** @import { Download } from "../download.js" */
/** @import { Pictures } from "../picture/pictures.js" */
/** @import { Book, Draft, Sheet } from "./book.js" */

const restAfter = 30_000; // milliseconds until idle Workers end, which is the only way to return their memory

/** One core stays free for the page, and a large scan needs about a gigabyte. */
function poolSize() {
  const gigabytes = /** @type {{ deviceMemory?: number }} */ (navigator).deviceMemory ?? 4;
  return Math.max(1, Math.min(4, navigator.hardwareConcurrency - 1, Math.floor(gigabytes / 2)));
}

export class Pool {
  /** @type {Settings} */
  settings = {};
  /** @type {Signal<{ sheet: Sheet, draft: Draft }>} */ found = new Signal();
  /** @type {Signal<{ sheet: Sheet, error: Error }>} */ failed = new Signal();

  /** @type {Sheet[]} */ #waiting = [];
  /** @type {Map<Sheet, AbortController>} */ #running = new Map();
  /** @type {Engine[]} */ #idle = [];
  /** @type {Engine | undefined} Has several Workers, for a page that has the computer to itself. */
  #crew;
  #rest = 0;
  #book;
  #pictures;
  #download;

  /**
   * @param {Book} book
   * @param {Pictures} pictures
   * @param {Download} download
   */
  constructor(book, pictures, download) {
    this.#book = book;
    this.#pictures = pictures;
    this.#download = download;
    book.rebound.on(() => this.cancel([...this.#waiting, ...this.#running.keys()].filter((sheet) => !book.sheets.includes(sheet))));
  }

  /** How many pages wait or are being worked on. */
  get load() {
    return this.#waiting.length + this.#running.size;
  }

  /** Starts a Worker and loads the model, so that the first page need not wait for them. */
  warm() {
    const engine = this.#take();
    engine.prepare(this.settings).catch(() => {}); // The first page will report it.
    this.#giveBack(engine);
  }

  /** @param {Sheet[]} sheets */
  request(sheets) {
    for (const sheet of sheets.filter(({ job }) => !job)) {
      this.#waiting.push(sheet);
      this.#book.update(sheet, { wanted: true, error: undefined, job: { running: false, done: 0 } });
    }
    this.#next();
  }

  /** @param {Sheet} sheet Goes first, if it is waiting. */
  favour(sheet) {
    if (this.#waiting.includes(sheet)) this.#waiting = [sheet, ...this.#waiting.filter((other) => other !== sheet)];
  }

  /** @param {Sheet[]} sheets */
  cancel(sheets) {
    for (const sheet of sheets.filter(({ job }) => job)) {
      this.#waiting = this.#waiting.filter((other) => other !== sheet);
      this.#running.get(sheet)?.abort();
      this.#running.delete(sheet);
      this.#book.update(sheet, { wanted: false, job: undefined });
    }
    this.#next();
  }

  #next() {
    while (this.#waiting.length > 0 && this.#running.size < poolSize()) this.#run(/** @type {Sheet} */ (this.#waiting.shift()));
    clearTimeout(this.#rest);
    if (this.load > 0) return;
    this.#rest = setTimeout(() => {
      for (const engine of [...this.#idle.splice(0), this.#crew]) engine?.close();
      this.#crew = undefined;
    }, restAfter);
  }

  #take() {
    if (this.load === 0 && poolSize() > 2) return (this.#crew ??= new Engine({ workers: poolSize() }));
    return this.#idle.pop() ?? new Engine();
  }

  /** @param {Engine} engine */
  #giveBack(engine) {
    if (engine !== this.#crew) this.#idle.push(engine);
  }

  /** @param {Sheet} sheet */
  async #run(sheet) {
    const engine = this.#take();
    const control = new AbortController();
    this.#running.set(sheet, control);
    const outcome = await this.#lines(engine, sheet, control.signal).catch((/** @type {Error} */ error) => error);
    this.#giveBack(engine);
    if (!control.signal.aborted) {
      this.#running.delete(sheet);
      Object.assign(sheet, { wanted: false, job: undefined, given: undefined });
      if (outcome instanceof Error) {
        this.#book.update(sheet, { error: outcome.message });
        this.failed.send({ sheet, error: outcome });
      } else {
        this.#book.save(sheet, outcome);
        this.found.send({ sheet, draft: outcome });
      }
    }
    this.#next();
  }

  /**
   * @param {Engine} engine
   * @param {Sheet} sheet
   * @param {AbortSignal} signal
   * @returns {Promise<Draft>}
   */
  async #lines(engine, sheet, signal) {
    /** @param {{ done: number }} progress */
    const onProgress = ({ done }) => {
      if (!signal.aborted) this.#book.changed.send(Object.assign(sheet, { job: { running: true, done } }));
    };
    onProgress({ done: 0 });
    const name = sheet.name.replace(/.*\//, "");
    const { given } = sheet;
    if (given) {
      const { width, height } = await this.#pictures.size(sheet);
      const [file, source] = typeof given === "string" ? [await this.#download(given, signal), { name: given }] : [given, {}];
      const result = await engine.read(file, { ...source, width, height, signal });
      return { result: { ...result, image: name }, corrected: true, inkless: result.lines.every(({ ink }) => ink.length === 0) };
    }
    const direction = sheet.direction === "rtl" ? "rtl" : this.settings.direction;
    const file = await this.#pictures.file(sheet);
    return engine.segment(file, { ...this.settings, direction, name, page: sheet.page, signal, onProgress });
  }
}
