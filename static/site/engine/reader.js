// Parses IIIF documents and files of lines, in a Worker with the small module wasm/reader.

import * as assets from "../assets.js";
import { Queue } from "./queue.js";

/** @import { Direction, Result } from "../result.js" */

// These are the JSON of the Go package core/iiif.

/**
 * @typedef {object} Canvas
 * @property {string} id
 * @property {string} label
 * @property {string} name For files, without an extension.
 * @property {number} width
 * @property {number} height
 * @property {boolean} [nonPaged]
 * @property {string} [image]
 * @property {string} [service] The address of its info.json.
 * @property {number[]} [place] The x, y, width and height that the image fills, if not the whole canvas.
 * @property {{ format: string, address?: string, data?: object }[]} [lines] The best first.
 */

/**
 * @typedef {object} Manifest
 * @property {string} label
 * @property {string} credit
 * @property {Direction} direction
 * @property {boolean} paged
 * @property {number} start
 * @property {Canvas[]} canvases
 * @property {{ label: string, depth: number, canvas: number }[] | null} contents
 */

/**
 * @typedef {{ label: string, members: { id: string, label: string }[] | null }} Collection
 * @typedef {{ base: string, width: number, height: number, levels: { factor: number, tileWidth: number, tileHeight: number }[] | null }} Service
 * @typedef {{ width: number, height: number, parts: { x: number, y: number, width: number, height: number, address: string }[] }} Copy
 * @typedef {{ manifest: string, canvas?: string, place?: number[] }} ContentState
 */

export class Reader {
  #queue = new Queue(assets.reader);

  /**
   * @param {Blob} file
   * @param {string} address Where it came from.
   * @param {readonly string[]} languages For labels, the favourite first.
   * @returns {Promise<{ manifest?: Manifest, collection?: Collection, service?: Service }>}
   */
  iiif(file, address, languages) {
    return this.#queue.run({ op: "iiif", file, name: address, languages });
  }

  /**
   * @param {Blob} file An info.json.
   * @param {string} address
   * @returns {Promise<Service>}
   */
  async service(file, address) {
    return (await this.#queue.run({ op: "service", file, name: address })).service;
  }

  /**
   * @param {Service} service
   * @param {{ area: number[], width: number, height: number }} tile
   * @returns {Promise<string>}
   */
  async tileAddress(service, { area, width, height }) {
    return (await this.#queue.run({ op: "tile", service, part: { area, width, height }, name: service.base })).address;
  }

  /**
   * Ways to fetch the whole image. Each is for when the server refuses those before it.
   * @param {Service} service
   * @param {number} side The longest that the copy should be.
   * @returns {Promise<Copy[]>}
   */
  async copies(service, side) {
    return (await this.#queue.run({ op: "copies", service, side, name: service.base })).copies;
  }

  /**
   * @param {string} text The value of an iiif-content parameter.
   * @returns {Promise<ContentState>}
   */
  async contentState(text) {
    return (await this.#queue.run({ op: "contentState", text, name: "iiif-content" })).state;
  }

  /**
   * Reads a file of lines.
   * @param {Blob} file
   * @param {{ name: string, sizes?: number[][], canvas?: object, optional?: boolean, textOnly?: boolean }} options
   *   The lines are scaled to each of `sizes` in turn. If they are `optional`, a file of another kind is no error.
   * @returns {Promise<Result | undefined>}
   */
  async lines(file, options) {
    return (await this.#queue.run({ op: "read", file, ...options })).result;
  }

  close() {
    this.#queue.close();
  }
}
