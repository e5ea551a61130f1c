// Keeps the canvas supplied with the tiles that are in view.

import { tint } from "./ink.js";
import { levelFor, overlap, scaled, shifted, tilesOf } from "./pyramid.js";

/** @import { Canvas, View } from "../canvas.js" */
/** @import { Ink } from "./ink.js" */
/** @import { Picture } from "./pictures.js" */
/** @import { Area, Tile } from "./pyramid.js" */

const spareTiles = 48; // kept beyond those in view, at 1 MB each
const maxLoading = 4;

let lastId = 0;

/**
 * Multiplies pixels by an area of a picture.
 * @param {ImageData} pixels
 * @param {Area} area
 * @param {ImageBitmap} colours
 */
function multiply(pixels, [left, top, right, bottom], colours) {
  const { width, height } = pixels;
  const context = /** @type {OffscreenCanvasRenderingContext2D} */ (new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true }));
  context.putImageData(pixels, 0, 0);
  context.globalCompositeOperation = "multiply";
  context.scale(width / (right - left), height / (bottom - top));
  context.drawImage(colours, -left, -top);
  pixels.data.set(context.getImageData(0, 0, width, height).data);
}

export class Tiles {
  /**
   * What the canvas holds, the most recently seen last.
   * @type {Map<string, { id: number, tile: Tile, ink: Ink[] | undefined, overlay: ImageBitmap | undefined }>}
   */
  #held = new Map();
  /** @type {Set<string>} */ #loading = new Set();
  /** @type {Set<string>} */ #failed = new Set();
  /** @type {Tile[]} */ #wanted = [];
  /** @type {Area} */ #seen = [0, 0, 0, 0];
  /** @type {Ink[] | undefined} */ #ink;
  /** @type {ImageBitmap | undefined} */ #overlay;
  #shown = "";
  #closed = false;
  #picture;
  #canvas;
  #place;
  #overview;
  #report;

  /**
   * @param {Picture} picture
   * @param {Canvas} canvas
   * @param {(error: Error) => void} report Hears of the first tile that fails.
   * @param {Area} [place] That the picture fills, if it is not the page but one that faces it.
   */
  constructor(picture, canvas, report, place = [0, 0, picture.width, picture.height]) {
    this.#picture = picture;
    this.#canvas = canvas;
    this.#place = place;
    this.#report = report;
    const { pyramid } = picture;
    this.#overview = tilesOf(pyramid, pyramid.levels[pyramid.levels.length - 1], [0, 0, Infinity, Infinity]);
    this.#update();
  }

  /** Whether every tile in view has come, or failed. */
  get settled() {
    return this.#wanted.length > 0 && this.#loading.size === 0;
  }

  /** @param {View} view */
  setView({ area, scale, moving }) {
    const [{ pyramid }, [left, top, right, bottom]] = [this.#picture, this.#place];
    const [width, height] = [right - left, bottom - top];
    const seen = (this.#seen = scaled(shifted(area, -left, -top), pyramid.width / width, pyramid.height / height));
    // Levels that a glide only passes through are not worth fetching.
    const level = levelFor(pyramid, ((scale * devicePixelRatio * width) / pyramid.width) * (moving ? 0.6 : 1));
    /** @param {Tile} tile */
    const offCentre = ({ area }) => Math.hypot(area[0] + area[2] - seen[0] - seen[2], area[1] + area[3] - seen[1] - seen[3]);
    this.#wanted = tilesOf(pyramid, level, seen).sort((a, b) => offCentre(a) - offCentre(b));
    this.#update();
  }

  /** @param {Ink[] | undefined} lines Whose ink is to be coloured. */
  colour(lines) {
    this.#ink = lines;
    this.#update();
  }

  /** @param {ImageBitmap | undefined} colours That cover the page, and are multiplied with it. */
  overlay(colours) {
    if (colours === this.#overlay) return;
    this.#overlay = colours;
    this.#update();
  }

  /** Asks again for the tiles that failed. */
  retry() {
    this.#failed.clear();
    this.#update();
  }

  close() {
    this.#canvas.showTiles(this, []);
    this.#closed = true;
    for (const { id } of this.#held.values()) this.#canvas.stage?.dropTile(id);
  }

  #update() {
    if (this.#closed) return;
    const needed = [...this.#overview, ...this.#wanted];
    for (const tile of needed) {
      const held = this.#held.get(tile.key);
      if (held && this.#held.delete(tile.key)) this.#held.set(tile.key, held);
      const fresh = held && held.ink === this.#ink && held.overlay === this.#overlay;
      if (!fresh && this.#loading.size < maxLoading && !this.#loading.has(tile.key) && !this.#failed.has(tile.key)) this.#load(tile);
    }
    for (const [key, { id }] of this.#held) {
      if (this.#held.size <= needed.length + spareTiles) break;
      this.#held.delete(key);
      this.#canvas.stage?.dropTile(id);
    }
    this.#show();
  }

  /** Shows the wanted tiles, over whatever can stand in for those still to come. */
  #show() {
    const factor = this.#wanted[0]?.factor ?? 0;
    const ready = this.#wanted.flatMap(({ key }) => this.#held.get(key) ?? []);
    const placeholders = [...this.#held.values()]
      .filter(({ tile }) => tile.factor !== factor && tile.factor >= factor / 2 && overlap(tile.area, this.#seen))
      .sort((a, b) => b.tile.factor - a.tile.factor);
    const shown = ready.length < this.#wanted.length ? [...placeholders, ...ready] : ready;
    const ids = shown.map(({ id }) => id).sort().join();
    if (ids === this.#shown) return; // or each frame would ask for another
    this.#shown = ids;
    this.#canvas.showTiles(this, shown.map(({ id, tile }) => [id, ...this.#onPage(tile)]));
  }

  /** @param {Tile} tile */
  #onPage({ area }) {
    const [{ pyramid }, [left, top, right, bottom]] = [this.#picture, this.#place];
    return shifted(scaled(area, (right - left) / pyramid.width, (bottom - top) / pyramid.height), left, top);
  }

  /** @param {Tile} tile */
  async #load(tile) {
    this.#loading.add(tile.key);
    try {
      const pixels = await this.#picture.pixels(tile);
      if (this.#closed) return;
      if (this.#ink) tint(pixels, this.#onPage(tile), this.#ink);
      if (this.#overlay) {
        const { width, height } = this.#picture.pyramid;
        multiply(pixels, scaled(tile.area, this.#overlay.width / width, this.#overlay.height / height), this.#overlay);
      }
      const id = this.#held.get(tile.key)?.id ?? ++lastId;
      this.#held.set(tile.key, { id, tile, ink: this.#ink, overlay: this.#overlay });
      this.#canvas.stage?.putTile(id, pixels);
    } catch (error) {
      if (this.#failed.size === 0 && !this.#closed) this.#report(/** @type {Error} */ (error));
      this.#failed.add(tile.key);
    }
    this.#loading.delete(tile.key);
    this.#update();
  }
}
