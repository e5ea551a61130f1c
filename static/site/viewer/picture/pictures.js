// Gets a page's pixels, from a file or from a IIIF server: tiles to show, a
// thumbnail, and the file in which the engine finds lines.

import { parseJSON } from "../iiif/manifest.js";
import { ImageService } from "../iiif/service.js";
import { ImageWorker } from "./image-worker.js";
import { halvings, scaled } from "./pyramid.js";

/** @import { Engine } from "../../engine/engine.js" */
/** @import { Download } from "../download.js" */
/** @import { PageEntry } from "../state/page-list.js" */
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
  #tileWorker = new ImageWorker();
  #backgroundWorker = new ImageWorker(); // for work that must not hold up the tiles
  #lastPicture = 0;
  /** @type {WeakMap<PageEntry, Promise<ImageService>>} */
  #services = new WeakMap();
  /** @type {WeakMap<PageEntry, Promise<Blob>>} */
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
   * @param {PageEntry} entry
   * @returns {Promise<Picture>}
   */
  async open(entry) {
    // Without the network, the copy that was kept will do.
    const service = await this.#service(entry).catch((error) => (entry.file ? undefined : Promise.reject(error)));
    if (service?.pyramid.levels.length) return this.#tiled(service);

    const id = ++this.#lastPicture;
    const size = await this.#decode(entry, (file) => this.#tileWorker.run("open", id, file));
    return {
      ...size,
      pyramid: { ...size, levels: halvings(size.width, size.height, tileSide) },
      pixels: (tile) => this.#tileWorker.run("cut", id, tile),
      close: () => void this.#tileWorker.run("close", id),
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
        return this.#tileWorker.run("pixels", file, tile.width, tile.height).catch(notAPicture(address));
      },
      close: () => closed.abort(),
    };
  }

  /**
   * The file that the engine reads. One from the web is fetched once, and becomes the page's.
   * @param {PageEntry} entry
   */
  async file(entry) {
    return (entry.file ??= await remember(this.#fetching, entry, async () => {
      const service = await this.#service(entry);
      if (service) return this.#copy(service);
      if (!entry.image) throw new Error(`${entry.label}: this page has no image`);
      return this.#download(entry.image);
    }));
  }

  /**
   * The size in which a page's lines are measured.
   * @param {PageEntry} entry
   */
  async size(entry) {
    const { width, height, close } = await this.open(entry);
    close();
    return { width, height };
  }

  /**
   * @param {PageEntry} entry
   * @param {number} [side]
   */
  async thumbnail(entry, side = thumbnailSide) {
    /** @param {Blob} file */
    const shrink = (file) => this.#backgroundWorker.run("convert", file, side, "image/jpeg");
    const service = entry.file ? undefined : await this.#service(entry);
    return service ? shrink(await this.#copy(service, 2 * side)) : this.#decode(entry, shrink);
  }

  /**
   * One page of a TIFF or PDF file, as a file of its own.
   * @param {PageEntry} entry
   */
  png(entry) {
    return this.#decode(entry, (file) => this.#backgroundWorker.run("convert", file, Infinity, "image/png"));
  }

  /** @param {PageEntry} entry */
  async #service(entry) {
    const address = entry.service;
    if (!address) return undefined;
    return remember(this.#services, entry, async () => {
      const file = await this.#download(address);
      try {
        const service = new ImageService(await parseJSON(file), address);
        entry.fullSize = [service.pyramid.width, service.pyramid.height];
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
    return this.#backgroundWorker.run("stitch", fetched, width, height).catch(notAPicture(service.address(parts[0])));
  }

  /**
   * Lets the browser decode a page where it is sure to agree with the engine,
   * and else the engine, whose errors also name the cause.
   * @template T
   * @param {PageEntry} entry
   * @param {(file: Blob) => Promise<T>} use
   */
  async #decode(entry, use) {
    const file = await this.file(entry);
    const viaEngine = async () => use(await this.#engine.picture(file, { page: entry.page, name: entry.name }));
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
 * @param {WeakMap<PageEntry, Promise<T>>} attempts
 * @param {PageEntry} entry
 * @param {() => Promise<T>} attempt
 */
function remember(attempts, entry, attempt) {
  const promise = attempts.get(entry) ?? attempt();
  attempts.set(entry, promise);
  promise.catch(() => attempts.delete(entry));
  return promise;
}
