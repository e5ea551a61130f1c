// Mistara's JavaScript API: the text lines of a page, found in a Web Worker.

import { Editor } from "./engine/editor.js";
import { Engine } from "./engine/engine.js";

/** @typedef {import("./result.js").Point} Point */
/** @typedef {import("./result.js").Line} Line */
/** @typedef {import("./result.js").Region} Region */
/** @typedef {import("./result.js").Progress} Progress */
/** @typedef {import("./result.js").Result} Result */
/** @typedef {import("./result.js").Command} Command */
/** @typedef {import("./result.js").Edit} Edit */
/** @typedef {import("./engine/train.js").Example} Example */
/** @typedef {import("./engine/train.js").TrainOptions} TrainOptions */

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
 * @property {0 | 90 | 180 | 270} [angle] That of the writing, if it is known and need not be estimated.
 * @property {boolean} [toplines] Lines hang from their line, as eScriptorium has it for Hebrew and Indic scripts.
 * @property {Region[]} [regions] Lines are looked for only in these.
 * @property {number} [page] The page of a TIFF or PDF file, counted from 1.
 * @property {string} [name] The file's name, in exports and errors. A File has its own.
 */

/**
 * A page's lines. `export` gives the bytes that the command line writes in that format.
 * @typedef {Result & { export(format?: string): Promise<Blob> }} Page
 */

/**
 * @typedef {object} Segmenter
 * @property {string} device What runs the network.
 * @property {(file: Blob, options?: SegmentOptions) => Promise<Page>} segment Pages are taken in turn.
 * @property {(pages: Example[], options?: TrainOptions) => Promise<Blob>} train Fine-tunes the segmenter's model on corrected pages,
 *   and gives an ONNX file for `createSegmenter`. The segmenter itself stays as it is.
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

  return {
    get device() {
      return device;
    },
    async segment(file, options = {}) {
      const reply = await engine.segment(file, { ...options, ...settings });
      device = reply.device;
      return withExport(reply.result, engine, { file, page: options.page });
    },
    async train(pages, options) {
      if ((method ?? "fcn") !== "fcn") throw new Error(`only the method fcn learns in the browser, not ${method}`);
      const { train } = await import("./engine/train.js");
      return (await train(pages, { ...options, model, backend })).model;
    },
    close: () => engine.close(),
  };
}

/**
 * @typedef {object} PageEditor
 * @property {Page} page As it is now. Each edit makes a new one, which shares what did not change: do not write to it.
 * @property {string | undefined} history To store with the page, for undo in a later editor.
 * @property {(...commands: Command[]) => Promise<Edit>} apply The commands are one step. If one fails, nothing changes.
 * @property {() => Promise<Edit>} undo
 * @property {() => Promise<Edit>} redo
 * @property {() => void} close Ends the Worker and frees its memory.
 */

/**
 * Opens a page for corrections. It needs no model.
 * @param {Blob} file The picture.
 * @param {Result | Blob} lines A page, or a PAGE, ALTO or JSON file.
 * @param {{ page?: number, history?: string }} [options] `page` is that of a TIFF or PDF file.
 * @returns {Promise<PageEditor>}
 */
export async function createEditor(file, lines, { page, history } = {}) {
  const engine = new Engine();
  const result = await ("lines" in lines ? Promise.resolve({ ...lines }) : engine.read(lines)).catch((error) => {
    engine.close();
    throw error;
  });
  const editor = new Editor(engine, result, { file: () => file, page, history });
  return {
    get page() {
      return withExport(editor.result, engine, { file, page });
    },
    get history() {
      return editor.history;
    },
    apply: (...commands) => editor.run(commands),
    undo: () => editor.run("undo"),
    redo: () => editor.run("redo"),
    close: () => engine.close(),
  };
}

/**
 * @param {Result} result
 * @param {Engine} engine
 * @param {{ file: Blob, page?: number }} source
 * @returns {Page}
 */
function withExport(result, engine, source) {
  const value = async (format = "page") => {
    // A page outlives its engine.
    const writer = engine.closed ? new Engine() : engine;
    try {
      return await writer.export(result, format, source);
    } finally {
      if (writer !== engine) writer.close();
    }
  };
  // Not enumerable, so that a page can be cloned and stored.
  return /** @type {Page} */ (Object.defineProperty(result, "export", { value, configurable: true }));
}
