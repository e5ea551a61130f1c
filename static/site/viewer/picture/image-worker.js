// Calls the operations of worker.js.

/** @typedef {typeof import("./worker.js").operations} Operations */

export class ImageWorker {
  /** @type {Worker | undefined} */
  #worker;
  /** @type {Map<number, { resolve(value: any): void, reject(error: Error): void }>} */
  #calls = new Map();
  #lastCall = 0;

  /**
   * @template {keyof Operations} Name
   * @param {Name} name
   * @param {Parameters<Operations[Name]>} args
   * @returns {Promise<Awaited<ReturnType<Operations[Name]>>>}
   */
  run(name, ...args) {
    return new Promise((resolve, reject) => {
      const call = ++this.#lastCall;
      this.#calls.set(call, { resolve, reject });
      (this.#worker ??= this.#start()).postMessage({ call, name, args });
    });
  }

  #start() {
    const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    worker.onmessage = ({ data: { call, value, error } }) => {
      if (error === undefined) this.#calls.get(call)?.resolve(value);
      else this.#calls.get(call)?.reject(new Error(error));
      this.#calls.delete(call);
    };
    worker.onerror = () => {
      for (const { reject } of this.#calls.values()) reject(new Error("the Worker that reads pictures did not start"));
      this.#calls.clear();
      this.#worker = undefined;
    };
    return worker;
  }
}
