// Go and JavaScript exchange bytes quickly and single values slowly, so points
// and ink cross as bytes. wasm/engine/page.go is the other side.

/** @import { Point, Result } from "../result.js" */

/** @param {Result} result */
export function packResult(result) {
  return {
    ...result,
    producer: result.producer ?? {},
    regions: (result.regions ?? []).map((region) => ({ ...region, polygon: packPoints(region.polygon) })),
    lines: result.lines.map((line) => ({
      ...line,
      baseline: packPoints(line.baseline),
      polygon: packPoints(line.polygon),
      blobLine: packPoints(line.blobLine),
      ink: new Uint8Array(new Int32Array(line.ink ?? []).buffer),
    })),
  };
}

/**
 * @param {ReturnType<typeof packResult>} packed
 * @returns {Result}
 */
export function unpackResult(packed) {
  return {
    ...packed,
    regions: packed.regions.map((region) => ({ ...region, polygon: unpackPoints(region.polygon) })),
    lines: packed.lines.map((line) => ({
      ...line,
      baseline: unpackPoints(line.baseline),
      polygon: unpackPoints(line.polygon),
      blobLine: unpackPoints(line.blobLine),
      ink: new Int32Array(line.ink.buffer),
    })),
  };
}

/** @param {Point[]} points */
function packPoints(points = []) {
  const numbers = new Float64Array(2 * points.length);
  points.forEach(([x, y], i) => {
    if (!Number.isFinite(x) || !Number.isFinite(y)) throw new TypeError(`[${x}, ${y}] is not a point`);
    numbers[2 * i] = x;
    numbers[2 * i + 1] = y;
  });
  return new Uint8Array(numbers.buffer);
}

/**
 * @param {Uint8Array} bytes
 * @returns {Point[]}
 */
function unpackPoints(bytes) {
  const numbers = new Float64Array(bytes.buffer);
  return Array.from({ length: numbers.length / 2 }, (_, i) => [numbers[2 * i], numbers[2 * i + 1]]);
}
