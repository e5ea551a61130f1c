// Runs requests one at a time in a Worker. Go cannot be interrupted there
// without shared memory, so a cancel ends the Worker and the next request
// starts another from the module that is already compiled.

import { compile } from "./download.js";

/** @import { Asset } from "../assets.js" */
/** @import { Command, Result } from "../result.js" */
/** @import { Control } from "./engine.js" */

/**
 * A call of wasm/engine or wasm/reader.
 * @typedef {{ op: string, name?: string, result?: Result, before?: Result, commands?: Command[], [field: string]: unknown }} Request
 */

/**
 * @typedef {object} Job
 * @property {Promise<Request>} request
 * @property {string} [name] The request's file, once the Worker has it.
 * @property {Control["onProgress"]} onProgress
 * @property {(value: any) => void} resolve
 * @property {(reason: unknown) => void} reject
 */

export class Queue {
  /** @type {Job[]} The first is running. */
  #jobs = [];
  /** @type {Worker[]} The first takes the requests, and the others are its tile Workers. */
  #workers = [];
  #module;
  #size;
  #memoryLimit;
  #closed = false;

  /**
   * @param {Asset} module
   * @param {number} [size] How many Workers to start.
   * @param {number} [memoryLimit] A WebAssembly memory never shrinks, so a Worker that has grown beyond this many bytes is replaced.
   */
  constructor(module, size = 1, memoryLimit = 1 << 30) {
    this.#memoryLimit = memoryLimit;
    this.#module = module;
    this.#size = size;
  }

  /**
   * @param {Request | Promise<Request>} request
   * @param {Control} [control]
   * @returns {Promise<any>}
   */
  run(request, { signal, onProgress } = {}) {
    const pending = Promise.resolve(request);
    pending.catch(() => {}); // Reported in its turn.
    let abort = () => {};
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      if (this.#closed) throw closedError();
      const job = { request: pending, onProgress, resolve, reject };
      abort = () => this.#abandon(job, signal?.reason);
      signal?.addEventListener("abort", abort);
      if (this.#jobs.push(job) === 1) this.#start(job);
    }).finally(() => signal?.removeEventListener("abort", abort));
  }

  close() {
    this.#closed = true;
    this.#stopWorkers();
    for (const job of this.#jobs.splice(0)) job.reject(closedError());
  }

  /** @param {Job} job */
  async #start(job) {
    try {
      const [request, module] = await Promise.all([job.request, compile(this.#module)]);
      if (job !== this.#jobs[0]) return;
      if (this.#workers.length === 0) this.#startWorkers(module);
      this.#workers[0].postMessage({ request });
      job.name = request.name ?? "";
    } catch (error) {
      this.#abandon(job, error);
    }
  }

  /** @param {WebAssembly.Module} module */
  #startWorkers(module) {
    this.#workers = Array.from({ length: this.#size }, newWorker);
    const [first, ...others] = this.#workers;
    const tileWorkers = others.map((worker) => {
      const { port1, port2 } = new MessageChannel();
      worker.postMessage({ module, serve: port2 }, [port2]);
      return port1;
    });
    first.postMessage({ module, tileWorkers }, tileWorkers);
    first.onmessage = ({ data }) => {
      const job = this.#jobs[0];
      if (data.progress) return job?.onProgress?.(data.progress);
      if (data.crashed || data.memory > this.#memoryLimit) this.#stopWorkers();
      if (!job) return;
      if (data.error) job.reject(new Error(data.error));
      else job.resolve(data.reply);
      this.#remove(job);
    };
    for (const worker of this.#workers) worker.onerror = (event) => this.#fail(event);
  }

  /** @param {ErrorEvent} event */
  #fail(event) {
    event.preventDefault();
    const job = this.#jobs[0];
    const cause = event.message ?? "its script is missing, or a Content-Security-Policy (worker-src) blocks it";
    this.#stopWorkers();
    if (job) this.#abandon(job, new Error(`${job.name || "mistara"}: the Worker failed: ${cause}`));
  }

  #stopWorkers() {
    for (const worker of this.#workers.splice(0)) {
      worker.onmessage = worker.onerror = null;
      worker.terminate();
    }
  }

  /**
   * @param {Job} job
   * @param {unknown} reason
   */
  #abandon(job, reason) {
    if (job === this.#jobs[0] && job.name !== undefined) this.#stopWorkers();
    job.reject(reason);
    this.#remove(job);
  }

  /** @param {Job} job */
  #remove(job) {
    const place = this.#jobs.indexOf(job);
    if (place >= 0) this.#jobs.splice(place, 1);
    if (place === 0 && this.#jobs.length > 0) this.#start(this.#jobs[0]);
  }
}

function closedError() {
  return new DOMException("the segmenter is closed", "AbortError");
}

/** @type {string | undefined} */
let importer;

function newWorker() {
  const here = new URL(import.meta.url);
  // Bundlers recognise exactly this form.
  if (here.origin === self.origin) return new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
  // A Worker's script must have the page's origin, but may import from another.
  const script = `import ${JSON.stringify(new URL("./worker.js", here))};`;
  importer ??= URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
  return new Worker(importer, { type: "module" });
}
