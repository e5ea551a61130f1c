// "Learn from my corrections", as a person meets it.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import path from "node:path";
import test from "node:test";
import { column, size, writePage } from "./drawn-page.js";
import { launch, mistara, root, scratch, serve } from "./harness.js";
import { until } from "./library.js";
import { assertAccessible, assertNothingLeaves, drop, hands, linesOf, openViewer, settled, status, withoutWebGL } from "./viewer-page.js";

test("a model is learnt across a reload, kept, downloaded, and used on the unchecked pages alone", async (t) => {
  const [site, browser, folder] = await Promise.all([serve(t), launch(t, withoutWebGL), scratch(t)]);
  const [first, second] = await Promise.all([6, 5].map((count) => writePage(folder, `${7 - count}.png`, { text: column("a", 120, 880, count) })));
  const { context, page, requests, errors } = await openViewer(t, browser, site.url, { viewport: { width: 1280, height: 800 } });
  const { press, button } = hands(page, size);
  const trainer = await readFile(path.join(root, "static/site/engine/train.js"), "utf8");
  const watched = `${trainer.replace("export async function train", "async function real").replace(/checkpointMilliseconds = [\d_]+/, "checkpointMilliseconds = 0")}
    globalThis.api = {};
    export const train = (pages, options) => api.outcome ?? real(pages, (api.options = options));`;
  await context.route("**/engine/train.js", (route) => route.fulfill({ contentType: "text/javascript", body: watched }));
  await drop(page, ...first, second[0]);
  await status(page, /^6 lines/);
  await page.locator("#page-list small", { hasText: /lines/ }).nth(1).waitFor();
  await press("k");
  const checked = await linesOf(page);
  assert.ok(!requests.some((request) => request.url().includes("trainer-")));

  await button("Learn from my corrections");
  assert.match(await page.textContent("#learn-next"), /2\.png/);
  await assertAccessible(page, "the dialog");
  await page.selectOption("#learn-time", "1800");
  await button("Learn");
  const learning = () => page.locator("#learning-status", { hasText: /^Learning… About \d+ min left/ }).waitFor();
  await learning();
  await press("n");
  assert.equal(await page.textContent("#selection-name"), "Line 1 of 6", "the editor goes on");
  await until(() => page.evaluate(async () => (await (await (await import("/viewer/state/store.js")).Store.open()).get("settings", "learning")).checkpoint?.size));
  await page.reload();
  await learning();
  assert.ok((await page.evaluate(() => api.options.checkpoint.size)) > 1e5, "it goes on from its checkpoint");
  await page.click("[data-command=stopLearning]");
  await page.locator("#learning").waitFor({ state: "hidden" });
  assert.match(await page.textContent("#notices"), /too few checked pages to tell/);

  // train.test.js measures real gains. Here the trainer's answer is given, with a small model that finds other lines.
  const own = path.join(root, "core/detect/fcn/testdata/imported.onnx");
  async function learn(name, outcome) {
    await page.evaluate(([bytes, outcome]) => (api.outcome = { model: new Blob([Uint8Array.from(atob(bytes), (byte) => byte.charCodeAt(0))]), heldOut: 2, skipped: [], ...outcome }), [await readFile(own, "base64"), outcome]);
    await button("Learn from my corrections");
    await page.fill("#learn-name", name);
    await button("Learn");
  }
  await learn("Worse", { improved: false, before: 3, after: 3 });
  await page.locator("#notices", { hasText: "no better, so the old one stays. Corrections a page: 3 before" }).waitFor();
  await learn("Scribe <A>", { improved: true, before: 4.5, after: 2 });
  await page.locator("#notices", { hasText: "found with Scribe _A_.onnx. Corrections a page: 4.5 before and 2 after, on 2 checked pages" }).waitFor();
  await page.locator("#notices").getByRole("button", { name: "Find the unchecked pages again" }).click();
  await settled(page);
  assert.deepEqual(await linesOf(page), checked);
  await press("PageDown");
  const { model } = JSON.parse(String(await mistara("segment", "--model", own, "--format", "json", second[0]))).producer;
  await page.locator("#detail", { hasText: `Found by fcn (${model})` }).waitFor();

  await page.reload();
  await button("Learn from my corrections");
  assert.ok(await page.getByRole("radio", { name: /^Scribe/ }).isChecked());
  const [download] = await Promise.all([page.waitForEvent("download"), button("Download Scribe _A_.onnx")]);
  assert.deepEqual(await readFile(await download.path()), await readFile(own));
  assert.equal(await page.getByRole("radio", { name: /^Worse/ }).count(), 0);
  await page.getByRole("radio", { name: "The default model" }).check();
  await button("Find the unchecked pages again");
  await page.locator("#detail", { hasText: "Found by fcn (default" }).waitFor();
  assertNothingLeaves(requests, site.url);
  assert.deepEqual(errors, []);
});
