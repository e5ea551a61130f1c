// "Learn from my corrections", as a person meets it.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import test from "node:test";
import { column, size, writePage } from "./drawn-page.js";
import { launch, mistara, scratch, serve } from "./harness.js";
import { until } from "./library.js";
import { assertAccessible, assertNothingLeaves, drop, hands, linesOf, openViewer, settled, status, withoutWebGL } from "./viewer-page.js";

test("a model is learnt across a reload, kept, downloaded, and used on the unchecked pages alone", async (t) => {
  const [site, browser, folder] = await Promise.all([serve(t), launch(t, withoutWebGL), scratch(t)]);
  const [first, second] = await Promise.all([6, 5].map((count) => writePage(folder, `${7 - count}.png`, { text: column("a", 120, 880, count) })));
  const { page, requests, errors } = await openViewer(t, browser, site.url, { viewport: { width: 1280, height: 800 } });
  const { press, button } = hands(page, size);
  await drop(page, ...first, second[0]);
  await status(page, /^6 lines/);
  await page.locator("#page-list small", { hasText: /lines/ }).nth(1).waitFor();
  await press("k");
  const checked = await linesOf(page);
  assert.ok(!requests.some((request) => request.url().includes("trainer-")));

  await button("Learn from my corrections");
  assert.match(await page.textContent("#learn-next"), /2\.png/);
  await assertAccessible(page, "the dialog");
  await page.fill("#learn-name", "Scribe <A>");
  await page.selectOption("#learn-time", "1800");
  await button("Learn");
  const learning = () => page.locator("#learning-status", { hasText: /^Learning… About \d+ min left/ }).waitFor();
  await learning();
  await press("n");
  assert.equal(await page.textContent("#selection-name"), "Line 1 of 6", "the editor goes on");
  await until(() => page.evaluate(async () => (await (await (await import("/viewer/state/store.js")).Store.open()).get("settings", "learning")).checkpoint?.size));
  await page.reload();
  await learning();
  assert.ok((await page.locator("#learning-progress").evaluate((bar) => bar.value)) > 0.005, "it does not start afresh");
  await page.click("[data-command=stopLearning]");
  await page.locator("#learning").waitFor({ state: "hidden" });
  assert.match(await page.textContent("#notices"), /now found with Scribe _A_\.onnx\. There are too few checked pages to tell/);

  await page.locator("#notices").getByRole("button", { name: "Find the unchecked pages again" }).click();
  await settled(page);
  assert.deepEqual(await linesOf(page), checked);
  await press("PageDown");
  await page.locator("#detail", { hasText: "Found by fcn (Scribe _A_" }).waitFor();

  await page.reload();
  await button("Learn from my corrections");
  assert.ok(await page.getByRole("radio", { name: /^Scribe/ }).isChecked());
  const [download] = await Promise.all([page.waitForEvent("download"), button("Download Scribe _A_.onnx")]);
  await download.saveAs(`${folder}/own.onnx`);
  assert.ok((await readFile(`${folder}/own.onnx`)).length > 1e5);
  assert.match(JSON.parse(String(await mistara("segment", "--model", `${folder}/own.onnx`, "--format", "json", second[0]))).producer.model, /^Scribe/);
  await page.getByRole("radio", { name: "The default model" }).check();
  await button("Find the unchecked pages again");
  await page.locator("#detail", { hasText: "Found by fcn (default" }).waitFor();
  assertNothingLeaves(requests, site.url);
  assert.deepEqual(errors, []);
});
