// Gets a page's pixels, from a file or from a IIIF server: tiles to show, a
// thumbnail, and the file in which the engine finds lines.

import { DownloadError } from "../download.js";
import { ImageWorker } from "./image-worker.js";
import { halvings } from "./pyramid.js";
import { SharedRequests } from "./shared-requests.js";

/** @import { Engine } from "../../engine/engine.js" */
/** @import { Copy, Reader, Service } from "../../engine/reader.js" */
/** @import { Download } from "../download.js" */
/** @import { PageEntry } from "../state/page-list.js" */
/** @import { Area, Pyramid, Tile } from "./pyramid.js" */

/**
 * @typedef {object} Picture
 * @property {number} width In the coordinates of its lines. The pyramid of a IIIF image may be finer.
 * @property {number} height
 * @property {Pyramid} pyramid
 * @property {(tile: Tile) => Promise<ImageData>} pixels
 */

const tileSide = 512;
const thumbnailSide = 240;
/** Lines are found in a copy no longer than this, which spares the library's server and the reader's time. */
const workingSide = 4200;
/** A copy that is not as long as this may not show the lines: iiif.SmallSide in Go. */
const smallSide = 1000;
const keptTiles = 150; // compressed ones, of a IIIF image
/** A server that answers so may yet give the image in tiles, or smaller. */
const refusals = [400, 403, 404, 501];

export class Pictures {
  #tileWorker = new ImageWorker();
  #backgroundWorker = new ImageWorker(); // for work that must not hold up the tiles
  #lastPicture = 0;
  /** @type {SharedRequests<PageEntry, { service: Service, copies: Copy[] }>} */
  #services = new SharedRequests();
  /** @type {SharedRequests<PageEntry, Blob>} */
  #files = new SharedRequests();
  #parts;

  /** @param {{ engine: Engine, reader: Reader, download: Download }} parts The engine decodes what the browser cannot. */
  constructor(parts) {
    this.#parts = parts;
  }

