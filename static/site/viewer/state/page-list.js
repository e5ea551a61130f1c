// The pages that are open. Their lines lie in the store rather than in memory,
// so two hundred pages cost little more than twenty. Tabs share the store: each
// tells the others what it has written, and none overwrites what it has not seen.

import { Emitter } from "../emitter.js";
import { isDoubtful } from "./results.js";

/** @import { Direction, Result } from "../../result.js" */
/** @import { Change, Store } from "./store.js" */

/**
 * @typedef {object} PageEntry One page.
 * @property {string} id Sorts in the order of the pages.
 * @property {number} [revision] Counts the stored states of its lines. Absent until it is stored.
 * @property {string} name A file name, perhaps with folders, from which those of exports are made.
 * @property {string} label
 * @property {Blob} [file]
 * @property {string} [fileId]
 * @property {number} [page] Within a file of several, from 1.
 * @property {string} [image] The address of a picture.
 * @property {string} [service] The address of a IIIF info.json.
 * @property {number[]} [fullSize] Of a IIIF image, whose lines are kept at the size of `file`.
 * @property {string} [smallCopy] The size that the server gave for `file`, if that may be too small.
 * @property {{ id: string, width: number, height: number, place?: number[] }} [canvas]
 * @property {string} [manifest] Its address.
 * @property {string} [title] Of its manifest.
 * @property {string} [credit]
 * @property {Direction} [direction] What its manifest says.
 * @property {-1 | 1} [facing] Whether the page before it or the one after faces it.
 * @property {{ label: string, depth: number, order: number }[]} [chapters] The entries of the table of contents that start here.
 * @property {Blob | string} [given] An existing result, or its address, that has yet to be read. No lines are found in its place unasked.
 * @property {string[]} [links] What its canvas links that may hold lines: addresses, or the JSON of annotations.
 * @property {boolean} [wanted] Its lines have been asked for and have not come yet.
 * @property {string} [error] Why they did not come.
 * @property {boolean} [unexported] It has been corrected since it was last exported.
 * @property {Blob} [thumbnail]
 * @property {Summary} [summary]
 * @property {Job} [job]
 */

/**
 * @typedef {{ lines: number, doubtful: number, corrected: boolean, checked?: boolean, hasText?: boolean, hasSource?: boolean, device?: string }} Summary
 * @typedef {{ stage: "waiting" | "fetching" | "reading" | "finding", done: number }} Job
 */

/**
 * @typedef {object} Draft One state of a page's lines.
 * @property {Result} result
 * @property {string} [history] What core.Editor needs to undo and redo.
 * @property {boolean} [canUndo]
 * @property {boolean} [canRedo]
 * @property {boolean} [corrected] It holds a person's work, or a file's.
 * @property {string} [device] What ran the network.
 * @property {Result} [before] Only from version 1, if polygons had yet to follow an edit: the last result in which they fitted.
 */

const cachedDrafts = 4;
let lastId = 0;

export class PageList {
  /** @type {PageEntry[]} */ entries = [];
  /** @type {Emitter} Pages were added or removed. */ pagesChanged = new Emitter();
  /** @type {Emitter<PageEntry>} */ changed = new Emitter();
  /** @type {Emitter<PageEntry>} It has other lines, from this tab or another. */ draftChanged = new Emitter();
  /** @type {Emitter<PageEntry>} Another tab changed a page first, so this tab's corrections became this copy of it. */ copied = new Emitter();
  /** @type {Emitter} A write to the store has ended. */ written = new Emitter();
  /** @type {Emitter<Error>} */ failed = new Emitter();
  /** Whether the last write to the store failed. */
  failing = false;

  /** @type {Set<PageEntry>} */ #open = new Set();
  /** @type {Map<PageEntry, Draft>} What is not, or not yet, in the store. */ #unsaved = new Map();
  /** @type {Map<PageEntry, Draft>} */ #cache = new Map();
  /** @type {Set<PageEntry>} */ #dirty = new Set();
  /** @type {WeakMap<Blob, string>} */ #fileIds = new WeakMap();
  /** Reads and writes of the store take turns. */
  #turn = Promise.resolve();
  #store;
  #tabs;

