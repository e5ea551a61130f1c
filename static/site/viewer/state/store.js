// Keeps the user's work in IndexedDB, on this computer only.
//
// Version 2 has four stores, with keys given from outside:
//   pages     a page's id → its PageEntry, less its file and its job
//   files     a page's fileId → the Blob, which the pages of one TIFF or PDF share
//   drafts    a page's id → its Draft
//   settings  a name → any value; models.js and learning.js keep theirs here too
// test/fixtures has an example of each version.

/** @import { Draft, PageEntry } from "./page-list.js" */

const database = "mistara";
const version = 2;
const names = /** @type {const} */ (["pages", "files", "drafts", "settings"]);

/** @typedef {typeof names[number]} Name */
/** @typedef {[store: Name, key: string, value: unknown]} Change An undefined value deletes. */

/**
 * @typedef {object} PageWrite
 * @property {PageEntry} entry
 * @property {number | undefined} expected The revision that this tab last saw in the store; none for a new page.
 * @property {Draft} [draft]
 */

export class Store {
  #db;

  /** @param {IDBDatabase} db */
  constructor(db) {
    this.#db = db;
    db.onversionchange = () => db.close(); // A newer release in another tab must not wait for us.
  }

  static async open() {
    const request = indexedDB.open(database, version);
    request.onupgradeneeded = ({ oldVersion }) => {
      if (oldVersion === 0) names.forEach((name) => request.result.createObjectStore(name));
      else migrateVersion1(/** @type {IDBTransaction} */ (request.transaction));
    };
    return new Store(await outcome(request));
  }

  /**
   * @param {Name} name
   * @param {string} key
   * @returns {Promise<any>}
   */
  async get(name, key) {
    return outcome(this.#db.transaction(name).objectStore(name).get(key));
  }

  /**
   * @param {Name} name
   * @param {string} [prefix] Of the keys.
   * @returns {Promise<any[]>}
   */
  async all(name, prefix = "") {
    return outcome(this.#db.transaction(name).objectStore(name).getAll(IDBKeyRange.bound(prefix, `${prefix}\uffff`)));
  }

  /**
   * Makes all of the changes or none.
   * @param {Change[]} changes
   */
  write(changes) {
    return this.#transact((transaction) => {
      for (const [name, key, value] of changes) {
        if (value === undefined) transaction.objectStore(name).delete(key);
        else transaction.objectStore(name).put(value, key);
      }
    });
  }

  /**
   * Writes pages, but for those that another tab has changed or removed meanwhile.
   * @param {PageWrite[]} writes
   * @returns {Promise<Set<string>>} The ids of the pages that were not written.
   */
  async writePages(writes) {
    const conflicts = new Set();
    const filesSeen = new Set();
    await this.#transact((transaction) => {
      const [pages, files, drafts] = names.map((name) => transaction.objectStore(name));
      for (const { entry, expected, draft } of writes) {
        const stored = pages.get(entry.id);
        stored.onsuccess = () => {
          if (stored.result?.revision !== expected) return void conflicts.add(entry.id);
          const { id, file, fileId } = entry;
          pages.put({ ...entry, file: undefined, job: undefined }, id);
          if (draft) drafts.put(draft, id);
          if (!file || !fileId || filesSeen.has(fileId)) return;
          filesSeen.add(fileId);
          const key = files.getKey(fileId);
          key.onsuccess = () => key.result ?? files.put(file, fileId);
        };
      }
    });
    return conflicts;
  }

  clear() {
    return this.#transact((transaction) => names.forEach((name) => transaction.objectStore(name).clear()));
  }

  /**
   * @param {(transaction: IDBTransaction) => void} fill
   * @returns {Promise<unknown>}
   */
  #transact(fill) {
    return new Promise((resolve, reject) => {
      const transaction = this.#db.transaction([...names], "readwrite");
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(new StorageError(transaction.error));
      fill(transaction);
    });
  }
}

/** A write that failed. */
export class StorageError extends Error {
  /** @param {DOMException | null} cause */
  constructor(cause) {
    super(cause?.message ?? "the browser gave no reason", { cause });
    this.full = cause?.name === "QuotaExceededError";
  }
}

/**
 * Version 1 called pages "sheets", and knew nothing of revisions and exports. Its
 * drafts stay as they are: a result without a version is read as one of version 1.
 * @param {IDBTransaction} transaction
 */
function migrateVersion1(transaction) {
  const [pages, settings] = [transaction.objectStore("sheets"), transaction.objectStore("settings")];
  pages.name = "pages";
  const [all, last] = [pages.getAll(), settings.get("sheet")];
  all.onsuccess = () => {
    for (const entry of all.result) pages.put({ ...entry, revision: 0, unexported: Boolean(entry.summary?.corrected) }, entry.id);
  };
  last.onsuccess = () => {
    if (last.result) settings.put(last.result, "page");
    settings.delete("sheet");
  };
}

/**
 * @template T
 * @param {IDBRequest<T>} request
 * @returns {Promise<T>}
 */
function outcome(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}
