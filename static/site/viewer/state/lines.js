// What the viewer knows about results: how lines are marked, and how a result follows an edit or a change of size.

/** @import { Line, Point, Result } from "../../result.js" */
/** @import { EditedLine } from "../canvas.js" */

// Neighbours differ in hue and in lightness, and all are legible as ink on parchment.
const palette = [0x1769d2, 0xd13d2a, 0x0f8a6a, 0x8e44c9, 0xb07800];

/**
 * @param {number} index A line's place in the reading order.
 * @returns {number} 0xRRGGBB
 */
export const colourOf = (index) => palette[index % palette.length];

/**
 * A doubtful line is one that is more likely to need a correction than not.
 * @param {Line} line
 */
export const isDoubtful = (line) => line.confidence < 0.5;

/**
 * The result with the canvas's edited lines. Those that changed keep their old polygons until they are cut again.
 * @param {Result} result
 * @param {EditedLine[]} edited
 * @returns {Result}
 */
export function withEdit(result, edited) {
  const old = new Map(result.lines.map((line) => [line.id, line]));
  const lines = edited.map((line) => {
    const before = old.get(line.id);
    if (before && String(before.baseline) === String(line.baseline)) return { ...before, ...line };
    return { polygon: [], ink: new Int32Array(), ...before, ...line, blobLine: [], confidence: 1 };
  });
  // Regions with lines take each other's places, in the order of their lines. The others stay where they are.
  const regions = new Map(result.regions.map((region) => [region.id, region]));
  const used = new Set(lines.map((line) => line.region).filter((id) => regions.has(id)));
  const inOrder = [...used];
  return { ...result, lines, regions: result.regions.map((region) => (used.has(region.id) && regions.get(inOrder.shift() ?? "")) || region) };
}

/**
 * The result with every point scaled and moved. Ink does not survive that.
 * @param {Result} result
 * @param {number[]} place The x, y, width and height that the old picture comes to fill.
 * @param {number[]} [size] Of the new picture, if that is more than the place.
 * @returns {Result}
 */
export function placed(result, [left, top, width, height], size = [width, height]) {
  if (String([left, top, width, height, size]) === String([0, 0, result.width, result.height, result.width, result.height])) return result;
  const [scaleX, scaleY] = [width / (result.width || width), height / (result.height || height)];
  /** @type {(points: Point[]) => Point[]} */
  const map = (points) => points.map(([x, y]) => [left + x * scaleX, top + y * scaleY]);
  return {
    ...result,
    width: size[0],
    height: size[1],
    regions: result.regions.map((region) => ({ ...region, polygon: map(region.polygon) })),
    lines: result.lines.map((line) => ({
      ...line,
      baseline: map(line.baseline),
      polygon: map(line.polygon),
      blobLine: map(line.blobLine),
      ink: new Int32Array(),
    })),
  };
}
