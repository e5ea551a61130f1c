// Finds the lines of many pages, a page to a Worker.

import { Engine } from "../../engine/engine.js";
import { Emitter } from "../emitter.js";

/** @import { Settings } from "../../engine/engine.js" */
/** @import { Download } from "../download.js" */
/** @import { Pictures } from "../picture/pictures.js" */
/** @import { PageList, Draft, PageEntry } from "./page-list.js" */

const idleTimeout = 30_000; // milliseconds until idle Workers end, which is the only way to return their memory

/** One core stays free for the page, and a large scan needs about a gigabyte. */
function poolSize() {
  const gigabytes = /** @type {{ deviceMemory?: number }} */ (navigator).deviceMemory ?? 4;
  return Math.max(1, Math.min(4, navigator.hardwareConcurrency - 1, Math.floor(gigabytes / 2)));
}

export class Pool {
  /** @type {Settings} */
  settings = {};
  /** @type {Emitter<{ entry: PageEntry, draft: Draft }>} */ found = new Emitter();
  /** @type {Emitter<{ entry: PageEntry, error: Error }>} */ failed = new Emitter();

  /** @type {PageEntry[]} */ #waiting = [];
  /** @type {Map<PageEntry, AbortController>} */ #running = new Map();
  /** @type {Engine[]} */ #idle = [];
  /** @type {Engine | undefined} Has several Workers, for a page that has the computer to itself. */
  #parallel;
  #idleTimer = 0;
  #pageList;
  #pictures;
  #download;

  /**
   * @param {PageList} pageList
   * @param {Pictures} pictures
   * @param {Download} download
   */
  constructor(pageList, pictures, download) {
    this.#pageList = pageList;
    this.#pictures = pictures;
    this.#download = download;
    pageList.pagesChanged.on(() => this.cancel([...this.#waiting, ...this.#running.keys()].filter((entry) => !pageList.entries.includes(entry))));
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

  /** @param {PageEntry[]} entries */
  request(entries) {
    for (const entry of entries.filter(({ job }) => !job)) {
      this.#waiting.push(entry);
      this.#pageList.update(entry, { wanted: true, error: undefined, job: { running: false, done: 0 } });
    }
    this.#next();
  }

  /** @param {PageEntry} entry Goes first, if it is waiting. */
  prioritise(entry) {
    if (this.#waiting.includes(entry)) this.#waiting = [entry, ...this.#waiting.filter((other) => other !== entry)];
  }

  /** @param {PageEntry[]} entries */
  cancel(entries) {
    for (const entry of entries.filter(({ job }) => job)) {
      this.#waiting = this.#waiting.filter((other) => other !== entry);
      this.#running.get(entry)?.abort();
      this.#running.delete(entry);
      this.#pageList.update(entry, { wanted: false, job: undefined });
    }
    this.#next();
  }

  #next() {
    while (this.#waiting.length > 0 && this.#running.size < poolSize()) this.#run(/** @type {PageEntry} */ (this.#waiting.shift()));
    clearTimeout(this.#idleTimer);
    if (this.load > 0) return;
    this.#idleTimer = setTimeout(() => {
      for (const engine of [...this.#idle.splice(0), this.#parallel]) engine?.close();
      this.#parallel = undefined;
    }, idleTimeout);
  }

  #take() {
    if (this.load === 0 && poolSize() > 2) return (this.#parallel ??= new Engine({ workers: poolSize() }));
    return this.#idle.pop() ?? new Engine();
  }

  /** @param {Engine} engine */
  #giveBack(engine) {
    if (engine !== this.#parallel) this.#idle.push(engine);
  }

  /** @param {PageEntry} entry */
  async #run(entry) {
    const engine = this.#take();
    const control = new AbortController();
    this.#running.set(entry, control);
    const outcome = await this.#lines(engine, entry, control.signal).catch((/** @type {Error} */ error) => error);
    this.#giveBack(engine);
    if (!control.signal.aborted) {
      this.#running.delete(entry);
      Object.assign(entry, { wanted: false, job: undefined, given: undefined });
      if (outcome instanceof Error) {
        this.#pageList.update(entry, { error: outcome.message });
        this.failed.emit({ entry, error: outcome });
      } else {
        this.#pageList.save(entry, outcome);
        this.found.emit({ entry, draft: outcome });
      }
    }
    this.#next();
  }

  /**
   * @param {Engine} engine
   * @param {PageEntry} entry
   * @param {AbortSignal} signal
   * @returns {Promise<Draft>}
   */
  async #lines(engine, entry, signal) {
    /** @param {{ done: number }} progress */
    const onProgress = ({ done }) => {
      if (!signal.aborted) this.#pageList.changed.emit(Object.assign(entry, { job: { running: true, done } }));
    };
    onProgress({ done: 0 });
    const name = entry.name.replace(/.*\//, "");
    const { given } = entry;
    if (given) {
      const { width, height } = await this.#pictures.size(entry);
      const [file, source] = typeof given === "string" ? [await this.#download(given, signal), { name: given }] : [given, {}];
      const result = await engine.read(file, { ...source, width, height, signal });
      return { result: { ...result, image: name }, corrected: true, inkless: result.lines.every(({ ink }) => ink.length === 0) };
    }
    const direction = entry.direction === "rtl" ? "rtl" : this.settings.direction;
    const file = await this.#pictures.file(entry);
    return engine.segment(file, { ...this.settings, direction, name, page: entry.page, signal, onProgress });
  }
}
