// Draws one line of the page as if it had been written straight.

import { baselineOf, boundsOf } from "../state/results.js";
import { levelFor, scaled, tilesOf } from "./pyramid.js";

/** @import { Line, Point } from "../../result.js" */
/** @import { Picture } from "./pictures.js" */
/** @import { Area, Tile } from "./pyramid.js" */

const slice = 6; // pixels of the strip that are turned as one
const maxSide = 4000;
const keptTiles = 12;

/** @type {WeakMap<Picture, Map<string, Promise<ImageData>>>} */
const recent = new WeakMap();

/**
 * @param {Picture} picture
 * @param {Line} line
 * @param {number} maxWidth In device pixels.
 * @param {number} maxHeight
 */
export async function straighten(picture, line, maxWidth, maxHeight) {
  const baseline = new MeasuredLine(baselineOf(line));
  const heights = line.polygon.map((point) => baseline.heightOf(point));
  const above = 1.1 * heights.reduce((a, b) => Math.max(a, b), 8);
  const below = 1.1 * heights.reduce((a, b) => Math.max(a, -b), above / 4);
  const margin = above / 4;
  const length = baseline.length + 2 * margin;
  const scale = Math.min(maxHeight / (above + below), maxWidth / length);

  const reach = Math.max(above, below);
  const [left, top, right, bottom] = boundsOf(baseline.points);
  /** @type {Area} */
  const area = [left - reach, top - reach, right + reach, bottom + reach];
  const source = await crop(picture, area, Math.min(scale, maxSide / Math.max(area[2] - area[0], area[3] - area[1])));

  const context = newContext(length * scale, (above + below) * scale);
  for (let x = 0; x < context.canvas.width; x += slice) {
    const along = (x + slice / 2) / scale - margin;
    const [[px, py], [ax, ay], [bx, by]] = [along, along - above, along + above].map((at) => baseline.at(at));
    context.save();
    context.beginPath();
    context.rect(x, 0, slice, context.canvas.height);
    context.clip();
    context.translate(x + slice / 2, above * scale);
    context.rotate(-Math.atan2(by - ay, bx - ax));
    context.scale(scale, scale);
    context.drawImage(source, area[0] - px, area[1] - py, area[2] - area[0], area[3] - area[1]);
    context.restore();
  }
  return context.canvas;
}

/** A baseline, measured along its length. */
export class MeasuredLine {
  /** @param {Point[]} points Two or more. */
  constructor(points) {
    this.points = points;
    this.pieces = points.slice(1).map(([x, y], i) => {
      const [dx, dy] = [x - points[i][0], y - points[i][1]];
      const length = Math.hypot(dx, dy) || 1e-9;
      return { from: points[i], dx: dx / length, dy: dy / length, length };
    });
    this.length = this.pieces.reduce((sum, { length }) => sum + length, 0);
  }

  /**
   * @param {number} distance From the start. Beyond its ends the baseline runs straight on.
   * @returns {Point}
   */
  at(distance) {
    let i = 0;
    for (; i < this.pieces.length - 1 && distance > this.pieces[i].length; i++) distance -= this.pieces[i].length;
    const { from, dx, dy } = this.pieces[i];
    return [from[0] + dx * distance, from[1] + dy * distance];
  }

  /**
   * How far a point lies on the letters' side of the nearest piece.
   * @param {Point} point
   */
  heightOf([x, y]) {
    let [minDistance, height] = [Infinity, 0];
    for (const { from, dx, dy, length } of this.pieces) {
      const along = (x - from[0]) * dx + (y - from[1]) * dy;
      const up = (x - from[0]) * dy - (y - from[1]) * dx;
      const distance = Math.hypot(up, Math.max(0, -along, along - length));
      if (distance < minDistance) [minDistance, height] = [distance, up];
    }
    return height;
  }
}

/**
 * @param {Picture} picture
 * @param {Area} area Of the page.
 * @param {number} scale
 */
async function crop(picture, area, scale) {
  const { pyramid } = picture;
  const [toFullX, toFullY] = [pyramid.width / picture.width, pyramid.height / picture.height];
  const level = levelFor(pyramid, scale / toFullX);
  const full = scaled(area, toFullX, toFullY);
  const context = newContext((full[2] - full[0]) / level.factor, (full[3] - full[1]) / level.factor);
  await Promise.all(
    tilesOf(pyramid, level, full).map(async (tile) => {
      const [x, y] = [0, 1].map((axis) => tile.area[axis] / level.factor - Math.round(full[axis] / level.factor));
      context.putImageData(await pixelsOf(picture, tile), x, y);
    }),
  );
  return context.canvas;
}

/**
 * Neighbouring lines lie in the same tiles, so the last few are kept.
 * @param {Picture} picture
 * @param {Tile} tile
 */
function pixelsOf(picture, tile) {
  const kept = recent.get(picture) ?? new Map();
  const pixels = kept.get(tile.key) ?? picture.pixels(tile);
  recent.set(picture, kept.set(tile.key, pixels));
  pixels.catch(() => kept.delete(tile.key));
  if (kept.size > keptTiles) kept.delete([...kept.keys()][0]);
  return pixels;
}

/**
 * @param {number} width
 * @param {number} height
 */
function newContext(width, height) {
  const canvas = Object.assign(document.createElement("canvas"), { width: Math.ceil(width), height: Math.ceil(height) });
  return /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", { willReadFrequently: true }));
}
