// Writes one page's lines as a file, or many pages' as a zip.

import { stemOf } from "./intake.js";
import { placed } from "./lines.js";
import { zip } from "./zip.js";

/** @import { Description, Engine } from "../../engine/engine.js" */
/** @import { Result } from "../../result.js" */
/** @import { Pictures } from "../picture/pictures.js" */
/** @import { Sheet } from "./book.js" */
/** @import { Cutter } from "./cutter.js" */
/** @import { Desk } from "./desk.js" */

/** @typedef {Description["formats"][number]} Format */

/**
 * A result in pixels of the full-size picture, which for IIIF is larger than the copy that was read.
 * @param {Sheet} sheet
 * @param {Result} result
 */
export const atFullSize = ({ fullSize }, result) => (fullSize ? placed(result, [0, 0, ...fullSize]) : result);

export class Exporter {
  #parts;

  /** @param {{ engine: Engine, pictures: Pictures, cutter: Cutter, desk: Desk }} parts */
  constructor(parts) {
    this.#parts = parts;
  }

  /**
   * @param {Sheet} sheet
   * @param {Format} format
   */
  async one(sheet, format) {
    return new File([await this.#write(sheet, format)], stemOf(sheet).replace(/.*\//, "") + format.extension, { type: format.mediaType });
  }

  /**
   * @param {Sheet[]} sheets
   * @param {Format} format
   * @param {{ withPictures: boolean, signal: AbortSignal, onProgress(done: number): void }} options
   *   With its pictures, a zip of PAGE or ALTO is what `mistara train` reads.
   */
  async all(sheets, format, { withPictures, signal, onProgress }) {
    const { pictures } = this.#parts;
    const entries = [];
    const taken = new Set();
    for (const [index, sheet] of sheets.entries()) {
      signal.throwIfAborted();
      let stem = stemOf(sheet);
      for (let copy = 2; taken.has(stem.toLowerCase()); copy++) stem = `${stemOf(sheet)}_${copy}`;
      taken.add(stem.toLowerCase());

      let picture;
      if (withPictures) {
        const extension = sheet.name.match(/\.[^./]+$/)?.[0] ?? "";
        const whole = !sheet.page && extension && !/pdf/i.test(extension);
        picture = whole ? { name: stem + extension, file: await pictures.file(sheet) } : { name: `${stem}.png`, file: await pictures.png(sheet) };
        entries.push(picture);
      }
      entries.push({ name: stem + format.extension, file: await this.#write(sheet, format, picture?.name.replace(/.*\//, "")) });
      onProgress((index + 1) / sheets.length);
    }
    return new File([await zip(entries)], `mistara-${format.name}.zip`, { type: "application/zip" });
  }

  /**
   * @param {Sheet} sheet
   * @param {Format} format
   * @param {string} [beside] The name of a picture that goes with it, and that it has to fit.
   */
  async #write(sheet, format, beside) {
    const { engine, pictures, cutter, desk } = this.#parts;
    const draft = await desk.draft(sheet);
    if (!draft) throw new Error(`${sheet.label}: its lines have not been found yet`);
    const ofPixels = format.needsPicture || format.name === "labels";
    await (ofPixels ? cutter.ink(sheet, draft) : cutter.cut(sheet, draft));

    const { canvas } = sheet;
    let { result } = draft;
    if (format.name === "iiif" && canvas?.place) result = placed(result, canvas.place, [canvas.width, canvas.height]);
    else if (beside) result = { ...result, image: beside };
    else if (!ofPixels) result = atFullSize(sheet, result);
    const file = format.needsPicture ? await pictures.file(sheet) : undefined;
    return engine.export(result, format.name, { file, page: sheet.page, canvas });
  }
}
