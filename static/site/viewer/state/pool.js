// Gets the lines of many pages, a page to a Worker: from the files that come with them, or else by finding them.

import { Engine } from "../../engine/engine.js";
import { Emitter } from "../emitter.js";

/** @import { Settings } from "../../engine/engine.js" */
/** @import { Region } from "../../result.js" */
/** @import { Download } from "../download.js" */
/** @import { Pictures } from "../picture/pictures.js" */
/** @import { Corrections } from "./corrections.js" */
/** @import { GivenLines } from "./given-lines.js" */
/** @import { Draft, Job, PageEntry, PageList } from "./page-list.js" */

/**
 * @typedef {object} Task
 * @property {boolean} [anew] Find lines, whatever the page came with.
 * @property {Region} [region] Find only those of this region.
 * @property {boolean} [inView] It was asked for only by turning to the page.
 */

const idleTimeout = 30_000; // milliseconds until idle Workers end, which is the only way to return their memory

/** One core stays free for the page, and a large scan needs about a gigabyte. */
function poolSize() {
  const gigabytes = /** @type {{ deviceMemory?: number }} */ (navigator).deviceMemory ?? 4;
  return Math.max(1, Math.min(4, navigator.hardwareConcurrency - 1, Math.floor(gigabytes / 2)));
}

export class Pool {
  /** @type {Settings} */
  settings = {};
  /** @type {Emitter<{ entry: PageEntry, draft: Draft }>} A page has lines, where it had none of a person's. */ found = new Emitter();
  /** @type {Emitter<{ entry: PageEntry, error: Error }>} */ failed = new Emitter();
  /** @type {Emitter<Error>} A file of lines was refused, and its picture goes on without it. */ refused = new Emitter();

  /** @type {Map<PageEntry, Task>} */ #waiting = new Map();
  /** @type {Map<PageEntry, Task & { control: AbortController }>} */ #running = new Map();
  /** @type {Engine[]} */ #idle = [];
  /** @type {Engine | undefined} Has several Workers, for a page that has the computer to itself. */
  #parallel;
  #idleTimer = 0;
  #parts;