  /**
   * @param {PageEntry} entry
   * @param {AbortSignal} signal Closes the picture, and drops its requests.
   * @returns {Promise<Picture>}
   */
  async open(entry, signal) {
    // Without the network, the copy that was kept will do.
    const iiif = await this.#service(entry, signal).catch((error) => (entry.file && !signal.aborted ? undefined : Promise.reject(error)));
    if (iiif?.service.levels?.length) {
      const { width, height } = entry.file ? await this.#backgroundWorker.run("size", entry.file) : iiif.copies[0];
      return { width, height, pyramid: { ...iiif.service, levels: iiif.service.levels }, pixels: this.#tileSource(iiif.service, signal) };
    }
    const id = ++this.#lastPicture;
    const size = await this.#decode(entry, signal, (file) => this.#tileWorker.run("open", id, file));
    const close = () => void this.#tileWorker.run("close", id);
    if (signal.aborted) close();
    signal.addEventListener("abort", close);
    return { ...size, pyramid: { ...size, levels: halvings(size.width, size.height, tileSide) }, pixels: (tile) => this.#tileWorker.run("cut", id, tile) };
  }

  /**
   * @param {Service} service
   * @param {AbortSignal} signal
   * @returns {Picture["pixels"]}
   */
  #tileSource(service, signal) {
    const { reader, download } = this.#parts;
    /** @type {Map<string, Blob>} */
    const kept = new Map();
    return async (tile) => {
      const address = await reader.tileAddress(service, tile);
      const file = kept.get(address) ?? (await download(address, signal));
      const pixels = await this.#tileWorker.run("pixels", file, tile.width, tile.height).catch(notAPicture(address));
      kept.set(address, file);
      if (kept.size > keptTiles) kept.delete([...kept.keys()][0]);
      return pixels;
    };
  }

  /**
   * The file that the engine reads. One from the web is fetched once, and becomes the page's.
   * @param {PageEntry} entry
   * @param {AbortSignal} [signal]
   */
  async file(entry, signal) {
    return (entry.file ??= await this.#files.get(entry, signal, async (signal) => {
      const iiif = await this.#service(entry, signal);
      if (iiif) {
        const { file, width, height } = await this.#copy(iiif.copies, signal, iiif.copies[0]);
        if (Math.max(width, height) < smallSide && width < iiif.service.width) entry.smallCopy = `${width}×${height}`;
        return file;
      }
      if (!entry.image) throw new Error(`${entry.label}: this page has no image`);
      return this.#parts.download(entry.image, signal);
    }));
  }

  /**
   * The sizes to which a file's lines are scaled in turn: that of the full-size
   * picture, and then that in which the page's lines are measured.
   * @param {PageEntry} entry
   * @param {AbortSignal} [signal]
   */
  async sizes(entry, signal) {
    const control = new AbortController();
    signal?.addEventListener("abort", () => control.abort(), { signal: control.signal });
    const { width, height } = await this.open(entry, control.signal).finally(() => control.abort());
    return [entry.fullSize ?? [width, height], [width, height]];
  }

  /**
   * @param {PageEntry} entry
   * @param {AbortSignal} [signal]
   * @param {number} [side]
   */
  async thumbnail(entry, signal, side = thumbnailSide) {
    /** @param {Blob} file */
    const shrink = (file) => this.#backgroundWorker.run("convert", file, side, "image/jpeg");
    const iiif = entry.file ? undefined : await this.#service(entry, signal);
    return iiif ? shrink((await this.#copy(await this.#parts.reader.copies(iiif.service, 2 * side), signal)).file) : this.#decode(entry, signal, shrink);
  }

  /**
   * One page of a TIFF or PDF file, as a file of its own.
   * @param {PageEntry} entry
   */
  png(entry) {
    return this.#decode(entry, undefined, (file) => this.#backgroundWorker.run("convert", file, Infinity, "image/png"));
  }

  /**
   * @param {PageEntry} entry
   * @param {AbortSignal} [signal]
   */
  async #service(entry, signal) {
    const [address, { reader, download }] = [entry.service, this.#parts];
    if (!address) return undefined;
    return this.#services.get(entry, signal, async (signal) => {
      const service = await reader.service(await download(address, signal), address);
      entry.fullSize = [service.width, service.height];
      return { service, copies: await reader.copies(service, workingSide) };
    });
  }

  /**
   * Fetches the first of the copies that the server does not refuse.
   * @param {Copy[]} copies
   * @param {AbortSignal} [signal]
   * @param {{ width: number, height: number }} [size] To scale it to.
   * @returns {Promise<{ file: Blob, width: number, height: number }>} The size is that which was fetched.
   */
  async #copy([copy, ...others], signal, size = copy) {
    const [scaleX, scaleY] = [size.width / copy.width, size.height / copy.height];
    const fetched = [];
    try {
      for (let first = 0; first < copy.parts.length; first += 4) {
        const batch = copy.parts.slice(first, first + 4).map(async ({ address, x, y, width, height }) => ({
          file: await this.#parts.download(address, signal),
          area: /** @type {Area} */ ([x * scaleX, y * scaleY, (x + width) * scaleX, (y + height) * scaleY]),
        }));
        fetched.push(...(await Promise.all(batch)));
      }
    } catch (error) {
      if (others.length > 0 && error instanceof DownloadError && refusals.includes(error.status)) return this.#copy(others, signal, size);
      throw error;
    }
    const file = await this.#backgroundWorker.run("stitch", fetched, size.width, size.height).catch(notAPicture(copy.parts[0].address));
    return { file, width: copy.width, height: copy.height };
  }

  /**
   * Lets the browser decode a page where it is sure to agree with the engine,
   * and else the engine, whose errors also name the cause.
   * @template T
   * @param {PageEntry} entry
   * @param {AbortSignal | undefined} signal
   * @param {(file: Blob) => Promise<T>} use
   */
  async #decode(entry, signal, use) {
    const file = await this.file(entry, signal);
    const viaEngine = async () => use(await this.#parts.engine.picture(file, { page: entry.page, name: entry.name }));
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
