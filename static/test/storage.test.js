// What the page keeps: the user's work in IndexedDB, and itself for use offline.

import assert from "node:assert/strict";
import { appendFile, readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import test, { after } from "node:test";
import { generate, launch, mistara, root, scratch, serve, serveFolder, visit } from "./harness.js";
import { drop, exported, hands, linesOf, openViewer, settled, status, withoutWebGL } from "./viewer-page.js";

const browser = await launch({ after }, withoutWebGL);
const site = await serve({ after });
const [picture] = await generate({ after }, 1);
const fixtureAt = (name) => path.join(root, "static", "test", "fixtures", name);

/** Opens the page in a profile that holds a fixture, as a database of this version. */
async function withFixture(t, version, change = () => {}) {
  const stores = JSON.parse(await readFile(fixtureAt(`storage-${Math.min(version, 2)}.json`), "utf8"));
  change(stores);
  const fixture = JSON.stringify(stores);
  const { page } = await visit(t, browser, `${site.url}licences.txt`, { serviceWorkers: "block", viewport: { width: 900, height: 620 } });
  await page.evaluate(
    ({ fixture, version }) => {
      const stores = JSON.parse(fixture, (_, value) => {
        if (value?.$Blob) return new Blob([Uint8Array.from(atob(value.$Blob), (letter) => letter.charCodeAt(0))]);
        return value?.$Int32Array ? Int32Array.from(value.$Int32Array) : value;
      });
      delete stores.version;
      const request = indexedDB.open("mistara", version);
      request.onupgradeneeded = () => {
        for (const [name, records] of Object.entries(stores)) {
          const store = request.result.createObjectStore(name);
          for (const [key, value] of Object.entries(records)) store.put(value, key);
        }
      };
      return new Promise((resolve) => (request.onsuccess = () => resolve(request.result.close())));
    },
    { fixture, version },
  );
  await page.goto(site.url);
  await page.waitForSelector("body.standalone");
  return page;
}

/** How many records the database holds. */
const records = (page) =>
  page.evaluate(async () => {
    const outcome = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    const db = await outcome(indexedDB.open("mistara"));
    const counts = await Promise.all([...db.objectStoreNames].map((name) => outcome(db.transaction(name).objectStore(name).count())));
    db.close();
    return counts.reduce((a, b) => a + b);
  });

test("work saved by version 1 opens, and a button forgets it", async (t) => {
  // A second page was left while its polygons had yet to follow an edit.
  const page = await withFixture(t, 1, ({ sheets, drafts }) => {
    const [[id, sheet], { result }] = [Object.entries(sheets)[0], Object.values(drafts)[0]];
    const drawn = { ...result.lines[1], id: "drawn", baseline: [[20, 75], [120, 75]], polygon: [], blobLine: [], ink: { $Int32Array: [] } };
    sheets[`${id}b`] = { ...sheet, id: `${id}b`, label: "verso.png" };
    drafts[`${id}b`] = { corrected: true, before: result, result: { ...result, lines: [result.lines[0], drawn] } };
  });
  await status(page, /^2 lines, 1 doubtful$/);
  assert.deepEqual([await page.isChecked("[name=regions]"), await page.isChecked("[name=polygons]")], [true, false]);
  await page.getByRole("button", { name: "Next doubtful" }).click();
  assert.equal(await page.textContent("#selection-name"), "Line 2 of 2, doubtful");
  const { result } = Object.values(JSON.parse(await readFile(fixtureAt("storage-1.json"), "utf8")).drafts)[0];
  const facts = ({ regions, lines }) => [...regions, ...lines].map(({ id, type = "", text = "", baseline, polygon, confidence }) => [id, type, text, baseline, polygon, confidence]);
  assert.deepEqual(facts(await linesOf(page)), facts(result));
  await hands(page, result).press("PageDown");
  const [, drawn] = (await linesOf(page)).lines;
  assert.deepEqual([drawn.id, drawn.baseline, drawn.polygon.length > 3], ["drawn", [[20, 75], [120, 75]], true]);

  await page.click("#open");
  await page.getByRole("button", { name: "Forget everything…" }).click();
  await Promise.all([page.waitForEvent("load"), page.click("#confirm-yes")]);
  await page.locator("#welcome").waitFor();
  assert.equal(await records(page), 0);
});

test("work saved by version 2, and as a zip of version 1, opens with its undo", async (t) => {
  const page = await withFixture(t, 2);
  for (const saved of [undefined, fixtureAt("work-1.zip")]) {
    if (saved) await drop(page, saved).then(() => page.locator("#page-number", { hasText: "2 / 2" }).waitFor());
    await status(page, /^1 line$/);
    await hands(page, {}).press("Control+z");
    await status(page, /^2 lines, 1 doubtful$/);
  }
});

test("work saved by a newer version is refused and left alone", async (t) => {
  const page = await withFixture(t, 3);
  assert.match(await page.innerText("#notices"), /from a newer Mistara/);
  await drop(page, picture, picture.replace(/jpg$/, "xml"));
  await status(page, /\d+ lines/);
  assert.equal(await records(page), 6);
});

test("a full disk is reported, and the work can still be exported", async (t) => {
  const { context, page } = await visit(t, browser, `${site.url}licences.txt`, { serviceWorkers: "block" });
  const session = await context.newCDPSession(page);
  await session.send("Storage.overrideQuotaForOrigin", { origin: new URL(site.url).origin, quotaSize: 20_000 });
  await page.goto(site.url);
  await page.waitForSelector("body.standalone");
  await drop(page, picture, picture.replace(/jpg$/, "xml"));
  await page.getByText(/could not be saved: the disk.* is full/).waitFor();
  await status(page, /\d+ lines/);
  assert.match(String((await exported(page, "page")).data), /<TextLine /);
});

test("under a sub-path, a new release replaces the old, and then works with the network cut", async (t) => {
  const folder = await scratch(t);
  const file = (name) => path.join(folder, "tools", "lines", name);
  await mistara("site", file(""));
  const host = await serveFolder(t, folder);
  const { context, page, errors } = await openViewer(t, browser, `${host.url}tools/lines/`, { serviceWorkers: "allow" });
  await page.waitForFunction(() => navigator.serviceWorker.controller);

  await appendFile(file("viewer/main.js"), 'document.body.dataset.release = "next";');
  await writeFile(file("service-worker.js"), (await readFile(file("service-worker.js"), "utf8")).replace(/"id":"\w+"/, '"id":"next"'));
  await page.reload();
  const offer = page.getByRole("button", { name: "Reload" });
  await offer.waitFor();
  assert.equal(await page.getAttribute("body", "data-release"), null, "the old release runs whole until the reader agrees");
  await Promise.all([page.waitForEvent("load"), offer.click()]);
  await page.waitForSelector("body[data-release=next]");
  await page.waitForFunction(() => navigator.serviceWorker.controller?.state === "activated");
  assert.deepEqual(await page.evaluate(() => caches.keys()), [`mistara ${host.url}tools/lines/ next`]);

  host.stop();
  await context.setOffline(true);
  await page.reload();
  await page.getByRole("button", { name: "Or try a generated page" }).click();
  await settled(page);
  assert.match((await page.textContent("#status")) ?? "", /\d\d lines/);
  assert.match(String((await exported(page, "alto")).data), /BASELINE=/);
  assert.deepEqual(errors, []);
});
