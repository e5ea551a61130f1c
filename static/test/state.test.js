// The viewer's logic that needs no browser.

import assert from "node:assert/strict";
import test from "node:test";
import { tint } from "../site/viewer/picture/ink.js";
import { halvings, levelFor } from "../site/viewer/picture/pyramid.js";
import { MeasuredLine } from "../site/viewer/picture/straighten.js";
import { distinctStems } from "../site/viewer/state/exporter.js";
import { pagesOfManifest, sort } from "../site/viewer/state/inputs.js";
import { matches } from "../site/viewer/state/search.js";
import { suggestedPages } from "../site/viewer/state/suggestions.js";
import { unzip, zip } from "../site/viewer/state/zip.js";
import { englishTexts } from "./words.js";

test("a folder gives its pictures in natural order", () => {
  const paths = ["b/10.jpg", "b/9.TIF", "a/9.jpg", "a/._9.jpg", "a/notes.txt", "a/9.overlay.png", "a/9.json", "b/page/9.xml", "m.onnx", "scan"];
  const sorted = sort(paths.map((path) => ({ path, file: new File([], path) })));
  assert.deepEqual(Object.values(sorted).map((entries) => entries.map(({ path }) => path)), [
    ["a/9.jpg", "b/9.TIF", "b/10.jpg", "scan"], ["m.onnx"], ["a/9.json", "b/page/9.xml"],
  ]);
});

test("exports keep their pictures' names as far as they can", () => {
  const names = ["Cod. 12", "Cod. 12r", "folio 1.tif", "folio 1.jpg", "a.jpg", "A.jpg", "b/a.jpg"];
  assert.deepEqual(distinctStems([...names.map((name) => ({ name })), { name: "book.pdf", page: 2 }]), [
    "Cod. 12", "Cod. 12r", "folio 1.tif", "folio 1.jpg", "a", "A_2", "b/a", "book.p0002",
  ]);
});

test("a search ignores case and accents, and tells where a hit stands in the text", () => {
  const hits = (text, query) => matches(text, query).map((extent) => text.slice(...extent));
  assert.deepEqual(hits("Été, e\u0301te\u0301 et ETE", "ete"), ["Été", "e\u0301te\u0301", "ETE"]);
  assert.deepEqual(hits("𝔄 ſeﬁn Straße", "sefin strasse"), ["ſeﬁn Straße"]);
  assert.deepEqual(hits("بِسْمِ الله", "بسم"), ["بِسْمِ"]);
  assert.deepEqual([hits("a.*b", ".*"), hits("abc", " ")], [[".*"], []]);
});

test("in a paged book the first leaf stands alone, and one that is not paged takes no side", () => {
  const canvases = [0, 0, 0, 1, 0, 0, 0].map((nonPaged, id) => ({ id, name: String(id), nonPaged }));
  assert.deepEqual(pagesOfManifest({ paged: true, canvases }, "").map(({ facing }) => facing ?? 0), [0, 1, -1, 0, 1, -1, 0]);
});

test("a zip is read back, and damage to it is named", async () => {
  const archive = await zip([{ name: "é/1.txt", file: new Blob(["one"]) }]);
  assert.equal(await (await (await unzip(archive)).get("é/1.txt")()).text(), "one");
  const bytes = Buffer.from(await archive.arrayBuffer());
  bytes[bytes.indexOf("one")]++;
  await assert.rejects((await unzip(new Blob([bytes]))).get("é/1.txt")(), /1.txt is damaged/);
  await assert.rejects(unzip(archive.slice(0, 60)), /damaged/);
});

test("the level shown is never coarser than the screen", () => {
  const pyramid = { width: 6000, height: 8400, levels: halvings(6000, 8400, 512) };
  assert.deepEqual([4, 1, 0.6, 0.5, 0.1, 0.001].map((scale) => levelFor(pyramid, scale).factor), [1, 1, 1, 2, 8, 32]);
});

test("ink colours a pixel by the share of it that it covers", () => {
  const pixels = { data: new Uint8ClampedArray(12), width: 3, height: 1 };
  tint(pixels, [10, 20, 16, 22], [{ ink: Int32Array.of(19, 0, 99, 20, 0, 14, 21, 0, 12, 22, 0, 99), colour: 0x1769d2 }]);
  assert.deepEqual([2, 6, 10].map((blue) => pixels.data[blue]), [0xd2, 0xd2 / 2, 0]);
});

test("a bent baseline is measured along and above", () => {
  const line = new MeasuredLine([[0, 0], [10, 0], [10, 10]]);
  assert.deepEqual([-5, 15, 25].map((distance) => line.at(distance)), [[-5, 0], [10, 5], [10, 15]]);
  assert.deepEqual([line.heightOf([4, -3]), line.heightOf([8, 9])], [3, -2]);
});

test("the pages to correct next are doubtful ones, apart from each other and from those that are checked", () => {
  const book = (doubts) => doubts.map((doubtful, id) => ({ id, summary: { lines: 20, doubtful, checked: id === 0 } }));
  const suggested = (doubts, count) => suggestedPages(book(doubts), count).map(({ id }) => id);
  assert.deepEqual(suggested([9, 0, 6, 0, 0, 0, 0, 0, 0], 3), [2, 8, 5]);
  assert.deepEqual(suggested([9, 0], 3), [1]);
});

test("each language has every text, with its names, and no other", async () => {
  const texts = (await englishTexts()).sort();
  const namesIn = (text) => (text.match(/\{\w+\}/g) ?? []).filter((name) => name !== "{count}").sort();
  for (const language of ["ar", "de", "fr"]) {
    const { default: words } = await import(`../site/viewer/words/${language}.js`);
    assert.deepEqual(Object.keys(words).sort(), texts, language);
    for (const [english, entry] of Object.entries(words)) {
      for (const form of Object.values(typeof entry === "string" ? [entry] : entry)) assert.deepEqual(namesIn(form), namesIn(english), form);
    }
  }
});
