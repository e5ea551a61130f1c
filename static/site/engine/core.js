// Starts wasm/engine or wasm/reader, and turns its exit into an error.

import "../wasm_exec.js";
import { simdImports } from "./simd.js";

/**
 * @typedef {object} Core
 * @property {(request: object) => Promise<any>} call Rejects only if the program has exited.
 * @property {WebAssembly.Memory} memory
 */

/**
 * @param {WebAssembly.Module} module
 * @returns {Promise<Core>}
 */
export async function startCore(module) {
  const scope = /** @type {any} */ (globalThis);
  const go = new Go();
  /** @type {WebAssembly.Instance} */
  const instance = await WebAssembly.instantiate(module, { ...go.importObject, simd: simdImports(() => memory) });
  const memory = /** @type {WebAssembly.Memory} */ (instance.exports.mem);

  // Go's runtime prints the cause before it exits.
  let printed = "";
  const print = scope.fs.writeSync;
  scope.fs.writeSync = (/** @type {number} */ fd, /** @type {Uint8Array} */ bytes) => {
    if (printed.length < 2000) printed += new TextDecoder().decode(bytes);
    return print(fd, bytes);
  };
  /** @type {(error: Error) => void} */
  let fail = () => {};
  go.exit = () => fail(new Error(exitCause(printed)));

  void go.run(instance); // Returns to us once main has set mistaraEngine.
  return {
    memory,
    call: (request) =>
      new Promise((resolve, reject) => {
        printed = "";
        fail = reject;
        scope.mistaraEngine(request, resolve);
      }),
  };
}

/** @param {string} printed */
function exitCause(printed) {
  if (printed.includes("out of memory")) return "out of memory: use a smaller scan, or the command line";
  return `the engine stopped: ${printed.match(/(?:panic|fatal error): (.*)/)?.[1] ?? "no reason given"}`;
}
