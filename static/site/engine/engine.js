// Everything that the Go core can do in the browser. mistara.js promises a
// small part of it; the viewer uses the rest.

import * as assets from "../assets.js";
import { download } from "./download.js";
import { Queue } from "./queue.js";

/** @import { Direction, Progress, Region, Result } from "../result.js" */

/**
 * @typedef {object} Settings
 * @property {string} [method] Unless given, that of the model, or "fcn".
 * @property {string | URL | Blob} [model] The name of one of the site's models, the address of an ONNX file, or the file.
 * @property {"auto" | "cpu" | "gpu"} [backend]
 * @property {string} [layout] One of the method's layouts.
 * @property {Direction} [direction]
 * @property {0 | 90 | 180 | 270} [angle] That of the writing, if it is known.
 * @property {boolean} [toplines] Lines hang from their line.
 */

/**
 * @typedef {object} Source Which picture of a file is meant.
 * @property {number} [page] The page of a TIFF or PDF file, counted from 1.
 * @property {string} [name] The file's name, in results and errors. A File has its own.
 */

/**
 * @typedef {object} Control
 * @property {AbortSignal} [signal] Stops the work at once, and rejects with the signal's reason.
 * @property {(progress: Progress) => void} [onProgress]
 */

/**
 * @typedef {object} Context What some formats need besides the result.
 * @property {Blob} [file] The picture.
 * @property {{ id: string, width: number, height: number, place?: number[] }} [canvas] What "iiif" annotates.
 * @property {number[]} [size] The width and height to scale the lines to.
 */

/**
 * @typedef {object} Description
 * @property {string} version
 * @property {{ name: string, summary: string, needsModel: boolean, layouts: string[] }[]} methods The first is the default.
 * @property {{ name: string, extension: string, mediaType: string, needsPicture: boolean }[]} formats
 * @property {string[]} models
 */

/**
 * An Engine is one Worker that takes its calls in turn. The Worker starts with
 * the first call, and again after a cancel or a crash, so an Engine stays
 * usable whatever happens. Errors are one line that starts with the file's name.
 */
export class Engine {
  closed = false;
  #queue;

  /** @param {{ workers?: number }} [options] With more than 1, further Workers share the network's work on each page. */
  constructor({ workers = 1 } = {}) {
    if (!Number.isInteger(workers) || workers < 1 || workers > 16) {
      throw new RangeError(`workers must be from 1 to 16, not ${workers}`);
    }
    this.#queue = new Queue(assets.engine, workers);
  }

  /** @returns {Promise<Description>} */
  async describe() {
    return { ...(await this.#queue.run({ op: "describe" })), models: assets.models.map((model) => model.name) };
  }

  /**
   * Loads a method and its model ahead of the first page.
   * @param {Settings & Control} [options]
   * @returns {Promise<{ device: string, method: string }>}
   */
  prepare(options = {}) {
    return this.#queue.run(
      settings(options).then((chosen) => ({ op: "prepare", ...chosen })),
      options,
    );
  }

  /**
   * Finds the lines of a page, and tells which device ran the network.
   * @param {Blob} file
   * @param {Settings & Source & Control & { regions?: Region[] }} [options] With regions, it looks only in those.
   * @returns {Promise<{ result: Result, device: string }>}
   */
  async segment(file, options = {}) {
    const request = { op: "segment", ...source(file, options), named: options.name !== undefined, regions: options.regions };
    return this.#queue.run(
      settings(options).then((chosen) => ({ ...request, ...chosen })),
      options,
    );
  }

