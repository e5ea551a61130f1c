// Reads the lines that a page came with: a file, an address, or what its canvas links.

import { DownloadError } from "../download.js";

/** @import { Reader } from "../../engine/reader.js" */
/** @import { Result } from "../../result.js" */
/** @import { Download } from "../download.js" */
/** @import { Pictures } from "../picture/pictures.js" */
/** @import { PageEntry } from "./page-list.js" */

export class GivenLines {
  #parts;

  /** @param {{ reader: Reader, pictures: Pick<Pictures, "sizes">, download: Download }} parts */
  constructor(parts) {
    this.#parts = parts;
  }

  /**
   * @param {PageEntry} entry
   * @param {AbortSignal} signal
   * @param {(error: Error) => void} onRefused Hears of a user's file that is no use, which is then passed over.
   * @returns {Promise<Result | undefined>} Nothing if the page turns out to have no lines of its own.
   */
  async read(entry, signal, onRefused) {
    const sizes = await this.#parts.pictures.sizes(entry, signal);
    return this.#first(entry, signal, { sizes }).catch((error) => {
      if (!(entry.given instanceof Blob) || signal.aborted) throw error;
      return void onRefused(error);
    });
  }

  /**
   * The ids and the text of a page's lines, without a look at its picture.
   * @param {PageEntry} entry
   * @param {AbortSignal} signal
   */
  async text(entry, signal) {
    return (await this.#first(entry, signal, { textOnly: true }))?.lines ?? [];
  }

  /**
   * Reads a user's file for a page that is open.
   * @param {PageEntry} entry
   * @param {File} file
   */
  async readFile(entry, file) {
    const sizes = await this.#parts.pictures.sizes(entry);
    return /** @type {Result} */ (await this.#first({ ...entry, given: file }, undefined, { sizes }));
  }

  /**
   * @param {PageEntry} entry
   * @param {AbortSignal | undefined} signal
   * @param {{ sizes?: number[][], textOnly?: boolean }} options
   */
  async #first({ given, links = [], label, canvas }, signal, options) {
    const { reader, download } = this.#parts;
    let failure;
    for (const source of given ? [given] : links) {
      const isAddress = typeof source === "string" && !source.startsWith("{");
      try {
        const file = isAddress ? await download(source, signal) : typeof source === "string" ? new Blob([source]) : source;
        const name = isAddress ? source : (/** @type {File} */ (file).name ?? label);
        const result = await reader.lines(file, { ...options, name, canvas, optional: !given });
        if (result && (given || result.lines.length > 0)) return result;
      } catch (error) {
        signal?.throwIfAborted();
        // A dead link in a manifest means that there are no such lines. Any other failure may pass.
        if (given || !(error instanceof DownloadError && [404, 410].includes(error.status))) failure ??= error;
      }
    }
    if (failure) throw failure;
    return undefined;
  }
}
