// The Worker: it answers each request with progress messages and then one
// message with a reply or an error.

import "./pdf.js";
import { startCore } from "./core.js";
import { TileWorkers, serveTiles } from "./tile-workers.js";
import { read } from "./read.js";
import { complete, packCommand, packResult } from "./wire.js";

/** @type {ReturnType<typeof startCore>} */
let starting;
/** @type {TileWorkers} */
let tileWorkers;

self.onmessage = async ({ data }) => {
  if (data.module) {
    starting = startCore(data.module);
    starting.catch(() => {}); // Reported with the first request.
    if (data.serve) serveTiles(data.serve, starting);
    else tileWorkers = new TileWorkers(data.tileWorkers);
    return;
  }
  const message = await answer(data.request);
  // A file's name or a parser's message may hold a line break.
  if (message.error) message.error = message.error.replace(/\p{Cc}+/gu, " ");
  self.postMessage(message);
};

/**
 * @param {import("./queue.js").Request} request
 * @returns {Promise<{ reply?: object, error?: string, crashed?: boolean, memory?: number }>}
 */
async function answer(request) {
  try {
    tileWorkers.follow(request);
    const core = await starting;
    const { error, bytes, type, json, ink, ...reply } = await core.call({
      ...request,
      result: request.result && packResult(request.result),
      before: request.before && packResult(request.before),
      commands: request.commands?.map(packCommand),
      read,
      progress: (/** @type {string} */ stage, /** @type {number} */ done) =>
        self.postMessage({ progress: { stage, done } }),
    });
    if (bytes) reply.blob = new Blob([bytes], { type });
    if (json) Object.assign(reply, JSON.parse(json));
    if (ink) complete(reply.result ?? reply.edit, ink);
    return { error, reply, crashed: tileWorkers.failed, memory: core.memory.buffer.byteLength };
  } catch (error) {
    const name = request.name ?? request.modelName ?? "mistara";
    return { error: `${name}: ${/** @type {Error} */ (error).message}`, crashed: true };
  }
}
