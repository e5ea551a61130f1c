// Fine-tunes a model on corrected pages, in a Worker of its own that runs wasm/trainer.

import * as assets from "../assets.js";
import { modelFile } from "./engine.js";
import { Queue } from "./queue.js";
import { withoutInk } from "./wire.js";

/** @import { Result } from "../result.js" */
/** @import { Settings } from "./engine.js" */

/**
 * @typedef {object} Example
 * @property {Blob} image
 * @property {Result | Blob} page Its corrected lines and zones: a page, or a PAGE, ALTO or JSON file.
 * @property {number} [pageNumber] The page of a TIFF or PDF file, counted from 1.
 * @property {string} [name] For messages. A File has its own.
 */

/** @typedef {{ stage: "read" | "learn" | "check", done: number, secondsLeft: number, steps?: number, loss?: number }} TrainProgress */

/**
 * @typedef {object} TrainOptions
 * @property {number} [seconds] How long to learn, 180 unless given. Reading the pages comes on top.
 * @property {number} [steps] Instead of `seconds`, for a result that can be repeated.
 * @property {string} [name] The new model's.
 * @property {AbortSignal} [signal] Ends the training with the best model so far. Before the first step, it rejects with the signal's reason.
 * @property {(progress: TrainProgress) => void} [onProgress]
 * @property {(checkpoint: Blob) => void} [onCheckpoint] Called twice a minute.
 * @property {Blob} [checkpoint] Where to go on from. One of other pages or another model is ignored.
 */

/**
 * @typedef {object} Training
 * @property {Blob} model An ONNX file: the starting model, unchanged, unless `improved`.
 * @property {boolean} improved
 * @property {number} heldOut How many pages were not learnt from, to score the model. With 0, the scores flatter it.
 * @property {number} before Corrections a page with the starting model.
 * @property {number} after The same with `model`.
 * @property {string[]} skipped Each page that could not be used, and why.
 * @property {number} steps
 * @property {string} device
 */

/** Decoded pages stay in memory, so of a longer list this many are taken, evenly spread. */
const pageLimit = 64;
const checkpointMilliseconds = 30_000;

/**
 * @param {Example[]} examples
 * @param {TrainOptions & Pick<Settings, "model" | "backend">} [options]
 * @returns {Promise<Training>}
 */
export async function train(examples, options = {}) {
  const { seconds = 180, steps, name = "fine-tuned", model = "default", backend, checkpoint, signal, onProgress, onCheckpoint } = options;
  if (!assets.trainer) throw new Error("this site was built without the trainer");
  if (!(seconds >= 0.001 && seconds <= 86_400)) throw new RangeError(`seconds must be above 0 and at most a day, not ${seconds}`);
  const pages = examples.map(pageOf).filter((_, i) => (i * pageLimit) % examples.length < pageLimit);
  const begin = async () => ({ op: "begin", pages, model: await modelFile(model), modelName: name, milliseconds: 1000 * seconds, steps, backend, checkpoint });
  const queue = new Queue(assets.trainer, 1, Infinity);
  try {
    let state = await queue.run(begin(), { signal, onProgress: ({ done }) => onProgress?.({ stage: "read", done, secondsLeft: seconds }) });
    for (let saved = performance.now(); state.done < 1 && !signal?.aborted; ) {
      state = await queue.run({ op: "learn" });
      onProgress?.({ stage: "learn", done: state.done, secondsLeft: state.secondsLeft, steps: state.steps, loss: state.loss });
      if (onCheckpoint && state.done < 1 && performance.now() - saved > checkpointMilliseconds) {
        onCheckpoint((await queue.run({ op: "checkpoint" })).blob);
        saved = performance.now();
      }
    }
    onProgress?.({ stage: "check", done: 1, secondsLeft: 0 });
    const { blob, improved, heldOut, before, after, skipped } = await queue.run({ op: "finish" });
    return { model: blob, improved, heldOut, before, after, skipped, steps: state.steps, device: state.device };
  } finally {
    queue.close();
  }
}

/**
 * @param {Example} example
 * @param {number} index
 */
function pageOf({ image, page, pageNumber = 1, name }, index) {
  name ??= /** @type {File} */ (image)?.name ?? `page ${index + 1}`;
  if (typeof image?.arrayBuffer !== "function" || typeof page !== "object" || !page) {
    throw new TypeError(`${name}: an example needs an image, which is a Blob or a File, and a page`);
  }
  return { name, file: image, page: pageNumber, lines: "lines" in page ? new Blob([JSON.stringify(withoutInk(page))]) : page };
}