  /** @param {Store} [store] Without one, everything stays in memory. */
  constructor(store) {
    this.#store = store;
    this.#tabs = store && new BroadcastChannel("mistara");
    this.#tabs?.addEventListener("message", () => this.refresh());
  }

  /** Whether closing the page would lose corrections. */
  get atRisk() {
    return [...this.#unsaved.keys()].some((entry) => entry.unexported);
  }

  /** @param {PageEntry} entry */
  has(entry) {
    return this.#open.has(entry);
  }

  /** Takes over what the store holds: at the start, and after another tab has written. */
  refresh() {
    return this.#inTurn(async (store) => {
      await this.#flush(store);
      await this.#read(store);
    });
  }

  /** @param {Omit<PageEntry, "id">[]} pages */
  add(pages) {
    const entries = pages.map((page) => ({ ...page, id: newId() }));
    this.#setEntries([...this.entries, ...entries]);
    for (const entry of entries) this.#write(entry);
    return entries;
  }

  /** @param {PageEntry} entry */
  remove(entry) {
    this.#setEntries(this.entries.filter((other) => other !== entry));
    /** @type {Change[]} */
    const changes = [
      ["pages", entry.id, undefined],
      ["drafts", entry.id, undefined],
    ];
    if (entry.fileId && !this.entries.some(({ fileId }) => fileId === entry.fileId)) changes.push(["files", entry.fileId, undefined]);
    return this.#inTurn((store) => store.write(changes).then(() => this.#tabs?.postMessage("")));
  }

  forget() {
    this.#setEntries([]);
    return this.#inTurn((store) => store.clear().then(() => this.#tabs?.postMessage("")));
  }

  /**
   * @param {PageEntry} entry
   * @param {Partial<PageEntry>} changes
   */
  update(entry, changes) {
    this.changed.emit(Object.assign(entry, changes));
    this.#write(entry);
  }

  /**
   * @param {PageEntry} entry
   * @returns {Promise<Draft | undefined>}
   */
  async draft(entry) {
    const held = () => this.#unsaved.get(entry) ?? this.#cache.get(entry);
    if (held() || !entry.summary) return held();
    const stored = await this.#store?.get("drafts", entry.id);
    if (stored && !held()) this.#remember(entry, stored);
    return held();
  }

  /**
   * @param {PageEntry} entry
   * @param {Draft} draft
   * @param {Partial<PageEntry>} [changes]
   */
  save(entry, draft, changes) {
    if (!this.has(entry)) return;
    this.#unsaved.set(entry, draft);
    this.#remember(entry, draft);
    const { result: { lines, checked, source }, corrected = false, device } = draft;
    const summary = { lines: lines.length, doubtful: lines.filter(isDoubtful).length, corrected, checked, hasText: lines.some(({ text }) => text), hasSource: Boolean(source), device };
    this.update(entry, { ...changes, summary, error: undefined });
    this.draftChanged.emit(entry);
  }

  /** @param {PageEntry[]} entries */
  #setEntries(entries) {
    this.#open = new Set((this.entries = entries));
    for (const held of [this.#unsaved, this.#cache, this.#dirty]) {
      for (const entry of held.keys()) if (!this.has(entry)) held.delete(entry);
    }
    this.pagesChanged.emit();
  }

  /**
   * @param {PageEntry} entry
   * @param {Draft} draft
   */
  #remember(entry, draft) {
    this.#cache.delete(entry);
    this.#cache.set(entry, draft);
    for (const old of [...this.#cache.keys()].slice(0, -cachedDrafts)) this.#cache.delete(old);
  }

  /** @param {(store: Store) => Promise<unknown>} work */
  #inTurn(work) {
    const store = this.#store;
    if (store) this.#turn = this.#turn.then(async () => void (await work(store))).catch((error) => this.failed.emit(error));
    return this.#turn;
  }

  /** @param {PageEntry} entry */
  #write(entry) {
    if (!this.#store || !this.has(entry)) return;
    if (this.#dirty.size === 0 || this.failing) this.#inTurn((store) => this.#flush(store));
    this.#dirty.add(entry);
  }

  /**
   * Stores all that is not stored yet, so a write that failed is made good by the next.
   * @param {Store} store
   */
  async #flush(store) {
    const entries = [...this.#dirty];
    if (entries.length === 0) return;
    this.#dirty.clear();
    const writes = entries.map((entry) => {
      if (entry.file) this.#fileIds.set(entry.file, (entry.fileId ??= this.#fileIds.get(entry.file) ?? entry.id));
      const draft = this.#unsaved.get(entry);
      return { entry: { ...entry, revision: (entry.revision ?? 0) + (draft ? 1 : 0) }, expected: entry.revision, draft };
    });
    const conflicts = await store.writePages(writes).catch((error) => {
      for (const entry of entries) if (this.has(entry)) this.#dirty.add(entry);
      this.failing = true;
      this.written.emit();
      throw error;
    });
    this.failing = false;
    for (const [index, entry] of entries.entries()) {
      if (conflicts.has(entry.id)) continue;
      entry.revision = writes[index].entry.revision;
      if (this.#unsaved.get(entry) === writes[index].draft) this.#unsaved.delete(entry);
    }
    this.written.emit();
    this.#tabs?.postMessage("");
    for (const entry of entries) if (conflicts.has(entry.id)) this.#yield(entry);
    if (conflicts.size > 0) await this.#read(store);
  }

  /**
   * Gives a page up to the tab that changed it first. Corrections that were made here go to a copy.
   * @param {PageEntry} entry
   */
  #yield(entry) {
    const draft = this.#unsaved.get(entry);
    this.#unsaved.delete(entry);
    this.#dirty.delete(entry);
    if (!draft?.corrected) return;
    const [copy] = this.add([{ ...entry, revision: undefined, job: undefined, wanted: false, label: `${entry.label} (2)` }]);
    this.save(copy, draft);
    this.copied.emit(copy);
  }

  /** @param {Store} store */
  async #read(store) {
    const known = new Map(this.entries.map((entry) => [entry.id, entry]));
    /** @type {Map<string | undefined, Blob | undefined>} */
    const files = new Map(this.entries.map(({ fileId, file }) => [fileId, file]));
    /** @type {PageEntry[]} */
    const records = await store.all("pages");
    for (const { fileId } of records) if (fileId && !files.get(fileId)) files.set(fileId, await store.get("files", fileId));

    const added = [];
    for (const record of records) {
      const [entry, file] = [known.get(record.id), record.fileId ? files.get(record.fileId) : undefined];
      known.delete(record.id);
      if (!entry) added.push({ ...record, file });
      if (!entry || this.#dirty.has(entry)) continue; // Its write will meet the conflict.
      if (entry.revision !== record.revision) {
        this.#cache.delete(entry);
        this.changed.emit(Object.assign(entry, record, { file: file ?? entry.file, job: entry.job }));
        this.draftChanged.emit(entry);
      } else if (entry.unexported !== record.unexported) {
        this.changed.emit(Object.assign(entry, { unexported: record.unexported }));
      }
    }
    const kept = this.entries.filter((entry) => !known.has(entry.id) || entry.revision === undefined || this.#dirty.has(entry));
    if (added.length > 0 || kept.length < this.entries.length) this.#setEntries([...kept, ...added].sort((a, b) => (a.id < b.id ? -1 : 1)));
  }
}

/** The time makes ids sort, and the random part keeps those of two tabs apart. */
function newId() {
  lastId = Math.max(lastId + 1, Date.now() * 1000);
  return `${lastId}-${Math.random().toString(36).slice(2, 8)}`;
}
