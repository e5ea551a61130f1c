// Colours each line's ink in a tile of the picture.

/** @import { Area } from "./pyramid.js" */

/** @typedef {{ ink: Int32Array, colour: number }} Ink That of one line. */

/**
 * A pixel takes a line's colour by the share of it that the line's ink covers.
 * @param {{ data: Uint8ClampedArray, width: number, height: number }} pixels
 * @param {Area} area What they show of the page.
 * @param {Ink[]} lines
 */
export function tint({ data, width, height }, [left, top, right, bottom], lines) {
  const [scaleX, scaleY] = [width / (right - left), height / (bottom - top)];
  const covered = new Float32Array(width * height);
  const owner = new Int32Array(width * height);
  lines.forEach(({ ink, colour }) => {
    for (let run = 0; run < ink.length && ink[run] < bottom; run += 3) {
      if (ink[run] + 1 <= top) continue;
      const y0 = Math.max(0, (ink[run] - top) * scaleY);
      const y1 = Math.min(height, (ink[run] + 1 - top) * scaleY);
      const x0 = Math.max(0, (ink[run + 1] - left) * scaleX);
      const x1 = Math.min(width, (ink[run + 2] - left) * scaleX);
      for (let y = Math.floor(y0); y < y1; y++) {
        const share = Math.min(y + 1, y1) - Math.max(y, y0);
        for (let x = Math.floor(x0); x < x1; x++) {
          covered[y * width + x] += share * (Math.min(x + 1, x1) - Math.max(x, x0));
          owner[y * width + x] = colour;
        }
      }
    }
  });
  for (let pixel = 0; pixel < covered.length; pixel++) {
    const share = Math.min(1, covered[pixel]);
    for (let channel = 0; share > 0 && channel < 3; channel++) {
      const at = 4 * pixel + channel;
      data[at] += share * (((owner[pixel] >> (16 - 8 * channel)) & 255) - data[at]);
    }
  }
}
