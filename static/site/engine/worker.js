// The Worker: it answers each request with progress messages and then one
// message with a reply or an error.

import "./pdf.js";
import { startCore } from "./core.js";
import { packResult, unpackResult } from "./packing.js";

/** The largest file that is read. WebAssembly has 4 GiB for the file, its pixels and the work. */
const fileLimit = 1 << 30;

/** @type {ReturnType<typeof startCore>} */
let starting;

self.onmessage = async ({ data }) => {
  if (data.module) {
    starting = startCore(data.module);
    starting.catch(() => {}); // Reported with the first request.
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
    const core = await starting;
    const { error, bytes, type, ...reply } = await core.call({
      ...request,
      result: request.result && packResult(request.result),
      before: request.before && packResult(request.before),
      read,
      progress: (/** @type {string} */ stage, /** @type {number} */ done) =>
        self.postMessage({ progress: { stage, done } }),
    });
    if (bytes) reply.blob = new Blob([bytes], { type });
    if (reply.result) reply.result = unpackResult(reply.result);
    return { error, reply, memory: core.memory.buffer.byteLength };
  } catch (error) {
    const name = request.name ?? request.modelName ?? "mistara";
    return { error: `${name}: ${/** @type {Error} */ (error).message}`, crashed: true };
  }
}

/**
 * Go calls this for a file that it does not hold yet.
 * @param {Blob} blob
 * @returns {Uint8Array | string} The bytes, or why there are none.
 */
function read(blob) {
  if (blob.size > fileLimit) return "too large: the browser reads files of up to 1 GiB";
  try {
    return new Uint8Array(new FileReaderSync().readAsArrayBuffer(blob));
  } catch {
    return "cannot be read: it is a folder, or was moved or changed after it was chosen";
  }
}
