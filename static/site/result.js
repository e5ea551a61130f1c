// The result of a segmentation, as plain data. It mirrors the Go type page.Page.

/**
 * Pixels of the full-size picture as a person sees it: x to the right, y down.
 * @typedef {[x: number, y: number]} Point
 */

/** @typedef {"ltr" | "rtl"} Direction The order in which columns and facing pages are read. */

/**
 * @typedef {object} Line
 * @property {string} id
 * @property {string} region The id of the region that holds it.
 * @property {string} type A SegmOnto line type, or what a file that was read said; may be empty.
 * @property {string} text The transcription of a file that was read.
 * @property {Point[]} baseline Runs with the letters on its left hand.
 * @property {Point[]} polygon Is simple, and holds the baseline and the ink.
 * @property {Point[]} blobLine Strikes through the letters' bodies.
 * @property {number} confidence The chance that the line needs no correction.
 * @property {Int32Array} ink Runs of ink, three numbers each: y, the first x, and one past the last x.
 */

/**
 * @typedef {object} Region
 * @property {string} id
 * @property {string} type A SegmOnto zone, or what a file that was read said.
 * @property {string} [kind] Empty for text; "Image", "Table" and so on in a file that was read.
 * @property {Point[]} polygon
 */

/**
 * @typedef {object} Result
 * @property {string} image The picture's file name.
 * @property {number} width
 * @property {number} height
 * @property {Direction} direction
 * @property {{ program: string, method: string, model: string }} producer
 * @property {Region[]} regions In reading order.
 * @property {Line[]} lines In reading order.
 */

/** @typedef {{ stage: string, done: number }} Progress `done` is the share of the whole page, from 0 to 1. */

export {};
