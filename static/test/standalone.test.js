// A user's whole job on real pages, drawn by Ebitengine.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdir, readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import test from "node:test";
import { findProgram, launch, missing, mistara, scratch, serve, shared } from "./harness.js";
import { assertNothingLeaves, drag, drop, exported, linesOf, onScreen, openViewer, pixelsOf, settled, status } from "./viewer-page.js";
import { assertSameLines, tileSlack } from "./api-page.js";

test("open three real pages, correct a line, undo, reload, export and validate", async (t) => {
  const [dev, schema] = [shared(t, "data/dev"), shared(t, "schemas/pagecontent-2019-07-15.xsd")];
  if (!dev || !schema) return;
  if (!findProgram("xmllint") || !findProgram("unzip")) return missing(t, "xmllint or unzip");
  const files = ["tapuscorpus/001.jpg", "aocp/002.jpg", "cossack/003.jpg"].map((name) => path.join(dev, name));
  const site = await serve(t);
  const { page, requests, errors } = await openViewer(t, await launch(t), site.url);

  // Whatever the machine, the first page is shared among Workers and the others run side by side.
  await page.evaluate(() => Object.defineProperties(navigator, { hardwareConcurrency: { value: 4 }, deviceMemory: { value: 8 } }));
  await drop(page, ...files);
  await page.locator("#page-list small", { hasText: /\d+ lines/ }).nth(2).waitFor();
  await settled(page);
  const found = await linesOf(page);
  assertSameLines(found, JSON.parse(String(await mistara("segment", "--format", "json", files[0]))), tileSlack);
  assert.match((await page.textContent("#detail")) ?? "", /fcn \(default.*\) on this computer's CPU/);

  // The longest line loses its last third.
  const at = await onScreen(page, found);
  const span = ({ baseline }) => baseline.at(-1)[0] - baseline[0][0];
  const line = found.lines.toSorted((a, b) => span(b) - span(a))[0];
  const index = found.lines.indexOf(line);
  const right = ({ polygon }) => Math.max(...polygon.map(([x]) => x));
  const cut = line.baseline[0][0] + (span(line) * 2) / 3;
  const k = line.baseline.findIndex(([x]) => x > cut);
  const [[x0, y0], [x1, y1]] = line.baseline.slice(k - 1, k + 1);
  const where = at([cut, y0 + ((y1 - y0) * (cut - x0)) / (x1 - x0) - 3]);
  await page.mouse.click(...where);
  await page.getByText(`Line ${index + 1} of ${found.lines.length}`).first().waitFor();
  await page.locator("#strip canvas").waitFor();
  await page.getByRole("button", { name: "Split" }).click();
  await page.mouse.click(...where);
  await status(page, new RegExp(`^${found.lines.length + 1} lines`));
  const split = await linesOf(page);
  assert.ok(Math.abs(right(split.lines[index]) - cut) < span(line) / 10, "the polygon follows the baseline");
  assert.ok(Math.abs(right(split.lines[index + 1]) - right(line)) < span(line) / 20, "the new line has the rest of the ink");

  const end = split.lines[index].baseline.at(-1); // Its start may lie under the tool bar.
  await drag(page, at(end), at([end[0] - 20, end[1] + 25]));
  await settled(page);
  const moved = (await linesOf(page)).lines[index].baseline.at(-1);
  assert.ok(Math.hypot(moved[0] - end[0] + 20, moved[1] - end[1] - 25) < 6, `${end} was dragged to ${moved}`);

  await page.keyboard.press("Control+z");
  assert.deepEqual(await linesOf(page), split);
  await page.keyboard.press("Control+z");
  assert.deepEqual(await linesOf(page), found);
  await page.getByRole("button", { name: "Redo" }).click();
  assert.deepEqual(await linesOf(page), split);

  await page.addInitScript(() => {
    const { drawElements } = WebGL2RenderingContext.prototype;
    WebGL2RenderingContext.prototype.drawElements = function (...args) {
      document.title = String(performance.now());
      Reflect.apply(drawElements, this, args);
    };
  });
  await page.reload();
  await settled(page);
  assert.deepEqual(await linesOf(page), split);

  await t.test("the canvas draws with WebGL, not at all while nothing happens, and again after losing the GPU", async () => {
    const canvas = page.frames()[1];
    const lastDrawn = async () => {
      await page.waitForTimeout(700);
      return canvas.title();
    };
    const blue = async () => {
      const { data } = await pixelsOf(page, await page.locator("#stage").screenshot());
      return data.filter((value, i) => i % 4 === 2 && value > data[i - 2] + 110).length;
    };
    const before = await blue();
    await page.click("#layers summary");
    await page.check("[name=ink]");
    let tries = 0;
    while ((await lastDrawn()) !== (await lastDrawn()) || (await blue()) <= before + 50) assert.ok(++tries < 30, "it never rests, or shows no ink");
    assert.ok(Number(await canvas.title()) > 0, "WebGL drew nothing");

    // Phones take the GPU away from a page in the background.
    const lose = () => document.querySelector("canvas")?.getContext("webgl2")?.getExtension("WEBGL_lose_context")?.loseContext();
    await Promise.all([page.waitForEvent("framenavigated"), canvas.evaluate(lose)]);
    await page.locator("#line-0").click();
    await page.waitForTimeout(1000);
    while ((await blue()) <= before + 50) assert.ok(++tries < 200, "the picture does not come back");
    assert.equal(await page.textContent("#notices"), "");
  });

  const folder = await scratch(t);
  const [archive, out] = [path.join(folder, "pages.zip"), path.join(folder, "out")];
  await writeFile(archive, (await exported(page, "page", { pages: "all" })).data);
  execFileSync("unzip", ["-q", archive, "-d", out]);
  assert.deepEqual(await readdir(out), ["001.jpg", "001.xml", "002.jpg", "002.xml", "003.jpg", "003.xml"]);
  assert.deepEqual(await readFile(path.join(out, "002.jpg")), await readFile(files[1]));
  execFileSync("xmllint", ["--noout", "--nonet", "--schema", schema, "001.xml", "002.xml", "003.xml"], { cwd: out, stdio: "pipe" });
  assert.equal((await readFile(path.join(out, "001.xml"), "utf8")).match(/<TextLine /g)?.length, split.lines.length);
  await mistara("train", "--steps", "1", "--out", path.join(folder, "model.onnx"), archive);

  assertNothingLeaves(requests, site.url);
  assert.deepEqual(errors, []);
});
