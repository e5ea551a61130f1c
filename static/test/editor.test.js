// Corrections of one page, by mouse, touch and keyboard.

import assert from "node:assert/strict";
import test, { after } from "node:test";
import { column, size, twoColumns, writePage, yOf } from "./drawn-page.js";
import { launch, scratch, serve } from "./harness.js";
import { drop, exported, hands, idsOf, linesOf, openViewer, settled, status, withoutWebGL } from "./viewer-page.js";

const browser = await launch({ after }, withoutWebGL);
const site = await serve({ after });
const folder = await scratch({ after });
// One profile serves all, as starting the page costs more than any test.
const { page, errors } = await openViewer({ after }, browser, site.url, { viewport: { width: 1280, height: 800 }, hasTouch: true });
const { press, click, stroke, tap, swipe, button, reload } = hands(page, size);

let opened = 0;
async function open(regions = twoColumns(), ink = regions) {
  const name = `page${++opened}.png`;
  await drop(page, ...(await writePage(folder, name, regions, ink)));
  await page.locator("#title", { hasText: name }).waitFor();
  await status(page, /\d+ lines/);
  await button("Lines");
}

/** A point within the letters of a row. */
const on = (x, row) => [x, yOf(row) - 6];
const byId = (shapes, id) => shapes.find((shape) => shape.id === id);
const extent = (points) => [Math.min, Math.max].flatMap((pick) => [0, 1].map((axis) => pick(...points.map((point) => point[axis]))));
const assertNear = (got, want, slack = 5) => assert.ok(got.length === want.length && got.flat().every((value, i) => Math.abs(value - want.flat()[i]) <= slack), `${got} is not near ${want}`);
const holding = ({ lines }, region) => idsOf(lines.filter((line) => line.region === region));
async function shifted(action) {
  await page.keyboard.down("Shift");
  await action();
  await page.keyboard.up("Shift");
}

test("twenty lines that were merged across a gutter are mended in two actions, which a reload leaves undoable", async () => {
  await open({ both: column("m", 120, 880, 20) }, twoColumns(20));
  const before = await linesOf(page);
  await press("x");
  await stroke([500, 20], [500, 980]);
  const { lines, regions } = await reload();
  assert.deepEqual([lines.length, regions.length], [40, 2]);
  lines.forEach(({ baseline, polygon, region }, index) => {
    const side = Math.floor(index / 20);
    assert.deepEqual([baseline[0][1], region], [yOf((index % 20) + 1), regions[side].id]);
    assert.ok(polygon.every(([x]) => (side ? x > 490 : x < 510)), `the polygon of line ${index + 1} crosses the gutter`);
  });
  await press("Control+z");
  assert.deepEqual(await linesOf(page), before);
});

test("a page of upside-down lines is mended in two actions", async () => {
  await open({ text: column("a", 120, 880, 8, () => ({ reversed: true })).reverse() });
  await press("Control+a", "f");
  assert.deepEqual((await linesOf(page)).lines.map(({ baseline }) => baseline), column("a", 120, 880, 8).map(({ y }) => [[120, y], [880, y]]));
});

test("regions are drawn, reshaped, cut, merged, subtracted and deleted, and lines follow", async () => {
  await open();
  await press("m", "d");
  await stroke([100, 50], [480, yOf(2) + 16]);
  await click([520, 600], [880, 600], [700, 800], [520, 600]);
  let result = await linesOf(page);
  const [rectangle, triangle] = [4, 3].map((corners) => result.regions.find(({ origin, polygon }) => origin === "person" && polygon.length === corners));
  assert.equal(holding(result, rectangle.id), "a1 a2");
  assertNear(extent(triangle.polygon), [520, 600, 880, 800]);

  await press("v");
  await stroke([700, 800], [700, 900]);
  await press("s");
  await stroke([760, 560], [900, 700]);
  result = await linesOf(page);
  assertNear(extent(byId(result.regions, triangle.id).polygon), [520, 600, 820, 900]);
  await press("Delete", "x");
  await stroke([500, yOf(4) + 15], [920, yOf(4) + 15]);
  result = await linesOf(page);
  assert.deepEqual([result.regions.length, holding(result, "right")], [4, "b1 b2 b3 b4"]);

  await press("v");
  await click(on(700, 2));
  await shifted(() => click(on(700, 7)));
  await button("Merge");
  await press("Escape", "m");
  await click(on(300, 3));
  await press("e");
  await page.selectOption("#region", rectangle.id);
  await button("Move");
  result = await reload();
  assert.deepEqual(result.regions.map(({ id }) => holding(result, id)), ["a1 a2 a3", "a4 a5 a6 a7 a8", "b1 b2 b3 b4 b5 b6 b7 b8"]);
  assert.equal(String((await exported(page, "page")).data).match(/<TextRegion /g).length, 3);
});

