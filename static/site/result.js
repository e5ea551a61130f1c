// A page's regions and lines, and the edits of them, as plain data: the JSON of
// the Go types page.Page, core.Command and core.Edit. static/types_test.go
// checks these types against those. docs/editing.md gives the commands' rules.

/**
 * Pixels of the full-size picture as a person sees it: x to the right, y down.
 * @typedef {[x: number, y: number]} Point
 */

/** @typedef {"ltr" | "rtl"} Direction The order in which columns and facing pages are read. */
/** @typedef {"file" | "person"} Origin Who set a polygon, if the program did not. Such a polygon is not recomputed. */

/**
 * @typedef {object} Word A word of a line, or a glyph of a word, as a file gave it.
 * @property {string} [id]
 * @property {string} text
 * @property {Point[]} [polygon]
 * @property {number} [confidence]
 * @property {string} [language]
 * @property {Word[]} [glyphs]
 */

/**
 * @typedef {object} Line
 * @property {string} id
 * @property {string} region The id of the region that holds it.
 * @property {string} type A SegmOnto line type, or what a file that was read said; may be empty.
 * @property {string} text The transcription; may be empty.
 * @property {Point[]} baseline Runs with the letters on its left hand.
 * @property {Point[]} polygon Is simple, and holds the baseline and the ink.
 * @property {Point[]} blobLine Strikes through the letters' bodies.
 * @property {number} confidence The probability that the line needs no correction.
 * @property {Int32Array} ink Runs of ink, three numbers each: y, the first x, and one past the last x.
 * @property {Origin} [origin]
 * @property {Word[]} [words]
 * @property {string} [language]
 * @property {Direction} [direction] Of its text.
 */

/**
 * @typedef {object} Cell
 * @property {number} row From 0.
 * @property {number} column
 * @property {number} [rowSpan]
 * @property {number} [columnSpan]
 */

/**
 * @typedef {object} Region
 * @property {string} id
 * @property {string} type A SegmOnto zone, or what a file that was read said.
 * @property {Point[]} polygon
 * @property {string} [kind] Empty for text; "Image", "Table" and so on.
 * @property {Origin} [origin]
 * @property {string} [parent] The id of the region that holds it.
 * @property {Cell} [cell] Its place in a parent that is a table.
 * @property {string} [text] Its own transcription.
 * @property {string} [language]
 * @property {Direction} [direction]
 */

/**
 * @typedef {object} Producer
 * @property {string} program
 * @property {string} method
 * @property {string} model
 */

/**
 * @typedef {object} Result
 * @property {number} [version] Of the JSON. A result without one is of version 1.
 * @property {string} image The picture's file name.
 * @property {number} width
 * @property {number} height
 * @property {Direction} direction
 * @property {Producer} producer
 * @property {string} [imageDigest]
 * @property {string} [language]
 * @property {boolean} [toplines] The letters hang from each line's `baseline`.
 * @property {boolean} [checked] A person has marked the page as right.
 * @property {string[]} [regionTypes] A user's own vocabulary.
 * @property {string[]} [lineTypes]
 * @property {string} [source] The PAGE or ALTO file that was read. An export in its format changes only what was edited.
 * @property {Region[]} regions In reading order.
 * @property {Line[]} lines In reading order.
 */

/**
 * @typedef {"addLine" | "setBaseline" | "setPolygon" | "releasePolygon" | "move" | "delete" | "reverse" | "split" | "join" | "cut"
 *   | "setType" | "setText" | "moveToRegion" | "addRegion" | "merge" | "subtract" | "replaceLines" | "replacePage" | "reorder"
 *   | "shift" | "sort" | "setPage"} Op
 */

/**
 * @typedef {object} Command One edit.
 * @property {Op} op
 * @property {string} [line]
 * @property {string[]} [lines]
 * @property {string} [region]
 * @property {string[]} [regions]
 * @property {string} [before]
 * @property {string} [after]
 * @property {Point[]} [points]
 * @property {Point} [at]
 * @property {Point} [by]
 * @property {number} [steps]
 * @property {string} [type]
 * @property {string} [text]
 * @property {Direction} [direction]
 * @property {Result} [page]
 * @property {boolean} [checked]
 * @property {string} [image]
 * @property {string[]} [regionTypes]
 * @property {string[]} [lineTypes]
 * @property {boolean} [amend] Makes it part of the step before.
 */

/**
 * @typedef {object} Splice Replaces `remove` ids, from index `at`, by `insert`.
 * @property {number} at
 * @property {number} remove
 * @property {string[]} insert
 */

/**
 * @typedef {object} Edit What a command, an undo or a redo has changed.
 * @property {Result} [head] All but the source, the regions and the lines.
 * @property {string} [source]
 * @property {Region[]} [regions] Those that are new or have changed.
 * @property {Line[]} [lines]
 * @property {Splice} [regionOrder]
 * @property {Splice} [lineOrder]
 * @property {string[]} [selectLines] What a person would work on next.
 * @property {string[]} [selectRegions]
 * @property {boolean} canUndo
 * @property {boolean} canRedo
 */

/** @typedef {{ stage: string, done: number }} Progress `done` is the share of the whole page, from 0 to 1. */

export {};
