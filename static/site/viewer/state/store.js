// Keeps the user's work in IndexedDB, on this computer only.
//
// Version 1 has four stores, with keys given from outside:
//   pages    a page's id → the Sheet, less its file and its job
//   files     a page's fileId → the Blob, which the pages of one TIFF or PDF share
//   drafts    a page's id → its Draft
//   settings  a name → any value
// test/fixtures/storage-1.json is an example.

const database = "mistara";
const version = 1;
const names = /** @type {const} */ (["sheets", "files", "drafts", "settings"]);

/** @typedef {typeof names[number]} Name */
/** @typedef {[store: Name, key: string, value: unknown]} Change An undefined value deletes. */

export class Store {
  #db;

  /** @param {IDBDatabase} db */
  constructor(db) {
    this.#db = db;
    db.onversionchange = () => db.close(); // A newer release in another tab must not wait for us.
  }

  static async open() {
    try {
      const request = indexedDB.open(database, version);
      request.onupgradeneeded = () => names.forEach((name) => request.result.createObjectStore(name));
      return new Store(await outcome(request));
    } catch (cause) {
      const why =
        /** @type {Error} */ (cause).name === "VersionError"
          ? "The work saved here is from a newer Mistara, and is left untouched"
          : "This browser does not let the page store anything";
      throw new Error(`${why}. What you do now is lost on reload unless you export it.`, { cause });
    }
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
   * @returns {Promise<any[]>}
   */
  async all(name) {
    return outcome(this.#db.transaction(name).objectStore(name).getAll());
  }

  /**
   * Makes all of the changes or none.
   * @param {Change[]} changes
   */
  write(changes) {
    return this.#change((transaction) => {
      for (const [name, key, value] of changes) {
        if (value === undefined) transaction.objectStore(name).delete(key);
        else transaction.objectStore(name).put(value, key);
      }
    });
  }

  clear() {
    return this.#change((transaction) => names.forEach((name) => transaction.objectStore(name).clear()));
  }

  /** @param {(transaction: IDBTransaction) => void} make */
  async #change(make) {
    try {
      await new Promise((resolve, reject) => {
        const transaction = this.#db.transaction([...names], "readwrite");
        transaction.oncomplete = resolve;
        transaction.onabort = () => reject(transaction.error);
        make(transaction);
        transaction.commit(); // at once, in case the tab is closing
      });
    } catch (cause) {
      const error = /** @type {Error | null} */ (cause);
      const why = error?.name === "QuotaExceededError" ? "the disk, or this site's share of it, is full" : error?.message;
      throw new Error(`Your work could not be saved: ${why}. Export it before you close this page.`, { cause });
    }
  }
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
