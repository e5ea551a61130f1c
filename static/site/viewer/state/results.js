// What the viewer asks of a result.

/** @import { Line, Point, Region, Result } from "../../result.js" */
/** @import { Area } from "../picture/pyramid.js" */
/** @import { PageEntry } from "./page-list.js" */

/**
 * A doubtful line is one that is more likely to need a correction than not.
 * @param {Line | Region} line
 */
export const isDoubtful = (line) => "confidence" in line && line.confidence < 0.5;

/**
 * @param {Point[]} points
 * @returns {Area}
 */
export function boundsOf(points) {
  return points.reduce(
    ([left, top, right, bottom], [x, y]) => [Math.min(left, x), Math.min(top, y), Math.max(right, x), Math.max(bottom, y)],
    /** @type {Area} */ ([Infinity, Infinity, -Infinity, -Infinity]),
  );
}

/**
 * A line's baseline, or a stand-in if it has only a polygon.
 * @param {Line} line
 * @returns {Point[]}
 */
export function baselineOf({ baseline, polygon }) {
  if (baseline.length > 1) return baseline;
  const [left, top, right, bottom] = boundsOf([...polygon, ...baseline]);
  const y = bottom - (bottom - top) / 4;
  return [[left, y], [right, y]];
}

/**
 * The lines as a host gets them: in pixels of the full-size picture, which for IIIF is larger than the copy that was read.
 * @param {PageEntry} entry
 * @param {Result} result
 */
export function atFullSize({ fullSize }, result) {
  const [width, height] = fullSize ?? [result.width, result.height];
  /** @type {(points: Point[]) => Point[]} */
  const scale = (points) => points.map(([x, y]) => [(x * width) / result.width, (y * height) / result.height]);
  const lines = result.lines.map(({ id, baseline, polygon, confidence, text }) => ({ id, baseline: scale(baseline), polygon: scale(polygon), confidence, text }));
  return { width, height, lines };
}

/**
 * The x, y, width and height that a line covers on its page's canvas.
 * @param {PageEntry} entry
 * @param {Result} result
 * @param {Line} line
 */
export function placeOnCanvas({ canvas }, result, line) {
  const [x, y, width, height] = canvas?.place ?? [0, 0, canvas?.width || result.width, canvas?.height || result.height];
  const [left, top, right, bottom] = boundsOf([...line.polygon, ...line.baseline]);
  const [scaleX, scaleY] = [width / result.width, height / result.height];
  return [x + left * scaleX, y + top * scaleY, (right - left) * scaleX, (bottom - top) * scaleY].map(Math.round);
}

/**
 * The line that best matches a place on the canvas.
 * @param {PageEntry} entry
 * @param {Result} result
 * @param {number[]} place
 */
export function lineAtPlace(entry, result, [x, y, width, height]) {
  let [best, maxShare] = [/** @type {Line | undefined} */ (undefined), 0];
  for (const line of result.lines) {
    const [left, top, across, down] = placeOnCanvas(entry, result, line);
    const common = Math.max(0, Math.min(x + width, left + across) - Math.max(x, left)) * Math.max(0, Math.min(y + height, top + down) - Math.max(y, top));
    const share = common / (width * height + across * down - common);
    if (share > maxShare) [best, maxShare] = [line, share];
  }
  return best;
}
