// The geometry of a picture that is cut into tiles at several scales.

/**
 * @typedef {[left: number, top: number, right: number, bottom: number]} Area
 * @typedef {{ factor: number, tileWidth: number, tileHeight: number }} Level One of its pixels spans `factor` of the full size.
 * @typedef {{ width: number, height: number, levels: Level[] }} Pyramid The finest level comes first.
 * @typedef {{ key: string, factor: number, area: Area, width: number, height: number }} Tile `area` is at full size.
 */

/**
 * Levels that halve until one tile holds the picture.
 * @param {number} width
 * @param {number} height
 * @param {number} side Of a tile.
 * @returns {Level[]}
 */
export function halvings(width, height, side) {
  const count = Math.max(0, Math.ceil(Math.log2(Math.max(width, height) / side))) + 1;
  return Array.from({ length: count }, (_, index) => ({ factor: 2 ** index, tileWidth: side, tileHeight: side }));
}

/**
 * The coarsest level that is sharp at this scale.
 * @param {Pyramid} pyramid
 * @param {number} scale Device pixels to one pixel of the full size.
 */
export function levelFor({ levels }, scale) {
  return levels.findLast(({ factor }) => factor * scale <= 1.05) ?? levels[0];
}

/**
 * The tiles of a level that touch an area.
 * @param {Pyramid} pyramid
 * @param {Level} level
 * @param {Area} area
 * @returns {Tile[]}
 */
export function tilesOf({ width, height }, { factor, tileWidth, tileHeight }, [left, top, right, bottom]) {
  const [stepX, stepY] = [tileWidth * factor, tileHeight * factor];
  const tiles = [];
  for (let y = Math.max(0, Math.floor(top / stepY)) * stepY; y < Math.min(bottom, height); y += stepY) {
    for (let x = Math.max(0, Math.floor(left / stepX)) * stepX; x < Math.min(right, width); x += stepX) {
      /** @type {Area} */
      const area = [x, y, Math.min(x + stepX, width), Math.min(y + stepY, height)];
      const size = { width: Math.ceil((area[2] - x) / factor), height: Math.ceil((area[3] - y) / factor) };
      tiles.push({ key: `${factor}/${x}/${y}`, factor, area, ...size });
    }
  }
  return tiles;
}

/**
 * @param {Area} a
 * @param {Area} b
 */
export const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];

/**
 * @param {Area} area
 * @param {number} x
 * @param {number} y
 * @returns {Area}
 */
export const scaled = ([left, top, right, bottom], x, y) => [left * x, top * y, right * x, bottom * y];

/**
 * @param {Area} area
 * @param {number} x
 * @param {number} y
 * @returns {Area}
 */
export const shifted = ([left, top, right, bottom], x, y) => [left + x, top + y, right + x, bottom + y];
