// The pages that are open. Their lines lie in the store rather than in memory,
// so two hundred pages cost little more than twenty.

import { Emitter } from "../emitter.js";
import { isDoubtful } from "./lines.js";

/** @import { Direction, Result } from "../../result.js" */
/** @import { Change, Store } from "./store.js" */

/**
 * @typedef {object} PageEntry One page.
 * @property {string} id Sorts in the order of the pages.
 * @property {string} name A file name, perhaps with folders, from which those of exports are made.
 * @property {string} label
 * @property {Blob} [file]
 * @property {string} [fileId]
 * @property {number} [page] Within a file of several, from 1.
 * @property {string} [image] The address of a picture.
 * @property {string} [service] The address of a IIIF info.json.
 * @property {number[]} [fullSize] Of a IIIF image, whose lines are kept at the size of `file`.
 * @property {{ id: string, width: number, height: number, place?: number[] }} [canvas]
 * @property {string} [title] Of its manifest.
 * @property {string} [credit]
 * @property {Direction} [direction] What its manifest says.
 * @property {Blob | string} [given] An existing result, or its address, to be read instead of finding lines.
 * @property {boolean} [wanted] Its lines have been asked for and have not come yet.
 * @property {string} [error] Why they did not come.
 * @property {Blob} [thumbnail]
 * @property {{ lines: number, doubtful: number, corrected: boolean, device?: string }} [summary]
 * @property {{ running: boolean, done: number }} [job]
 */

/**
 * @typedef {object} Draft One state of a page's lines.
 * @property {Result} result
 * @property {Result} [before] While polygons have yet to follow an edit: the last result in which they fitted.
 * @property {boolean} [corrected] It holds a person's work.
 * @property {boolean} [inkless] It was read from a file, and its ink has not been looked for.
 * @property {string} [device] What ran the network.
 */

let lastId = 0;

export class PageList {
  /** @type {PageEntry[]} */ entries = [];
  /** @type {Emitter} Sheets were added or removed. */ pagesChanged = new Emitter();
  /** @type {Emitter<PageEntry>} */ changed = new Emitter();
  /** @type {Emitter<Error>} */ failed = new Emitter();

  /** @type {Map<PageEntry, Draft>} What is not, or not yet, in the store. */
  #unsaved = new Map();
  /** @type {WeakMap<Blob, string>} */
  #fileIds = new WeakMap();
  /** @type {Set<string>} */
  #storedFiles = new Set();
  #store;

  /** @param {Store} [store] Without one, everything stays in memory. */
  constructor(store) {
    this.#store = store;
  }

  /** Whether closing the page would lose corrections. */
  get atRisk() {
    return [...this.#unsaved.values()].some((draft) => draft.corrected);
  }

  async restore() {
    /** @type {Map<string, Blob>} */
    const files = new Map();
    for (const entry of (await this.#store?.all("sheets")) ?? []) {
      if (entry.fileId) {
        entry.file = files.get(entry.fileId) ?? (await this.#store?.get("files", entry.fileId));
        files.set(entry.fileId, entry.file);
        this.#storedFiles.add(entry.fileId);
      }
      this.entries.push(entry);
    }
    this.pagesChanged.emit();
  }

  /** @param {Omit<PageEntry, "id">[]} pages */
  add(pages) {
    const entries = pages.map((page) => ({ ...page, id: newId() }));
    this.entries = [...this.entries, ...entries];
    this.pagesChanged.emit();
    for (const entry of entries) this.#write(entry);
    return entries;
  }

  /** @param {PageEntry} entry */
  remove(entry) {
    this.entries = this.entries.filter((other) => other !== entry);
    this.#unsaved.delete(entry);
    /** @type {Change[]} */
    const changes = [
      ["sheets", entry.id, undefined],
      ["drafts", entry.id, undefined],
    ];
    if (entry.fileId && !this.entries.some(({ fileId }) => fileId === entry.fileId)) {
      changes.push(["files", entry.fileId, undefined]);
      this.#storedFiles.delete(entry.fileId);
    }
    this.#store?.write(changes).catch((error) => this.failed.emit(error));
    this.pagesChanged.emit();
  }

  async forget() {
    this.entries = [];
    this.#unsaved.clear();
    this.#storedFiles.clear();
    this.pagesChanged.emit();
    await this.#store?.clear();
  }

  /**
   * @param {PageEntry} entry
   * @param {Partial<PageEntry>} changes
   */
  update(entry, changes) {
    this.changed.emit(Object.assign(entry, changes));
    return this.#write(entry);
  }

  /**
   * @param {PageEntry} entry
   * @returns {Promise<Draft | undefined>}
   */
  async draft(entry) {
    return this.#unsaved.get(entry) ?? this.#store?.get("drafts", entry.id);
  }

  /**
   * @param {PageEntry} entry
   * @param {Draft} draft
   */
  save(entry, draft) {
    if (this.entries.includes(entry)) this.#unsaved.set(entry, { ...draft });
    const { result: { lines }, corrected = false, device } = draft;
    const summary = { lines: lines.length, doubtful: lines.filter(isDoubtful).length, corrected, device };
    return this.update(entry, { summary, error: undefined });
  }

  /**
   * Stores all of a page that is not stored yet, so a write that failed is made good by the next.
   * @param {PageEntry} entry
   */
  async #write(entry) {
    if (!this.#store || !this.entries.includes(entry)) return;
    /** @type {Change[]} */
    const changes = [];
    const { file } = entry;
    const fileId = file && (entry.fileId ??= this.#fileIds.get(file) ?? entry.id);
    const withFile = file && fileId && !this.#storedFiles.has(fileId);
    if (withFile) {
      this.#fileIds.set(file, fileId);
      this.#storedFiles.add(fileId);
      changes.push(["files", fileId, file]);
    }
    const draft = this.#unsaved.get(entry);
    if (draft) changes.push(["drafts", entry.id, draft]);
    changes.push(["sheets", entry.id, { ...entry, file: undefined, job: undefined }]);
    try {
      await this.#store.write(changes);
      if (this.#unsaved.get(entry) === draft) this.#unsaved.delete(entry);
    } catch (error) {
      if (withFile) this.#storedFiles.delete(fileId);
      this.failed.emit(/** @type {Error} */ (error));
    }
  }
}

/** The time makes ids sort, and chance keeps those of two tabs apart. */
function newId() {
  lastId = Math.max(lastId + 1, Date.now() * 1000);
  return `${lastId}-${Math.random().toString(36).slice(2, 8)}`;
}
