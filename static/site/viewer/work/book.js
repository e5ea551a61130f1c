// The pages that are open. Their lines lie in the store rather than in memory,
// so two hundred pages cost little more than twenty.

import { Signal } from "../signal.js";
import { isDoubtful } from "./lines.js";

/** @import { Direction, Result } from "../../result.js" */
/** @import { Change, Store } from "./store.js" */

/**
 * @typedef {object} Sheet One page.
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

export class Book {
  /** @type {Sheet[]} */ sheets = [];
  /** @type {Signal} Sheets were added or removed. */ rebound = new Signal();
  /** @type {Signal<Sheet>} */ changed = new Signal();
  /** @type {Signal<Error>} */ failed = new Signal();

  /** @type {Map<Sheet, Draft>} What is not, or not yet, in the store. */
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
    for (const sheet of (await this.#store?.all("sheets")) ?? []) {
      if (sheet.fileId) {
        sheet.file = files.get(sheet.fileId) ?? (await this.#store?.get("files", sheet.fileId));
        files.set(sheet.fileId, sheet.file);
        this.#storedFiles.add(sheet.fileId);
      }
      this.sheets.push(sheet);
    }
    this.rebound.send();
  }

  /** @param {Omit<Sheet, "id">[]} pages */
  add(pages) {
    const sheets = pages.map((page) => ({ ...page, id: newId() }));
    this.sheets = [...this.sheets, ...sheets];
    this.rebound.send();
    for (const sheet of sheets) this.#write(sheet);
    return sheets;
  }

  /** @param {Sheet} sheet */
  remove(sheet) {
    this.sheets = this.sheets.filter((other) => other !== sheet);
    this.#unsaved.delete(sheet);
    /** @type {Change[]} */
    const changes = [
      ["sheets", sheet.id, undefined],
      ["drafts", sheet.id, undefined],
    ];
    if (sheet.fileId && !this.sheets.some(({ fileId }) => fileId === sheet.fileId)) {
      changes.push(["files", sheet.fileId, undefined]);
      this.#storedFiles.delete(sheet.fileId);
    }
    this.#store?.write(changes).catch((error) => this.failed.send(error));
    this.rebound.send();
  }

  async forget() {
    this.sheets = [];
    this.#unsaved.clear();
    this.#storedFiles.clear();
    this.rebound.send();
    await this.#store?.clear();
  }

  /**
   * @param {Sheet} sheet
   * @param {Partial<Sheet>} changes
   */
  update(sheet, changes) {
    this.changed.send(Object.assign(sheet, changes));
    return this.#write(sheet);
  }

  /**
   * @param {Sheet} sheet
   * @returns {Promise<Draft | undefined>}
   */
  async draft(sheet) {
    return this.#unsaved.get(sheet) ?? this.#store?.get("drafts", sheet.id);
  }

  /**
   * @param {Sheet} sheet
   * @param {Draft} draft
   */
  save(sheet, draft) {
    if (this.sheets.includes(sheet)) this.#unsaved.set(sheet, { ...draft });
    const { result: { lines }, corrected = false, device } = draft;
    const summary = { lines: lines.length, doubtful: lines.filter(isDoubtful).length, corrected, device };
    return this.update(sheet, { summary, error: undefined });
  }

  /**
   * Stores all of a sheet that is not stored yet, so a write that failed is made good by the next.
   * @param {Sheet} sheet
   */
  async #write(sheet) {
    if (!this.#store || !this.sheets.includes(sheet)) return;
    /** @type {Change[]} */
    const changes = [];
    const { file } = sheet;
    const fileId = file && (sheet.fileId ??= this.#fileIds.get(file) ?? sheet.id);
    const withFile = file && fileId && !this.#storedFiles.has(fileId);
    if (withFile) {
      this.#fileIds.set(file, fileId);
      this.#storedFiles.add(fileId);
      changes.push(["files", fileId, file]);
    }
    const draft = this.#unsaved.get(sheet);
    if (draft) changes.push(["drafts", sheet.id, draft]);
    changes.push(["sheets", sheet.id, { ...sheet, file: undefined, job: undefined }]);
    try {
      await this.#store.write(changes);
      if (this.#unsaved.get(sheet) === draft) this.#unsaved.delete(sheet);
    } catch (error) {
      if (withFile) this.#storedFiles.delete(fileId);
      this.failed.send(/** @type {Error} */ (error));
    }
  }
}

/** The time makes ids sort, and chance keeps those of two tabs apart. */
function newId() {
  lastId = Math.max(lastId + 1, Date.now() * 1000);
  return `${lastId}-${Math.random().toString(36).slice(2, 8)}`;
}
