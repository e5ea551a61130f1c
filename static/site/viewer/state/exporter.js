// Writes one page's lines as a file, or many pages' as a zip.

import { stemOf } from "./inputs.js";
import { placed } from "./lines.js";
import { zip } from "./zip.js";

/** @import { Description, Engine } from "../../engine/engine.js" */
/** @import { Result } from "../../result.js" */
/** @import { Pictures } from "../picture/pictures.js" */
/** @import { PageEntry } from "./page-list.js" */
/** @import { Cutter } from "./cutter.js" */
/** @import { PageEditor } from "./page-editor.js" */

/** @typedef {Description["formats"][number]} Format */

/**
 * A result in pixels of the full-size picture, which for IIIF is larger than the copy that was read.
 * @param {PageEntry} entry
 * @param {Result} result
 */
export const atFullSize = ({ fullSize }, result) => (fullSize ? placed(result, [0, 0, ...fullSize]) : result);

export class Exporter {
  #parts;

  /** @param {{ engine: Engine, pictures: Pictures, cutter: Cutter, editor: PageEditor }} parts */
  constructor(parts) {
    this.#parts = parts;
  }

  /**
   * @param {PageEntry} entry
   * @param {Format} format
   */
  async one(entry, format) {
    return new File([await this.#write(entry, format)], stemOf(entry).replace(/.*\//, "") + format.extension, { type: format.mediaType });
  }

  /**
   * @param {PageEntry[]} entries
   * @param {Format} format
   * @param {{ withPictures: boolean, signal: AbortSignal, onProgress(done: number): void }} options
   *   With its pictures, a zip of PAGE or ALTO is what `mistara train` reads.
   */
  async all(entries, format, { withPictures, signal, onProgress }) {
    const { pictures } = this.#parts;
    const files = [];
    const taken = new Set();
    for (const [index, entry] of entries.entries()) {
      signal.throwIfAborted();
      let stem = stemOf(entry);
      for (let copy = 2; taken.has(stem.toLowerCase()); copy++) stem = `${stemOf(entry)}_${copy}`;
      taken.add(stem.toLowerCase());

      let picture;
      if (withPictures) {
        const extension = entry.name.match(/\.[^./]+$/)?.[0] ?? "";
        const whole = !entry.page && extension && !/pdf/i.test(extension);
        picture = whole ? { name: stem + extension, file: await pictures.file(entry) } : { name: `${stem}.png`, file: await pictures.png(entry) };
        files.push(picture);
      }
      files.push({ name: stem + format.extension, file: await this.#write(entry, format, picture?.name.replace(/.*\//, "")) });
      onProgress((index + 1) / entries.length);
    }
    return new File([await zip(files)], `mistara-${format.name}.zip`, { type: "application/zip" });
  }

  /**
   * @param {PageEntry} entry
   * @param {Format} format
   * @param {string} [beside] The name of a picture that goes with it, and that it has to fit.
   */
  async #write(entry, format, beside) {
    const { engine, pictures, cutter, editor } = this.#parts;
    const draft = await editor.draft(entry);
    if (!draft) throw new Error(`${entry.label}: its lines have not been found yet`);
    const ofPixels = format.needsPicture || format.name === "labels";
    await (ofPixels ? cutter.ink(entry, draft) : cutter.cut(entry, draft));

    const { canvas } = entry;
    let { result } = draft;
    if (format.name === "iiif" && canvas?.place) result = placed(result, canvas.place, [canvas.width, canvas.height]);
    else if (beside) result = { ...result, image: beside };
    else if (!ofPixels) result = atFullSize(entry, result);
    const file = format.needsPicture ? await pictures.file(entry) : undefined;
    return engine.export(result, format.name, { file, page: entry.page, canvas });
  }
}
