// Reads the info.json of the IIIF Image API, versions 2 and 3, and forms requests.

import { halvings, tilesOf } from "../picture/pyramid.js";
import { list, resolve } from "./manifest.js";

/** @import { Level, Pyramid, Tile } from "../picture/pyramid.js" */

/** Lines are found in a copy no longer than this, which spares the library's server and the reader's time. */
const workingSide = 4200;
const maxSide = 500_000;
const maxWorkingArea = 100e6;

/** @param {any} json */
export const isImageService = (json) =>
  json?.protocol === "http://iiif.io/api/image" || list(json?.["@context"]).some((c) => /api\/image\//.test(String(c)));

export class ImageService {
  /**
   * The image's tiles. It has no levels if the server gives whole images only.
   * @type {Pyramid}
   */
  pyramid;
  #base;
  #version;
  #anySize;
  #format;
  #limits;
  #sizes;

  /**
   * @param {any} info
   * @param {string} address Of the info.json.
   */
  constructor(info, address) {
    const [width, height] = [info?.width, info?.height].map(whole);
    if (!width || !height) throw new Error("not the description of a IIIF image: it gives no size");
    if (Math.max(width, height) > maxSide) throw new Error(`the image is more than ${maxSide} pixels long`);
    const context = list(info["@context"]).join();
    if (/image\/1|image-api\/1/.test(context)) throw new Error("version 1 of the IIIF Image API is not supported");

    // Many servers behind TLS still call themselves http:, which a secure page may not fetch.
    const here = address.replace(/\/info\.json(\?.*)?$/, "");
    const base = resolve(info, address)?.replace(/\/$/, "") ?? here;
    this.#base = base.replace(/^http:/, "https:") === here ? here : base;
    this.#version = /image\/3/.test(context) || info.type === "ImageService3" ? 3 : 2;

    const profile = list(info.profile);
    const details = Object.assign({}, ...profile.filter((item) => typeof item === "object"), info);
    const features = [details.supports, details.extraFeatures].flatMap(list);
    this.#anySize =
      profile.some((item) => typeof item === "string" && /level[1-9]/.test(item)) ||
      (features.includes("regionByPx") && features.includes(this.#version === 3 ? "sizeByWh" : "sizeByW"));
    const preferred = list(info.preferredFormats).find((format) => ["jpg", "png", "webp"].includes(format));
    this.#format = (!this.#anySize && preferred) || "jpg";
    const maxWidth = whole(details.maxWidth) || Infinity;
    this.#limits = { width: maxWidth, height: whole(details.maxHeight) || maxWidth, area: whole(details.maxArea) || Infinity };
    this.#sizes = list(info.sizes)
      .map((size) => ({ width: whole(size.width), height: whole(size.height) }))
      .filter((size) => size.width && size.height)
      .sort((a, b) => a.width - b.width);
    this.pyramid = { width, height, levels: this.#levels(list(info.tiles), width, height) };
  }

  /**
   * @param {any[]} sets
   * @param {number} width
   * @param {number} height
   * @returns {Level[]}
   */
  #levels(sets, width, height) {
    const listed = sets
      .flatMap((set) =>
        list(set.scaleFactors).map((factor) => ({
          factor: whole(factor),
          tileWidth: whole(set.width),
          tileHeight: whole(set.height) || whole(set.width),
        })),
      )
      .filter(({ factor, tileWidth, tileHeight }) => factor && Math.min(tileWidth, tileHeight) >= 64)
      .filter(({ tileWidth, tileHeight }) => Math.max(tileWidth, tileHeight) <= 4096 && this.#allows(tileWidth, tileHeight))
      .sort((a, b) => a.factor - b.factor)
      .filter((level, index, all) => level.factor !== all[index - 1]?.factor);
    if (!this.#anySize) return listed;

    // The listed tiles are the ones that the server has cached. Levels that it leaves out are asked for all the same.
    let side = listed[0]?.tileWidth ?? 512;
    while (side > 64 && !this.#allows(side, side)) side >>= 1;
    return halvings(width, height, side).map((level) => listed.find(({ factor }) => factor === level.factor) ?? level);
  }

  /**
   * @param {number} width
   * @param {number} height
   */
  #allows(width, height) {
    return width <= this.#limits.width && height <= this.#limits.height && width * height <= this.#limits.area;
  }

  /**
   * The address of a tile, in the one form that a server of plain files has.
   * @param {Pick<Tile, "area" | "width" | "height">} tile
   */
  address({ area: [left, top, right, bottom], width, height }) {
    const all = right - left === this.pyramid.width && bottom - top === this.pyramid.height;
    const region = all ? "full" : `${left},${top},${right - left},${bottom - top}`;
    let size = this.#version === 3 ? `${width},${height}` : `${width},`;
    if (all && width === this.pyramid.width) size = this.#version === 3 ? "max" : "full";
    return `${this.#base}/${region}/${size}/0/default.${this.#format}`;
  }

  /**
   * Plans a copy of the whole image: in one request if the server allows it, and else from tiles.
   * @param {number} [side] The longest that the copy should be.
   * @returns {{ width: number, height: number, parts: Pick<Tile, "area" | "width" | "height">[] }}
   */
  copy(side = workingSide) {
    const { width: fullWidth, height: fullHeight, levels } = this.pyramid;
    /** @param {{ width: number, height: number }} size */
    const single = (size) => ({ ...size, parts: [{ ...size, area: /** @type {Tile["area"]} */ ([0, 0, fullWidth, fullHeight]) }] });
    if (levels.length === 0) {
      const full = this.#allows(fullWidth, fullHeight) ? [{ width: fullWidth, height: fullHeight }] : [];
      const sizes = this.#sizes.length > 0 ? [...this.#sizes, ...full] : [{ width: fullWidth, height: fullHeight }];
      return single(sizes.find((size) => Math.max(size.width, size.height) > side / 2) ?? sizes[sizes.length - 1]);
    }
    const level = levels.find(({ factor }) => Math.max(fullWidth, fullHeight) / factor <= side) ?? levels[levels.length - 1];
    const [width, height] = [fullWidth, fullHeight].map((length) => Math.ceil(length / level.factor));
    if (width * height > maxWorkingArea) throw new Error("the server offers no copy of the image under 100 megapixels");
    const listed = this.#sizes.some((size) => size.width === width && size.height === height);
    if ((this.#anySize || listed) && this.#allows(width, height)) return single({ width, height });
    return { width, height, parts: tilesOf(this.pyramid, level, [0, 0, fullWidth, fullHeight]) };
  }
}

/**
 * @param {unknown} value
 * @returns {number} The positive whole number that it stands for, or 0.
 */
function whole(value) {
  const number = typeof value === "object" ? 0 : Number(value);
  return Number.isSafeInteger(number) && number > 0 ? number : 0;
}