  /**
   * Makes the pseudo-colour picture of the method "siamese". It covers the page, in fewer pixels.
   * @param {Blob} file
   * @param {Settings & Source & Control} [options]
   * @returns {Promise<Blob>}
   */
  async pseudoColour(file, options = {}) {
    const request = { op: "colours", ...source(file, options) };
    const chosen = settings({ ...options, method: "siamese" });
    return (await this.#queue.run(chosen.then((more) => ({ ...request, ...more })), options)).blob;
  }

  /**
   * Counts the pages of a picture file.
   * @param {Blob} file
   * @param {Source & Control} [options]
   * @returns {Promise<number>}
   */
  async countPages(file, options = {}) {
    return (await this.#queue.run({ op: "count", ...source(file, options) }, options)).pages;
  }

  /**
   * Turns a page of any file that the core reads into an upright, uncompressed
   * picture that every browser shows.
   * @param {Blob} file
   * @param {Source & Control} [options]
   * @returns {Promise<Blob>}
   */
  async picture(file, options = {}) {
    return (await this.#queue.run({ op: "picture", ...source(file, options) }, options)).blob;
  }

  /**
   * Reads a PAGE, ALTO or JSON file. Its lines have no ink until they are refitted.
   * @param {Blob} file
   * @param {Source & Control & { width?: number, height?: number }} [options] The picture's size, to scale the lines to.
   * @returns {Promise<Result>}
   */
  async read(file, options = {}) {
    const { width, height } = options;
    return (await this.#queue.run({ op: "read", ...source(file, options), sizes: width && height ? [[width, height]] : [] }, options)).result;
  }

  /**
   * Scales a result to another size of its picture.
   * @param {Result} result
   * @param {number[]} size
   * @returns {Promise<Result>}
   */
  async resize(result, size) {
    return (await this.#queue.run({ op: "resize", result, name: result.image, sizes: [size] })).result;
  }

  /**
   * Tells which picture each file of lines describes. One of another kind gets neither a picture nor an error.
   * @param {{ path: string, file: Blob }[]} results
   * @param {string[]} pictures Their paths.
   * @returns {Promise<{ picture?: string, page?: number, error?: string, noPicture?: boolean }[]>}
   */
  async pair(results, pictures) {
    return (await this.#queue.run({ op: "pair", results, pictures })).pairings;
  }

  /**
   * Gives every baseline a new polygon and ink. Ids, types, text and order stay.
   * @param {Blob} file
   * @param {Result} result
   * @param {Source & Control} [options]
   * @returns {Promise<Result>}
   */
  async refit(file, result, options = {}) {
    return (await this.#queue.run({ op: "refit", ...source(file, options), result }, options)).result;
  }

  /**
   * Cuts again around the baselines that were added, moved or deleted between
   * `before` and `after`, matched by id. A new line needs only an id and a
   * baseline. Each call analyses the page, which an Editor does only once.
   * @param {Blob} file
   * @param {Result} before
   * @param {Result} after
   * @param {Source & Control} [options]
   * @returns {Promise<Result>}
   */
  async edit(file, before, after, options = {}) {
    return (await this.#queue.run({ op: "follow", ...source(file, options), before, result: after }, options)).result;
  }

  /**
   * Carries a call of an Editor to the Worker.
   * @param {object} request
   * @param {Blob | undefined} file
   * @param {Source} options
   */
  editor(request, file, options) {
    return this.#queue.run({ op: "editor", name: options.name, ...(file && source(file, options)), ...request });
  }

  /**
   * Writes a result as the command line would.
   * @param {Result} result
   * @param {string} format
   * @param {Source & Control & Context} [options]
   * @returns {Promise<Blob & { warning?: string }>} The warning names what the format could not hold of a file that was read.
   */
  async export(result, format, options = {}) {
    const picture = options.file && source(options.file, options);
    const request = { op: "export", ...picture, name: options.name ?? result.image, result, format, canvas: options.canvas };
    const { blob, warning } = await this.#queue.run({ ...request, sizes: options.size && [options.size], time: Date.now() }, options);
    return warning ? Object.assign(blob, { warning }) : blob;
  }

  /**
   * The format in which an export keeps all of the file that a result was read from, or "" if there was none.
   * @param {Result} result
   * @returns {Promise<string>}
   */
  async formatOf({ source }) {
    return (await this.#queue.run({ op: "formatOf", source })).format;
  }

  /** Ends the Worker and frees its memory. Waiting and later calls are rejected. */
  close() {
    this.closed = true;
    this.#queue.close();
  }
}

/** @type {WeakMap<Blob, number>} */
const keys = new WeakMap();
let lastKey = 0;

/**
 * Numbers a Blob, so that the Worker can tell one that it has already loaded.
 * @param {Blob} blob
 */
function keyOf(blob) {
  if (!keys.has(blob)) keys.set(blob, ++lastKey);
  return keys.get(blob);
}

/**
 * @param {Blob} file
 * @param {Source} options
 */
function source(file, { page = 1, name }) {
  if (typeof file?.arrayBuffer !== "function") throw new TypeError("the file must be a Blob or a File");
  name ??= /** @type {File} */ (file).name ?? "image";
  if (!Number.isInteger(page) || page < 1) throw new RangeError(`${name}: pages are counted from 1, not ${page}`);
  return { file, fileKey: keyOf(file), name, page };
}

/**
 * @param {Settings} options
 */
async function settings({ method, model, backend, layout, direction, angle, toplines }) {
  const chosen = { method, backend, layout, direction, angle, toplines };
  if (method && !assets.methodsWithModel.includes(method)) return chosen;
  const file = await modelFile(model ?? assets.models.find((offered) => offered.method === method)?.name ?? "default");
  const modelName = /** @type {File} */ (file).name ?? "model";
  return { ...chosen, model: file, modelKey: keyOf(file), modelName };
}

/**
 * @param {string | URL | Blob} model
 * @returns {Promise<Blob>}
 */
export async function modelFile(model) {
  if (typeof model !== "string" && !(model instanceof URL)) return model;
  const offered = assets.models.find(({ name }) => model === name || model === `${name}.onnx`);
  if (offered) return download(offered.url, offered.integrity);
  if (typeof model === "string" && !/[./:]/.test(model)) {
    throw new Error(`unknown model "${model}": this site has ${assets.models.map(({ name }) => name).join(", ")}`);
  }
  return download(new URL(model, globalThis.document?.baseURI ?? location.href));
}
