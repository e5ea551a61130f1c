// Gets and exports the lines of an image that OpenSeadragon shows, whatever its kind of tile source.

import { Engine } from "../engine/engine.js";
import { Reader } from "../engine/reader.js";
import { download, fileNameOf, withRetries } from "../viewer/download.js";
import { GivenLines } from "../viewer/state/given-lines.js";
import { stemOf } from "../viewer/state/inputs.js";

/** @import { Control, Settings } from "../engine/engine.js" */
/** @import { PageDescription } from "../mistara-openseadragon.js" */
/** @import { Result } from "../result.js" */
/** @import { Download } from "../viewer/download.js" */

/** Lines are found in the largest level that is no longer than this. */
const workingSide = 4200;
const parallelTiles = 4;

/** @type {Download} */
export const fetchFile = withRetries((address, signal) => download(new URL(address, document.baseURI).href, signal));

export class Finder {
  #engine = new Engine();
  #reader = new Reader();
  /** @type {WeakMap<object, Blob>} By tile source. */
  #copies = new WeakMap();
  #settings;

  /** @param {Settings} settings */
  constructor(settings) {
    this.#settings = settings;
  }

  /**
   * @param {any} item An OpenSeadragon.TiledImage.
   * @param {PageDescription} description
   * @param {Control & { signal: AbortSignal }} control
   * @returns {Promise<Result>} In pixels of the full size.
   */
  async linesOf(item, { name, links, canvas, direction = this.#settings.direction }, control) {
    const { source } = item;
    const size = [source.dimensions.x, source.dimensions.y];
    name ??= fileNameOf(source.url ?? source._id ?? source["@id"] ?? source.id ?? source.tilesUrl ?? "page");
    const givenLines = new GivenLines({ reader: this.#reader, download: fetchFile, pictures: { sizes: async () => [size] } });
    const given = await givenLines.read({ id: "", name, label: name, links, canvas }, control.signal, () => {});
    if (given) return { ...given, image: name };
    const { result } = await this.#engine.segment(await this.#copyOf(source, control.signal), { ...this.#settings, direction, name, ...control });
    return this.#engine.resize(result, size);
  }

  /**
   * @param {any} item
   * @param {Result} result
   * @param {string} name Of a format.
   * @param {PageDescription} description
   */
  async export({ source }, result, name, { canvas }) {
    const { formats } = await this.#engine.describe();
    const format = formats.find((format) => format.name === name);
    if (!format) throw new Error(`unknown format "${name}": use ${formats.map((format) => format.name).join(", ")}`);
    let file;
    if (format.needsPicture || name === "labels") {
      file = await this.#copyOf(source);
      result = await this.#engine.refit(file, result);
    }
    const blob = await this.#engine.export(result, name, { file, canvas });
    return new File([blob], stemOf({ name: result.image }) + format.extension, { type: format.mediaType });
  }

  close() {
    this.#engine.close();
    this.#reader.close();
  }

  /**
   * @param {any} source An OpenSeadragon.TileSource.
   * @param {AbortSignal} [signal]
   */
  async #copyOf(source, signal) {
    const copy = this.#copies.get(source) ?? (await (source.image && source.url ? fetchFile(source.url, signal) : stitch(source, signal)));
    this.#copies.set(source, copy);
    return copy;
  }
}

/**
 * @param {any} source
 * @param {AbortSignal} [signal]
 * @returns {Promise<Blob>}
 */
async function stitch(source, signal) {
  const { x: width, y: height } = source.dimensions;
  let level = source.maxLevel;
  while (level > source.minLevel && source.getLevelScale(level) * Math.max(width, height) > workingSide) level--;
  const [scale, count] = [source.getLevelScale(level), source.getNumTiles(level)];
  const canvas = new OffscreenCanvas(Math.ceil(width * scale), Math.ceil(height * scale));
  const context = /** @type {OffscreenCanvasRenderingContext2D} */ (canvas.getContext("2d", { alpha: false }));
  const tiles = Array.from({ length: count.x * count.y }, (_, index) => [index % count.x, Math.floor(index / count.x)]).values();
  const work = async () => {
    for (const [x, y] of tiles) {
      const address = source.getTileUrl(level, x, y);
      const bitmap = await createImageBitmap(await fetchFile(typeof address === "function" ? address() : address, signal));
      const bounds = source.getTileBounds(level, x, y); // in widths of the image
      const [left, top, across, down] = [bounds.x, bounds.y, bounds.width, bounds.height].map((length) => length * width * scale);
      context.drawImage(bitmap, Math.round(left), Math.round(top), Math.ceil(across), Math.ceil(down));
      bitmap.close();
    }
  };
  await Promise.all(Array.from({ length: parallelTiles }, work));
  return canvas.convertToBlob({ type: "image/jpeg", quality: 0.95 });
}