  /** @param {{ pageList: PageList, pictures: Pictures, corrections: Corrections, givenLines: GivenLines, download: Download }} parts */
  constructor(parts) {
    const { pageList } = (this.#parts = parts);
    pageList.pagesChanged.on(() => this.cancel([...this.#waiting.keys(), ...this.#running.keys()].filter((entry) => !pageList.has(entry))));
  }

  /** How many pages wait or are being worked on. */
  get load() {
    return this.#waiting.size + this.#running.size;
  }

  /** Starts a Worker and loads the model, so that the first page need not wait for them. */
  warm() {
    const engine = this.#take();
    engine.prepare(this.settings).catch(() => {}); // The first page will report it.
    this.#giveBack(engine);
  }

  /**
   * @param {PageEntry[]} entries
   * @param {Task} [task]
   */
  request(entries, task = {}) {
    for (const entry of entries.filter(({ job }) => !job)) {
      this.#waiting.set(entry, { ...task });
      this.#parts.pageList.update(entry, { wanted: !task.inView && !entry.summary, error: undefined, job: { stage: "waiting", done: 0 } });
    }
    this.#next();
  }

  /**
   * Starts a page's job afresh, ahead of the others.
   * @param {PageEntry} entry
   * @param {Task} task
   */
  restart(entry, task) {
    this.cancel([entry]);
    this.request([entry], task);
    this.#prioritise(entry);
  }

  /**
   * Serves the page that has come into view, and drops those that a reader has only passed.
   * @param {PageEntry | undefined} entry
   */
  follow(entry) {
    const passed = [...this.#waiting, ...this.#running].filter(([other, { inView }]) => inView && other !== entry).map(([other]) => other);
    this.cancel(passed);
    for (const other of passed) other.wanted = undefined;
    if (!entry) return;
    // A Stop holds for finding lines, which is slow. A server may have recovered, and a file is read in no time.
    const isDue = entry.given || entry.links || (entry.error ? entry.service || entry.image : entry.wanted === undefined);
    if (!entry.summary && isDue) this.request([entry], { inView: true });
    this.#prioritise(entry);
  }

  /** @param {PageEntry[]} entries */
  cancel(entries) {
    for (const entry of entries.filter(({ job }) => job)) {
      this.#waiting.delete(entry);
      this.#running.get(entry)?.control.abort();
      this.#running.delete(entry);
      this.#parts.pageList.update(entry, { wanted: false, job: undefined });
    }
    this.#next();
  }

  /**
   * Gets a page's lines, even if the reader turns away from it.
   * @param {PageEntry} entry
   */
  require(entry) {
    this.request([entry]);
    Object.assign(this.#waiting.get(entry) ?? this.#running.get(entry) ?? {}, { inView: false });
  }

  /**
   * Fetches a model that is given by its address, now that a page needs it.
   * @param {AbortSignal} signal
   */
  async #fetchModel(signal) {
    const { settings } = this;
    const { model } = settings;
    if (typeof model === "string" && model.includes("/")) settings.model = new File([await this.#parts.download(model, signal)], model.replace(/.*\//, ""));
  }

  /** @param {PageEntry} entry */
  #prioritise(entry) {
    const task = this.#waiting.get(entry);
    if (task) this.#waiting = new Map([[entry, task], ...this.#waiting]);
  }

  #next() {
    for (const [entry, task] of this.#waiting) {
      if (this.#running.size >= poolSize()) break;
      this.#waiting.delete(entry);
      this.#run(entry, task);
    }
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

  /**
   * @param {PageEntry} entry
   * @param {Task} task
   */
  async #run(entry, task) {
    const engine = this.#take();
    const control = new AbortController();
    this.#running.set(entry, { ...task, control });
    const error = await this.#work(engine, entry, task, control.signal).catch((/** @type {Error} */ error) => error);
    this.#giveBack(engine);
    if (!control.signal.aborted) {
      this.#running.delete(entry);
      // A page that has its lines has not failed.
      this.#parts.pageList.update(entry, { wanted: false, job: undefined, error: entry.summary ? undefined : error?.message });
      if (error) this.failed.emit({ entry, error });
    }
    this.#next();
  }

  /**
   * @param {Engine} engine
   * @param {PageEntry} entry
   * @param {Task} task
   * @param {AbortSignal} signal
   * @returns {Promise<undefined>}
   */
  async #work(engine, entry, { anew, region }, signal) {
    const { pageList, pictures, corrections, givenLines } = this.#parts;
    /** @type {(stage: Job["stage"], done?: number) => void} */
    const report = (stage, done = 0) => void (signal.aborted || pageList.changed.emit(Object.assign(entry, { job: { stage, done } })));

    /** @type {Draft | undefined} */
    let draft;
    if (!anew && !region && (entry.given || entry.links)) {
      report("reading");
      const result = await givenLines.read(entry, signal, (error) => this.refused.emit(error));
      if (result) draft = { result, corrected: true };
      else Object.assign(entry, { given: undefined, links: undefined });
    }
    if (!draft) {
      if (!entry.file) report("fetching");
      const [file] = await Promise.all([pictures.file(entry, signal), this.#fetchModel(signal)]);
      report("finding");
      const current = (await pageList.draft(entry))?.result;
      const direction = entry.direction === "rtl" ? "rtl" : this.settings.direction;
      const within = region && { regions: [region], direction: current?.direction, toplines: current?.toplines };
      const source = { name: entry.name.replace(/.*\//, ""), page: entry.page };
      draft = await engine.segment(file, { ...this.settings, direction, ...within, ...source, signal, onProgress: ({ done }) => report("finding", done) });
    }
    signal.throwIfAborted();

    // What a person made gives way only when that was asked for, and can be had back by undoing.
    if (region) await corrections.run(entry, [{ op: "replaceLines", region: region.id, page: draft.result }]);
    else if (entry.summary?.corrected && anew) await corrections.run(entry, [{ op: "replacePage", page: draft.result }], { device: draft.device });
    else if (!entry.summary?.corrected) {
      pageList.save(entry, draft, { given: undefined, links: undefined });
      this.found.emit({ entry, draft });
    }
  }
}
