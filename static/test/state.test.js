// The viewer's logic that needs no browser.

import assert from "node:assert/strict";
import test from "node:test";
import { tint } from "../site/viewer/picture/ink.js";
import { halvings, levelFor } from "../site/viewer/picture/pyramid.js";
import { MeasuredLine } from "../site/viewer/picture/straighten.js";
import { History } from "../site/viewer/state/history.js";
import { pageNamed, sort } from "../site/viewer/state/inputs.js";
import { placed, withEdit } from "../site/viewer/state/lines.js";

/** @returns {any} */
const line = (id, region, y) => ({
  id, region, type: "", text: id.toUpperCase(), confidence: 0.2, ink: Int32Array.of(y, 0, 9),
  baseline: [[0, y], [10, y]], polygon: [[0, 0], [10, 0], [10, y]], blobLine: [[0, 1], [10, 1]],
});
/** @type {any} */
const result = {
  width: 100, height: 200, lines: [line("a", "one", 10), line("b", "two", 20)],
  regions: ["one", "picture", "two"].map((id) => ({ id, polygon: [[1, 1]] })),
};

test("an edit changes only what it touched, and regions follow their lines", () => {
  const [a, b] = result.lines.map(({ id, region, type, text, baseline }) => ({ id, region, type, text, baseline }));
  const edited = withEdit(result, [b, { ...a, baseline: [[0, 5], [10, 5]] }, { ...a, id: "new" }]);
  assert.deepEqual(edited.lines[0], result.lines[1]);
  assert.deepEqual(edited.lines.map(({ confidence, polygon }) => [confidence, polygon.length]), [[0.2, 3], [1, 3], [1, 0]]);
  assert.deepEqual(edited.regions.map(({ id }) => id), ["two", "picture", "one"]);
});

test("a result is placed on a larger picture or on part of a canvas", () => {
  assert.equal(placed(result, [0, 0, 100, 200]), result);
  const moved = placed(result, [50, 60, 200, 400], [1000, 1000]);
  assert.deepEqual([moved.width, moved.lines[0].baseline, moved.lines[0].ink.length], [1000, [[50, 80], [70, 80]], 0]);
});

test("history undoes a run as one step, drops what was undone, and has a limit", () => {
  const history = new History(0);
  history.push(1, "nudge");
  history.push(2, "nudge");
  history.go(-1);
  assert.deepEqual([history.present, history.can(-1), history.can(1)], [0, false, true]);
  history.push(3, "nudge");
  assert.deepEqual([history.present, history.can(-1), history.can(1)], [3, true, false]);
  for (let state = 4; state <= 500; state++) history.push(state);
  while (history.can(-1)) history.go(-1);
  assert.equal(history.present, 300);
});

test("a folder gives its pictures in natural order, and each result finds its own", () => {
  const paths = ["b/10.jpg", "b/9.TIF", "a/9.jpg", "a/._9.jpg", "a/notes.txt", "a/9.overlay.png", "a/mets.xml", "a/9.json", "b/page/9.xml", "m.onnx", "scan"];
  const sorted = sort(paths.map((path) => ({ path, file: new File([], path) })));
  assert.deepEqual(Object.values(sorted).map((entries) => entries.map(({ path }) => path)), [
    ["a/9.jpg", "b/9.TIF", "b/10.jpg", "scan"], ["m.onnx"], ["b/page/9.xml", "a/9.json"],
  ]);
  const pages = [...sorted.pictures.map(({ path }) => ({ name: path })), { name: "book.pdf", page: 2 }];
  const found = ["b/page/9.xml", "a/9.alto.xml", "C:\\scans\\10.JPG", "book.p0002.xml", "8.xml"].map((path) => pageNamed(path, pages)?.name);
  assert.deepEqual(found, ["b/9.TIF", "a/9.jpg", "b/10.jpg", "book.pdf", undefined]);
});

test("the level shown is never coarser than the screen", () => {
  const pyramid = { width: 6000, height: 8400, levels: halvings(6000, 8400, 512) };
  assert.deepEqual([4, 1, 0.6, 0.5, 0.1, 0.001].map((scale) => levelFor(pyramid, scale).factor), [1, 1, 1, 2, 8, 32]);
});

test("ink colours a pixel by the share of it that it covers", () => {
  const pixels = { data: new Uint8ClampedArray(12), width: 3, height: 1 };
  tint(pixels, [10, 20, 16, 22], [{ ink: Int32Array.of(19, 0, 99, 20, 0, 14, 21, 0, 12, 22, 0, 99) }]);
  assert.deepEqual([2, 6, 10].map((blue) => pixels.data[blue]), [0xd2, 0xd2 / 2, 0]);
});

test("a course measures along and above a bent baseline", () => {
  const course = new MeasuredLine([[0, 0], [10, 0], [10, 10]]);
  assert.deepEqual([-5, 15, 25].map((distance) => course.at(distance)), [[-5, 0], [10, 5], [10, 15]]);
  assert.deepEqual([course.heightOf([4, -3]), course.heightOf([8, 9])], [3, -2]);
});