test("finding the lines of a region leaves the rest of the page alone", async () => {
  await open({ left: twoColumns().left }, twoColumns());
  await page.click("#finding summary");
  await page.selectOption("#method", "blur");
  await page.click("#finding summary");
  await page.getByRole("button", { name: "Dismiss" }).click();
  const before = await linesOf(page);
  await press("m", "d");
  await stroke([505, 40], [910, yOf(8) + 25]);
  await press("g");
  await page.locator("#status:text-matches('^16 lines'), .notice").waitFor({ state: "attached" });
  assert.equal(await page.textContent("#notices"), "");
  const { lines, regions } = await linesOf(page);
  assert.deepEqual(lines.slice(0, 8), before.lines);
  assertNear(lines.slice(8).map(({ baseline }) => baseline[0][1]), twoColumns().right.map(({ y }) => y), 12);
  assert.deepEqual(lines.slice(8).map(({ region }) => region), Array(8).fill(regions[1].id));
});

test("types are given by key and from the legend, and a user's own list is kept and exported", async () => {
  await open();
  await click(on(300, 1));
  await press("2", "m", "2");
  await button("Edit the list…");
  await page.fill("#region-types", "Col_1\nGloss <&>\nUnused");
  await button("Save");
  await click(on(700, 3));
  await page.locator("#legend button", { hasText: "Gloss <&>" }).click();
  const { lines, regions, regionTypes } = await reload();
  assert.deepEqual([lines[0].type, ...regions.map(({ type }) => type)], ["HeadingLine", "MarginTextZone", "Gloss <&>"]);
  assert.deepEqual(regionTypes, ["Col_1", "Gloss <&>", "Unused"]);
  assert.match(String((await exported(page, "alto")).data), /<OtherTag [^>]*LABEL="Unused"/);
  await press("m");
  assert.deepEqual(await page.locator("#legend .text").allTextContents(), [...regionTypes, "MarginTextZone"]);
  const drawn = await page.frameLocator("#canvas").locator("path").evaluateAll((paths) => paths.map((path) => path.getAttribute("stroke")));
  assert.ok(drawn.some((colour) => colour?.startsWith("#0f8a6a")), "a margin has the legend's colour on the page");
});

test("many lines are selected by Shift and by lasso, and deleted, joined, retyped and moved at once", async () => {
  await open();
  await click(on(300, 1));
  await shifted(() => click(on(700, 1)));
  await press("j", "l");
  await stroke([100, yOf(6) + 20], [490, yOf(6) + 20], [490, yOf(8) + 20], [100, yOf(8) + 20]);
  assert.equal(await page.textContent("#selection-name"), "2 lines");
  await press("3");
  await stroke([250, yOf(7)], [250, yOf(9)]);
  await press("Escape");
  await shifted(() => stroke([510, yOf(5) + 20], [900, yOf(8) + 20]));
  await press("Delete");
  const { lines } = await linesOf(page);
  assert.equal(idsOf(lines), "a1 a2 a3 a4 a5 a6 a7 a8 b2 b3 b4 b5");
  assertNear(extent(lines[0].baseline), [120, yOf(1), 880, yOf(1)], 0);
  assert.deepEqual(lines.filter(({ type }) => type).map(({ id, type }) => [id, type]), [["a7", "InterlinearLine"], ["a8", "InterlinearLine"]]);
  assertNear([lines[6].baseline[0][1], lines[7].baseline[0][1]], [yOf(9), yOf(10)]);

  await press("d");
  for (const row of [6, 7, 8]) await stroke([535, yOf(row)], [880, yOf(row)]);
  const drawn = (await reload()).lines.slice(12);
  assert.deepEqual(drawn.map(({ region }) => region), ["right", "right", "right"]);
  drawn.forEach(({ polygon }, index) => assertNear(extent(polygon), [535, yOf(6 + index) - 22, 880, yOf(6 + index) + 8], 16));
});

