// Links to a page and a line, as IIIF Content State 1.0.

import { lineAtPlace, placeOnCanvas } from "./results.js";

/** @import { ContentState } from "../../engine/reader.js" */
/** @import { App } from "../app.js" */

/**
 * The encoded content state of the page in view and its selected line. A page that is not a manifest's has none.
 * @param {App} app
 */
export function contentStateOf({ view: { entry, result }, selection: { line } }) {
  if (!entry?.canvas || !entry.manifest) return undefined;
  const fragment = line && result ? `#xywh=${placeOnCanvas(entry, result, line)}` : "";
  const target = { id: entry.canvas.id + fragment, type: "Canvas", partOf: [{ id: entry.manifest, type: "Manifest" }] };
  return btoa(encodeURIComponent(JSON.stringify(target))).replaceAll("+", "-").replaceAll("/", "_").replace(/=+$/, "");
}

/**
 * Turns to the canvas of a content state, and selects the line at its place once there are lines.
 * @param {App} app
 * @param {ContentState} state
 * @returns {boolean} Whether an open page is that canvas.
 */
export function goToPlace(app, { manifest, canvas, place }) {
  const { pageList, view, selection } = app;
  const entry = canvas && pageList.entries.find((entry) => entry.manifest === manifest && entry.canvas?.id === canvas);
  if (!entry) return false;
  app.turnTo(pageList.entries.indexOf(entry));
  /** @param {import("../../result.js").Result} result */
  const select = (result) => {
    const line = place && view.entry === entry && lineAtPlace(entry, result, place);
    if (line) selection.set([line.id], { kind: "lines", reveal: true });
  };
  if (place) app.shown(entry).then(select, () => {}); // The page tells why it has no lines.
  return true;
}
