// Gives core/internal/inference/backend the further Workers that share a page's tiles.

import { read } from "./read.js";

/** @import { Request } from "./queue.js" */

/**
 * @typedef {{ h: number, w: number, c: number, data: Uint8Array<ArrayBuffer> }} Tile A tensor of float32.
 * @typedef {(tile: Tile, done: (reply: Tile | { error: string }) => void) => void} RunTile
 */

export class TileWorkers {
  /** Whether a tile Worker has failed, after which all the Workers are replaced. */
  failed = false;
  #ports;
  /** @type {object} */
  #model = {};

  /** @param {MessagePort[]} ports */
  constructor(ports) {
    this.#ports = ports;
    Object.assign(globalThis, { mistaraTileWorkers: ports.map((port) => this.#runnerOf(port)) });
  }

  /**
   * Has the tile Workers load a request's model, if it has one, while this Worker does so too.
   * @param {Request} request
   */
  follow({ model, modelKey }) {
    if (!model) return;
    this.#model = { op: "tile", model, modelKey };
    for (const port of this.#ports) port.postMessage(this.#model);
  }

  /**
   * @param {MessagePort} port
   * @returns {RunTile}
   */
  #runnerOf(port) {
    return (tile, done) => {
      port.onmessage = ({ data }) => {
        this.failed ||= Boolean(data.error);
        done(data);
      };
      port.postMessage({ ...this.#model, tile }, [tile.data.buffer]);
    };
  }
}

/**
 * Makes this Worker a tile Worker. A request without a tile only loads the model, and gets no answer.
 * @param {MessagePort} port
 * @param {Promise<import("./core.js").Core>} starting
 */
export function serveTiles(port, starting) {
  /** @type {Promise<any>} Once it is rejected it stays so, as the program cannot restart. */
  let last = starting;
  port.onmessage = async ({ data: request }) => {
    last = last.then(async () => (await starting).call({ ...request, read }));
    const reply = await last.catch((error) => ({ error: error.message }));
    if (request.tile) port.postMessage(reply, reply.data ? [reply.data.buffer] : []);
  };
}
