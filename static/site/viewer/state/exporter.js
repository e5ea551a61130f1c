// Writes one page's lines as a file, or many pages' as a zip.

import { t } from "../words.js";
import { baseName, extensionOf, stemOf } from "./inputs.js";
import { zip } from "./zip.js";

/** @import { Description, Engine } from "../../engine/engine.js" */
/** @import { Pictures } from "../picture/pictures.js" */
/** @import { Corrections } from "./corrections.js" */
/** @import { PageEntry } from "./page-list.js" */
/** @import { Types } from "./types.js" */

/** @typedef {Description["formats"][number]} Format */
/** @typedef {{ file: File, warnings: string[] }} Export */

/** Stands for the format of the PAGE or ALTO file that each page was read from, and for PAGE where there was none. */
export const ownFormat = { name: "own", extension: ".xml", mediaType: "application/xml", needsPicture: false };

/**
 * Gives each page a stem of its own. Pictures whose names differ only in the
 * extension keep it, as in "folio 1.tif.xml". Those of one name are numbered.
 * @param {Pick<PageEntry, "name" | "page">[]} entries
 */
export function distinctStems(entries) {
  /** @type {Map<string, Set<string>>} */
  const names = new Map();
  for (const entry of entries) {
    const key = stemOf(entry).toLowerCase();
    names.set(key, (names.get(key) ?? new Set()).add(entry.name.toLowerCase()));
  }
  const taken = new Set();
  return entries.map((entry) => {
    const shared = Number(names.get(stemOf(entry).toLowerCase())?.size) > 1;
    let stem = stemOf(entry, shared);
    for (let copy = 2; taken.has(stem.toLowerCase()); copy++) stem = `${stemOf(entry)}_${copy}`;
    taken.add(stem.toLowerCase());
    return stem;
  });
}

export class Exporter {
  #parts;

  /** @param {{ engine: Engine, pictures: Pictures, corrections: Corrections, types: Types }} parts */
  constructor(parts) {
    this.#parts = parts;
  }

  /**
   * @param {PageEntry} entry
   * @param {Format} format
   * @returns {Promise<Export>}
   */
  async one(entry, format) {
    const blob = await this.#write(entry, format);
    return { file: new File([blob], baseName(stemOf(entry)) + format.extension, { type: format.mediaType }), warnings: blob.warning ? [blob.warning] : [] };
  }

  /**
   * @param {PageEntry[]} entries
   * @param {Format} format
   * @param {{ withPictures: boolean, signal: AbortSignal, onProgress(done: number): void }} options
   *   With its pictures, a zip of PAGE or ALTO is what `mistara train` reads.
   * @returns {Promise<Export>}
   */
  async all(entries, format, { withPictures, signal, onProgress }) {
    const { pictures } = this.#parts;
    const [files, warnings, stems] = [/** @type {{ name: string, file: Blob }[]} */ ([]), new Set(), distinctStems(entries)];
    for (const [index, entry] of entries.entries()) {
      signal.throwIfAborted();
      const [stem, extension] = [stems[index], extensionOf(entry.name)];
      let picture;
      if (withPictures) {
        const whole = !entry.page && extension && !/pdf/i.test(extension);
        picture = whole ? { name: stem === entry.name ? stem : stem + extension, file: await pictures.file(entry) } : { name: `${stem}.png`, file: await pictures.png(entry) };
        if (picture.name !== stem + format.extension) files.push(picture);
      }
      const file = await this.#write(entry, format, picture && baseName(picture.name));
      files.push({ name: stem + format.extension, file });
      if (file.warning) warnings.add(file.warning);
      if (stem !== stemOf(entry)) warnings.add(t("Two pages would share a name, so {page} is exported as {file}.", { page: entry.label, file: stem + format.extension }));
      onProgress((index + 1) / entries.length);
    }
    return { file: new File([await zip(files)], `mistara-${format === ownFormat ? "xml" : format.name}.zip`, { type: "application/zip" }), warnings: [...warnings] };
  }

  /**
   * @param {PageEntry} entry
   * @param {Format} format
   * @param {string} [beside] The name of a picture that goes with it, and that it has to fit.
   */
  async #write(entry, format, beside) {
    const { engine, pictures, corrections, types } = this.#parts;
    await corrections.idle();
    const draft = await corrections.draft(entry);
    if (!draft) throw new Error(`${entry.label}: its lines have not been found yet`);
    const ofPixels = format.needsPicture || format.name === "labels";
    const result = types.declaredIn(format.name === "labels" ? await corrections.withInk(entry, draft.result) : draft.result);
    const own = result.source && (await engine.formatOf(result));
    const name = format === ownFormat ? own || "page" : format.name;
    // A file that names no picture stays so in its own format, unless one goes with it.
    const image = beside && baseName(result.image ?? "") !== beside ? beside : result.image || (name === own ? "" : baseName(entry.name));
    return engine.export(image === result.image ? result : { ...result, image, imageDigest: undefined }, name, {
      name: entry.label,
      file: format.needsPicture ? await pictures.file(entry) : undefined,
      page: entry.page,
      canvas: entry.canvas,
      size: ofPixels || beside ? undefined : entry.fullSize,
    });
  }
}
