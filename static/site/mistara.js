// Mistara's JavaScript API: the text lines of a page, found in a Web Worker.

import { Engine } from "./engine/engine.js";

/** @typedef {import("./result.js").Point} Point */
/** @typedef {import("./result.js").Line} Line */
/** @typedef {import("./result.js").Region} Region */
/** @typedef {import("./result.js").Progress} Progress */

/**
 * @typedef {object} SegmenterOptions
 * @property {string} [method] "fcn" unless given.
 * @property {string | URL | Blob} [model] The name of one of the site's models, the address of an ONNX file, or the file.
 * @property {"auto" | "cpu" | "gpu"} [backend]
 * @property {number} [workers] How many Workers share the network's work on one page; 1 unless given.
 */

/**
 * @typedef {object} SegmentOptions
 * @property {AbortSignal} [signal] Stops the work at once, and rejects with the signal's reason.
 * @property {(progress: Progress) => void} [onProgress]
 * @property {"ltr" | "rtl"} [direction] The order in which columns and facing pages are read.
 * @property {number} [page] The page of a TIFF or PDF file, counted from 1.
 * @property {string} [name] The file's name, in exports and errors. A File has its own.
 */

/**
 * A page's lines. `export` gives the bytes that the command line writes in that format.
 * @typedef {import("./result.js").Result & { export(format?: string): Promise<Blob> }} Page
 */

/**
 * @typedef {object} Segmenter
 * @property {string} device What runs the network.
 * @property {(file: Blob, options?: SegmentOptions) => Promise<Page>} segment Pages are taken in turn.
 * @property {() => void} close Ends the Worker and frees its memory.
 */

/**
 * Loads the engine and the model.
 * @param {SegmenterOptions} [options]
 * @returns {Promise<Segmenter>}
 */
export async function createSegmenter({ method, model, backend, workers } = {}) {
  const settings = { method, model, backend };
  const engine = new Engine({ workers });
  let { device } = await engine.prepare(settings).catch((error) => {
    engine.close();
    throw error;
  });
  let closed = false;

  return {
    get device() {
      return device;
    },
    async segment(file, options = {}) {
      const reply = await engine.segment(file, { ...options, ...settings });
      device = reply.device;
      const source = { file, page: options.page };
      const value = async (format = "page") => {
        // A page outlives its segmenter.
        const writer = closed ? new Engine() : engine;
        try {
          return await writer.export(reply.result, format, source);
        } finally {
          if (writer !== engine) writer.close();
        }
      };
      // Not enumerable, so that a page can be cloned and stored.
      return /** @type {Page} */ (Object.defineProperty(reply.result, "export", { value }));
    },
    close() {
      closed = true;
      engine.close();
    },
  };
}
