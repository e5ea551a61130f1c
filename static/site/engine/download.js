// Fetches the WebAssembly modules and the models, each once for all Workers.

/** @import { Asset } from "../assets.js" */

/** @type {Map<string, Promise<any>>} */
const loaded = new Map();

/**
 * Remembers what `load` gave, but not a failure, so that the next call tries again.
 * @template T
 * @param {URL} url
 * @param {() => Promise<T>} load
 * @returns {Promise<T>}
 */
function once(url, load) {
  let promise = loaded.get(url.href);
  if (!promise) {
    promise = load().catch((cause) => {
      loaded.delete(url.href);
      throw new Error(`${fileName(url)}: ${cause.message}`, { cause });
    });
    loaded.set(url.href, promise);
  }
  return promise;
}

/** @param {URL} url */
function fileName(url) {
  return (url.protocol.startsWith("http") && url.pathname.split("/").pop()) || "model";
}

/**
 * @param {URL} url
 * @param {string} [integrity]
 */
async function get(url, integrity) {
  // fetch does not tell these causes apart.
  const response = await fetch(url, { integrity }).catch((cause) => {
    if (!navigator.onLine) throw new Error("this computer is offline, and the file has not been fetched before", { cause });
    const causes = integrity ? "it is missing or does not match its checksum, " : "";
    const blockers = `${url.origin === self.origin ? "" : "CORS or "}a Content-Security-Policy (connect-src)`;
    throw new Error(`cannot be loaded: ${causes}${url.origin} is out of reach, or ${blockers} blocks it`, { cause });
  });
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  return response;
}

/**
 * @param {URL} url
 * @param {string} [integrity]
 * @returns {Promise<File>}
 */
export function download(url, integrity) {
  return once(url, async () => new File([await (await get(url, integrity)).blob()], fileName(url)));
}

/**
 * @param {Asset} module
 * @returns {Promise<WebAssembly.Module>}
 */
export function compile({ url, integrity }) {
  return once(url, async () => {
    const response = await get(url, integrity);
    // Browsers cache the machine code only of a streamed module, and stream only the right media type.
    return response.headers.get("Content-Type") === "application/wasm"
      ? WebAssembly.compileStreaming(response)
      : WebAssembly.compile(await response.arrayBuffer());
  });
}