test("a polygon stays as it was drawn, until it is handed back", async () => {
  await open();
  await click(on(300, 8));
  await press("b");
  await stroke([465, yOf(8) + 10], [470, 560]);
  await press("Escape");
  await stroke([120, yOf(8)], [150, yOf(8)]);
  let line = (await reload()).lines[7];
  assertNear([line.baseline[0][0], extent(line.polygon)[3]], [150, 560]);
  await click(on(300, 8));
  await press("Shift+B");
  line = (await linesOf(page)).lines[7];
  assert.ok(extent(line.polygon)[3] < yOf(8) + 30 && !line.origin, JSON.stringify(line));
});

test("the reading order is dragged, clicked, stepped and sorted", async () => {
  await open(twoColumns(3));
  const order = async () => idsOf((await linesOf(page)).lines);
  await click(on(300, 3));
  await press("]");
  assert.equal(await order(), "a1 a2 b1 a3 b2 b3");
  await press("[");
  assert.equal(await order(), "a1 a2 a3 b1 b2 b3");

  await page.dragAndDrop("#line-2", "#line-0", { targetPosition: { x: 60, y: 3 } });
  assert.equal(await order(), "a3 a1 a2 b1 b2 b3");
  await press("o");
  await click(on(700, 3), on(700, 2), on(700, 1));
  assert.equal(await page.frameLocator("#canvas").locator("text").count(), 6, "the page shows the order");
  assert.equal(idsOf((await reload()).lines), "a3 a1 a2 b3 b2 b1");
  assert.match(String((await exported(page, "page")).data), /id="a3".*id="a1".*id="b3".*id="b1"/s);
  await press("Shift+O");
  assert.equal(await order(), "a1 a2 a3 b1 b2 b3");

  await page.click("#finding summary");
  await page.selectOption("#direction", "rtl");
  assert.equal(await order(), "b1 b2 b3 a1 a2 a3", "a new direction sorts a corrected page too");
  await page.selectOption("#direction", "ltr");
  await page.click("#finding summary");
});

test("text is typed under each line's picture, from the right too", async () => {
  await open();
  await press("n", "t");
  await page.locator("#strip canvas").waitFor();
  const texts = ["<b>in principio & 1", "بسم الله", "x"];
  for (const text of texts) await page.keyboard.type(`${text}\n`);
  await page.keyboard.press("Shift+Enter");
  await page.keyboard.press("Shift+Enter");
  await settled(page);
  assert.equal(await page.locator("#transcription").evaluate((field) => field.value + getComputedStyle(field).direction), "بسم اللهrtl");
  assert.deepEqual((await reload()).lines.slice(0, 4).map(({ text }) => text), [...texts, undefined]);
  await press("Control+z", "Control+z");
  assert.deepEqual((await linesOf(page)).lines.slice(0, 2).map(({ text }) => text), [texts[0], undefined], "a line's text is one step");
});

test("the keyboard alone draws a line and a region, and goes on from a deleted line", async () => {
  await open();
  const arrows = (name, count) => Array(count).fill(`Arrow${name}`);
  await press("d", " ", ...arrows("Right", 5), "Enter", "m", "ArrowDown", "ArrowDown", " ", ...arrows("Down", 3), ...arrows("Left", 3), "Enter", "Escape", "m");
  const { lines, regions } = await linesOf(page);
  assertNear(lines.find(({ id }) => !/^[ab]\d$/.test(id)).baseline, [[500, 500], [587, 500]], 12);
  assert.equal(regions.filter(({ origin }) => origin === "person").length, 1);
  await press("Escape", "n", "n", "n", "Delete", "n");
  assert.match(await page.textContent("#selection-name"), /^Line 3 of/);
});

test("lines of two rows are not joined, and fingers tell neighbouring rows apart", async () => {
  await open({ left: column("a", 120, 465, 4) }, twoColumns());
  await tap(on(300, 2));
  await tap(on(330, 3));
  assert.equal(await page.textContent("#selection-name"), "Line 3 of 4");
  await button("Join");
  await tap(on(200, 2));
  assert.match(await page.textContent("#notices"), /row/);

  await button("Draw a line or a region");
  await swipe([535, yOf(1)], [700, yOf(1)], [880, yOf(1)]);
  await swipe([880, yOf(2) - 10], [700, yOf(2)], [535, yOf(2)]);
  const { lines } = await linesOf(page);
  assert.equal(lines.length, 6);
  for (const { baseline } of lines) assert.ok(baseline.at(-1)[0] - baseline[0][0] > 330, `${baseline}`);
  assert.equal(await page.textContent("#notices"), "", "a notice goes with the next correction");
});

test("the page threw no error", () => assert.deepEqual(errors, []));
