// Decodes and cuts pictures, so that a 50-megapixel scan never stalls the page.

/** @import { Area, Tile } from "./pyramid.js" */

/**
 * The open pictures, each at full size and then halved as often as has been needed.
 * @type {Map<number, ImageBitmap[]>}
 */
const pictures = new Map();

/**
 * A white canvas, which shows through a transparent picture.
 * @param {number} width
 * @param {number} height
 */
function whiteCanvas(width, height) {
  const context = new OffscreenCanvas(width, height).getContext("2d", { alpha: false, willReadFrequently: true });
  if (!context) throw new Error("the browser has too little memory for this picture");
  context.fillStyle = "white";
  context.fillRect(0, 0, width, height);
  return context;
}

/**
 * @param {ImageBitmap} bitmap
 * @param {number} width
 * @param {number} height
 * @param {ImageSmoothingQuality} [quality]
 */
function resized(bitmap, width, height, quality = "low") {
  const context = whiteCanvas(width, height);
  context.imageSmoothingQuality = quality;
  context.drawImage(bitmap, 0, 0, width, height);
  return context;
}

/**
 * @template T
 * @param {Blob} file
 * @param {(bitmap: ImageBitmap) => T} use
 */
async function decoded(file, use) {
  const bitmap = await createImageBitmap(file);
  try {
    return use(bitmap);
  } finally {
    bitmap.close();
  }
}

export const operations = {
  /**
   * @param {number} id
   * @param {Blob} file
   */
  async open(id, file) {
    const bitmap = await createImageBitmap(file);
    pictures.set(id, [bitmap]);
    return { width: bitmap.width, height: bitmap.height };
  },

  /** @param {Blob} file */
  size: (file) => decoded(file, ({ width, height }) => ({ width, height })),

  /** @param {number} id */
  async close(id) {
    pictures.get(id)?.forEach((bitmap) => bitmap.close());
    pictures.delete(id);
  },

  /**
   * @param {number} id
   * @param {Tile} tile
   */
  async cut(id, { factor, area, width, height }) {
    const levels = pictures.get(id);
    if (!levels) throw new Error("the picture is closed");
    const level = Math.log2(factor);
    while (levels.length <= level) {
      const finer = levels[levels.length - 1];
      levels.push(resized(finer, Math.ceil(finer.width / 2), Math.ceil(finer.height / 2)).canvas.transferToImageBitmap());
    }
    const context = whiteCanvas(width, height);
    context.drawImage(levels[level], -area[0] / factor, -area[1] / factor);
    return context.getImageData(0, 0, width, height);
  },

  /**
   * @param {Blob} file
   * @param {number} width
   * @param {number} height
   */
  pixels: (file, width, height) => decoded(file, (bitmap) => resized(bitmap, width, height).getImageData(0, 0, width, height)),

  /**
   * @param {Blob} file
   * @param {number} side The longest that the copy may be.
   * @param {string} type
   */
  convert: (file, side, type) =>
    decoded(file, (bitmap) => {
      const scale = Math.min(1, side / Math.max(bitmap.width, bitmap.height));
      const context = resized(bitmap, Math.ceil(bitmap.width * scale), Math.ceil(bitmap.height * scale), "high");
      return context.canvas.convertToBlob({ type, quality: 0.8 });
    }),

  /**
   * Joins tiles into one picture. A single part of the right size is returned as it is.
   * @param {{ file: Blob, area: Area }[]} parts
   * @param {number} width
   * @param {number} height
   */
  async stitch(parts, width, height) {
    if (parts.length === 1 && (await decoded(parts[0].file, (b) => b.width === width && b.height === height))) return parts[0].file;
    const context = whiteCanvas(width, height);
    for (const { file, area } of parts) {
      const [left, top, right, bottom] = area.map(Math.round);
      await decoded(file, (bitmap) => context.drawImage(bitmap, left, top, right - left, bottom - top));
    }
    return context.canvas.convertToBlob({ type: "image/jpeg", quality: 0.95 });
  },
};

addEventListener("message", async ({ data: { call, name, args } }) => {
  try {
    const value = await /** @type {any} */ (operations)[name](...args);
    postMessage({ call, value }, { transfer: value instanceof ImageData ? [value.data.buffer] : [] });
  } catch (error) {
    postMessage({ call, error: /** @type {Error} */ (error).message });
  }
});
