// Work on many pages and files, in which nothing that a person made may be lost.

import assert from "node:assert/strict";
import { copyFile, readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import test, { after } from "node:test";
import { unzip } from "../site/viewer/state/zip.js";
import { column, size, twoColumns, writePage } from "./drawn-page.js";
import { launch, scratch, serve } from "./harness.js";
import { drop, exported, hands, idsOf, linesOf, openViewer, settled, status, withoutWebGL } from "./viewer-page.js";

const browser = await launch({ after }, withoutWebGL);
const site = await serve({ after });
const folder = await scratch({ after });
const doubtful = (count) => (row) => ({ confidence: row <= count ? 0.2 : 0.9 });
const [first, second, third] = await Promise.all(["a", "b", "c"].map((prefix, index) => writePage(folder, `00${index + 1}.png`, { text: column(prefix, 120, 880, 4 + index, doubtful(index)) })));
const namesIn = async ({ data }) => [...(await unzip(new Blob([data]))).keys()];

async function start(t, ...files) {
  const opened = await openViewer(t, browser, site.url, { viewport: { width: 1280, height: 800 } });
  t.after(() => assert.deepEqual(opened.errors, []));
  if (files.length > 0) await drop(opened.page, ...files).then(() => status(opened.page, /\d+ lines/));
  return { ...opened, ...hands(opened.page, size) };
}

test("a book is checked page by page, and its whole work opens in another browser", async (t) => {
  const { page, press, reload } = await start(t, ...first, ...second, ...third);
  await page.locator("#page-list small", { hasText: /\d lines/ }).nth(2).waitFor();
  await press("n", "Delete", "k", "Shift+U");
  assert.equal(await page.textContent("#title"), "003.png");
  await press("k", "Shift+K");
  assert.equal(await page.textContent("#title"), "002.png");
  assert.match(await page.textContent("#safety"), /may erase it within days\. 2 pages have corrections that are not exported/);

  assert.deepEqual(await namesIn(await exported(page, "alto", { pages: "checked" })), ["001.png", "001.alto.xml", "003.png", "003.alto.xml"]);
  assert.doesNotMatch(await page.textContent("#safety"), /not exported/);
  await page.reload();
  await settled(page);
  await page.click("#export-button");
  await page.locator("#export[open]").waitFor();
  assert.equal(await page.inputValue("#format"), "alto");
  await page.keyboard.press("Escape");

  const work = path.join(await scratch(t), "work.zip");
  await writeFile(work, (await exported(page, "alto", { pages: "work" })).data);
  await press("PageUp");
  const corrected = await reload();
  const other = await start(t, work);
  assert.deepEqual(await other.page.locator("#page-list small").allTextContents(), ["3 lines ✓", "5 lines", "6 lines ✓"]);
  assert.deepEqual(await linesOf(other.page), corrected);
  await other.press("Control+z", "Control+z");
  assert.equal(idsOf((await linesOf(other.page)).lines), "a1 a2 a3 a4");
});

test("a file of lines goes to its own picture, and replaces corrections only after asking", async (t) => {
  const { page, press, button } = await start(t, ...first);
  const ids = async () => idsOf((await linesOf(page)).lines);
  const asked = async (question) => page.locator("#confirm[open] h2", { hasText: question }).waitFor();
  await press("n", "Delete");
  await drop(page, second[1]);
  await asked("Use these lines for 001.png?");
  await button("Cancel");
  assert.equal(await ids(), "a2 a3 a4");
  await drop(page, second[1]);
  await button("Use them");
  await status(page, /^5 lines/);
  await press("Control+z");
  assert.equal(await ids(), "a2 a3 a4");

  await page.click("#finding summary");
  await page.selectOption("#method", "blur");
  await drop(page, third[0], first[1]);
  await asked("Replace your lines on 001.png?");
  await button("Cancel");
  await page.locator("#title", { hasText: "003.png" }).waitFor();
  await settled(page);
  const found = await linesOf(page);
  assert.equal(found.producer.method, "blur");

  await t.test("one that is refused leaves its page as good as it was", async () => {
    const broken = path.join(await scratch(t), "003.xml");
    await writeFile(broken, (await readFile(third[1], "utf8")).replace('imageWidth="1000"', 'imageWidth="400"'));
    await drop(page, broken);
    await page.locator("#notices", { hasText: "003.xml" }).waitFor();
    assert.deepEqual(await linesOf(page), found);
    await drop(page, third[0], broken);
    await page.locator("#page-list small", { hasText: /\d lines/ }).nth(2).waitFor();
    assert.match(await page.textContent("#notices"), /003\.xml: .*400×1000/);
  });

  await t.test("exports keep the names of their pictures, or say why not", async () => {
    const files = ["Cod. 12", "folio 1.jpg", "folio 1.tif"].map((name) => path.join(folder, name));
    for (const file of files) await copyFile(first[0], file);
    await drop(page, ...files);
    await page.locator("#title", { hasText: "Cod. 12" }).waitFor();
    await status(page, /\d lines/);
    await page.locator("[data-command=stop]").waitFor({ state: "hidden" });
    assert.equal((await exported(page, "page")).name, "Cod. 12.xml");
    assert.deepEqual((await namesIn(await exported(page, "page", { pages: "all" }))).slice(-4), ["folio 1.jpg", "folio 1.jpg.xml", "folio 1.tif", "folio 1.tif.xml"]);
    assert.match(await page.textContent("#notices"), /folio 1\.tif is exported as folio 1\.tif\.xml/);
  });
});

test("after Stop, a page still gets the lines of its file; offline, a missing model is blamed on that", async (t) => {
  const { context, page, button } = await start(t);
  const held = [];
  await context.route("**/reader-*.wasm", (route) => void held.push(route));
  await drop(page, ...first);
  await page.getByRole("button", { name: "Stop" }).click();
  await status(page, /No lines yet/);
  await context.unroute("**/reader-*.wasm");
  await Promise.all(held.map((route) => route.continue().catch(() => {})));
  await button("Try again");
  assert.equal(idsOf((await linesOf(page)).lines), "a1 a2 a3 a4");

  await page.click("#finding summary");
  await page.selectOption("#method", "gan");
  await context.setOffline(true);
  await button("Find this page's lines again");
  await button("Replace");
  await page.locator("#notices", { hasText: /gan-.*this computer is offline/ }).waitFor();
  await status(page, /^4 lines/);
});

test("a second tab follows the first, and neither wipes the other's work", async (t) => {
  const { context, page, press } = await start(t, ...(await writePage(folder, "tabs.png", twoColumns(2))));
  async function openTab(stale) {
    const tab = await context.newPage();
    // A frozen tab hears nothing of the others.
    if (stale) await tab.addInitScript(() => (BroadcastChannel.prototype.addEventListener = () => {}));
    await tab.goto(site.url);
    await status(tab, /\d lines/);
    await tab.click("#finding summary");
    return tab;
  }
  const [live, stale] = [await openTab(false), await openTab(true)];
  await press("n", "Delete");
  await status(live, /^3 lines/);
  await live.close();
  await stale.selectOption("#direction", "rtl");
  await stale.getByText("Your version is kept as tabs.png (2)").waitFor();
  assert.equal(idsOf((await hands(page, size).reload()).lines), "a2 b1 b2");
  await press("PageDown");
  assert.equal(idsOf((await linesOf(page)).lines), "b1 b2 a1 a2");

  await page.click("#open");
  await page.getByRole("button", { name: "Forget everything…" }).click();
  await Promise.all([page.waitForEvent("load"), page.click("#confirm-yes")]);
  await stale.focus("#stage");
  for (const key of ["n", "Delete"]) await stale.keyboard.press(key);
  await status(page, /^2 lines/);
  assert.equal(await page.textContent("#load-error"), "", "what the stale tab stored has its picture");
});
