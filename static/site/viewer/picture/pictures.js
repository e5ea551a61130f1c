// Gets a sheet's pixels, from a file or from a IIIF server: tiles to show, a
// thumbnail, and the file in which the engine finds lines.

import { parseJSON } from "../iiif/manifest.js";
import { ImageService } from "../iiif/service.js";
import { Darkroom } from "./darkroom.js";
import { halvings, scaled } from "./pyramid.js";

/** @import { Engine } from "../../engine/engine.js" */
/** @import { Download } from "../download.js" */
/** @import { Sheet } from "../work/book.js" */
/** @import { Pyramid, Tile } from "./pyramid.js" */

/**
 * @typedef {object} Picture
 * @property {number} width In the coordinates of its lines. The pyramid of a IIIF image may be finer.
 * @property {number} height
 * @property {Pyramid} pyramid
 * @property {(tile: Tile) => Promise<ImageData>} pixels
 * @property {() => void} close
 */

const tileSide = 512;
const thumbnailSide = 240;
const keptTiles = 150; // compressed ones, of a IIIF image

export class Pictures {
  #darkroom = new Darkroom();
  #backroom = new Darkroom(); // for work that must not hold up the tiles
  #lastPicture = 0;
  /** @type {WeakMap<Sheet, Promise<ImageService>>} */
  #services = new WeakMap();
  /** @type {WeakMap<Sheet, Promise<Blob>>} */
  #fetching = new WeakMap();
  #engine;
  #download;

  /**
   * @param {Engine} engine Decodes what the browser cannot.
   * @param {Download} download
   */
  constructor(engine, download) {
    this.#engine = engine;
    this.#download = download;
  }

  /**
   * @param {Sheet} sheet
   * @returns {Promise<Picture>}
   */
  async open(sheet) {
    // Without the network, the copy that was kept will do.
    const service = await this.#service(sheet).catch((error) => (sheet.file ? undefined : Promise.reject(error)));
    if (service?.pyramid.levels.length) return this.#tiled(service);

    const id = ++this.#lastPicture;
    const size = await this.#decode(sheet, (file) => this.#darkroom.run("open", id, file));
    return {
      ...size,
      pyramid: { ...size, levels: halvings(size.width, size.height, tileSide) },
      pixels: (tile) => this.#darkroom.run("cut", id, tile),
      close: () => void this.#darkroom.run("close", id),
    };
  }

  /**
   * @param {ImageService} service
   * @returns {Picture}
   */
  #tiled(service) {
    const closed = new AbortController();
    /** @type {Map<string, Blob>} */
    const kept = new Map();
    const { width, height } = service.copy();
    return {
      width,
      height,
      pyramid: service.pyramid,
      pixels: async (tile) => {
        const address = service.address(tile);
        const file = kept.get(address) ?? (await this.#download(address, closed.signal));
        kept.set(address, file);
        if (kept.size > keptTiles) kept.delete([...kept.keys()][0]);
        return this.#darkroom.run("pixels", file, tile.width, tile.height).catch(notAPicture(address));
      },
      close: () => closed.abort(),
    };
  }

  /**
   * The file that the engine reads. One from the web is fetched once, and becomes the sheet's.
   * @param {Sheet} sheet
   */
  async file(sheet) {
    return (sheet.file ??= await remember(this.#fetching, sheet, async () => {
      const service = await this.#service(sheet);
      if (service) return this.#copy(service);
      if (!sheet.image) throw new Error(`${sheet.label}: this page has no image`);
      return this.#download(sheet.image);
    }));
  }

  /**
   * The size in which a sheet's lines are measured.
   * @param {Sheet} sheet
   */
  async size(sheet) {
    const { width, height, close } = await this.open(sheet);
    close();
    return { width, height };
  }

  /**
   * @param {Sheet} sheet
   * @param {number} [side]
   */
  async thumbnail(sheet, side = thumbnailSide) {
    /** @param {Blob} file */
    const shrink = (file) => this.#backroom.run("convert", file, side, "image/jpeg");
    const service = sheet.file ? undefined : await this.#service(sheet);
    return service ? shrink(await this.#copy(service, 2 * side)) : this.#decode(sheet, shrink);
  }

  /**
   * One page of a TIFF or PDF file, as a file of its own.
   * @param {Sheet} sheet
   */
  png(sheet) {
    return this.#decode(sheet, (file) => this.#backroom.run("convert", file, Infinity, "image/png"));
  }

  /** @param {Sheet} sheet */
  async #service(sheet) {
    const address = sheet.service;
    if (!address) return undefined;
    return remember(this.#services, sheet, async () => {
      const file = await this.#download(address);
      try {
        const service = new ImageService(await parseJSON(file), address);
        sheet.fullSize = [service.pyramid.width, service.pyramid.height];
        return service;
      } catch (cause) {
        throw new Error(`${address}: ${/** @type {Error} */ (cause).message}`, { cause });
      }
    });
  }

  /**
   * @param {ImageService} service
   * @param {number} [side]
   */
  async #copy(service, side) {
    const { width, height, parts } = service.copy(side);
    const fetched = [];
    for (let first = 0; first < parts.length; first += 6) {
      const batch = parts.slice(first, first + 6).map(async (part) => ({
        file: await this.#download(service.address(part)),
        area: scaled(part.area, width / service.pyramid.width, height / service.pyramid.height),
      }));
      fetched.push(...(await Promise.all(batch)));
    }
    return this.#backroom.run("stitch", fetched, width, height).catch(notAPicture(service.address(parts[0])));
  }

  /**
   * Lets the browser decode a sheet where it is sure to agree with the engine,
   * and else the engine, whose errors also name the cause.
   * @template T
   * @param {Sheet} sheet
   * @param {(file: Blob) => Promise<T>} use
   */
  async #decode(sheet, use) {
    const file = await this.file(sheet);
    const viaEngine = async () => use(await this.#engine.picture(file, { page: sheet.page, name: sheet.name }));
    return (await browserDecodes(file)) ? use(file).catch(viaEngine) : viaEngine();
  }
}

/**
 * Reports whether a file is a JPEG, or a PNG or WebP with no orientation tag, which browsers treat differently.
 * @param {Blob} file
 */
export async function browserDecodes(file) {
  const head = new TextDecoder("latin1").decode(await file.slice(0, 1 << 16).arrayBuffer());
  if (head.startsWith("ÿØÿ")) return true;
  if (head.startsWith("PNG", 1)) return !head.includes("eXIf");
  return head.startsWith("WEBP", 8) && !(head.startsWith("VP8X", 12) && head.charCodeAt(20) & 8);
}

/** @param {string} address */
const notAPicture = (address) => (/** @type {unknown} */ cause) => {
  throw new Error(`${address}: the server's answer is not a picture`, { cause });
};

/**
 * Shares one attempt among callers, and forgets it if it fails.
 * @template T
 * @param {WeakMap<Sheet, Promise<T>>} attempts
 * @param {Sheet} sheet
 * @param {() => Promise<T>} attempt
 */
function remember(attempts, sheet, attempt) {
  const promise = attempts.get(sheet) ?? attempt();
  attempts.set(sheet, promise);
  promise.catch(() => attempts.delete(sheet));
  return promise;
}
