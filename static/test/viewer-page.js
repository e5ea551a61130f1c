// Works the viewer as a reader does: with real input events, and by what it shows.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { visit } from "./harness.js";

/** @import { Frame, Page } from "playwright-core" */

/** Software WebGL is slow, so only the tests that are about it have it. The others draw SVG. */
export const withoutWebGL = "--disable-3d-apis";

/**
 * Opens the page in a small window of a new profile.
 * @param {import("./harness.js").Scope} t
 * @param {import("playwright-core").Browser} browser
 * @param {string} url
 * @param {import("playwright-core").BrowserContextOptions} [options]
 */
export async function openViewer(t, browser, url, options) {
  const visited = await visit(t, browser, url, { viewport: { width: 900, height: 620 }, reducedMotion: "reduce", serviceWorkers: "block", ...options });
  await visited.page.waitForSelector("body.standalone");
  return visited;
}

/**
 * Waits until the page in view has its picture and its polygons, or its error.
 * @param {Page | Frame} page
 */
export const settled = (page) => page.waitForSelector("body:not(.empty) #stage[aria-busy=false]");

/**
 * Waits until the status line says this.
 * @param {Page | Frame} page
 * @param {RegExp} words
 */
export async function status(page, words) {
  await page.locator("#status", { hasText: words }).waitFor({ state: "attached" });
  await settled(page);
  return (await page.textContent("#status")) ?? "";
}

/**
 * Drags files or folders onto the page from outside the browser.
 * @param {Page} page
 * @param {string[]} files
 */
export async function drop(page, ...files) {
  const session = await page.context().newCDPSession(page);
  for (const type of /** @type {const} */ (["dragEnter", "dragOver", "drop"])) {
    await session.send("Input.dispatchDragEvent", { type, x: 300, y: 300, data: { items: [], files, dragOperationsMask: 1 } });
  }
}

/**
 * Exports through the dialog.
 * @param {Page} page
 * @param {string} format
 * @param {{ pages?: "one" | "all" | "checked" | "work", withPictures?: boolean }} [options]
 */
export async function exported(page, format, { pages = "one", withPictures = true } = {}) {
  await page.click("#export-button");
  await page.check(`#export-${pages}`);
  if (pages !== "work") await page.selectOption("#format", format);
  if (pages === "all") await page.setChecked("#with-pictures", withPictures);
  const saved = page.waitForEvent("download");
  saved.catch(() => {}); // A failure is reported below.
  await page.click("#download");
  await page.locator("#export-error:not(:empty), #export:not([open])").first().waitFor({ state: "attached" });
  assert.equal(await page.textContent("#export-error"), "");
  const download = await saved;
  return { name: download.suggestedFilename(), data: await readFile(await download.path()) };
}

/**
 * @param {Page} page
 * @returns {Promise<import("../site/result.js").Result>}
 */
export const linesOf = async (page) => JSON.parse(String((await exported(page, "json")).data));

/**
 * Returns the map from the picture to the window, while the whole page is shown.
 * @param {Page} page
 * @param {{ width: number, height: number }} size
 * @returns {Promise<(point: number[]) => [number, number]>}
 */
export async function onScreen(page, { width, height }) {
  const box = await page.locator("#stage").boundingBox();
  assert.ok(box);
  const scale = 0.94 * Math.min(box.width / width, box.height / height);
  return ([x, y]) => [box.x + box.width / 2 + (x - width / 2) * scale, box.y + box.height / 2 + (y - height / 2) * scale];
}

/**
 * @param {Page} page
 * @param {[number, number]} from
 * @param {[number, number]} to
 */
export async function drag(page, from, to) {
  await page.mouse.move(...from);
  await page.mouse.down();
  await page.mouse.move(...to, { steps: 2 });
  await page.mouse.up();
}

/**
 * The corners of the page in the canvas's frame, as the SVG painter has drawn them.
 * @param {Page | Frame} page
 */
export async function outline(page) {
  await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))));
  const data = await page.frameLocator("#canvas").locator("path[stroke^='#808080']").getAttribute("d");
  const [x0, y0, x1, y1] = (data?.match(/-?[\d.]+/g) ?? []).map(Number);
  return { x: x0, y: y0, width: Math.hypot(x1 - x0, y1 - y0), degrees: Math.round((Math.atan2(y1 - y0, x1 - x0) * 180) / Math.PI) };
}

/**
 * The RGBA pixels of a picture file, which the browser decodes.
 * @param {Page} page
 * @param {Buffer} file
 */
export async function pixelsOf(page, file) {
  const { base64, ...size } = await page.evaluate(async (base64) => {
    const bitmap = await createImageBitmap(new Blob([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))]));
    const { width, height } = bitmap;
    const pen = /** @type {OffscreenCanvasRenderingContext2D} */ (new OffscreenCanvas(width, height).getContext("2d"));
    pen.drawImage(bitmap, 0, 0);
    const reader = new FileReader();
    reader.readAsDataURL(new Blob([pen.getImageData(0, 0, width, height).data]));
    await new Promise((resolve) => (reader.onload = resolve));
    return { width, height, base64: String(reader.result).split(",")[1] };
  }, file.toString("base64"));
  return { ...size, data: Buffer.from(base64, "base64") };
}

/**
 * Fails on any fault that axe-core finds.
 * @param {Page | Frame} page
 * @param {string} state
 */
export async function assertAccessible(page, state) {
  await page.evaluate(await readFile(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8"));
  const { violations, passes } = await page.evaluate(() => /** @type {any} */ (globalThis).axe.run({ iframes: false }));
  assert.deepEqual(violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ target }) => target).join(", ")}`), [], state);
  assert.ok(passes.length > 10, "axe-core checked nothing");
}

/**
 * Fails unless every request was a plain GET, with no body and no query, to one of these sites.
 * @param {import("playwright-core").Request[]} requests
 * @param {string[]} sites
 */
export function assertNothingLeaves(requests, ...sites) {
  assert.ok(requests.length > 10);
  for (const request of requests.filter((request) => !request.url().startsWith("blob:"))) {
    const url = request.url().replace(/#.*/, "");
    assert.ok(sites.some((site) => url.startsWith(site)) && !url.includes("?") && url.length < 150, url);
    assert.deepEqual([request.method(), request.postData()], ["GET", null], url);
  }
}

/**
 * A person's hands on a page that is shown whole. Each action waits for its outcome.
 * @param {Page} page
 * @param {{ width: number, height: number }} size That of the picture, in whose pixels points are given.
 */
export function hands(page, size) {
  const done = async () => {
    await page.evaluate(() => new Promise((resolve) => setTimeout(resolve)));
    await settled(page);
  };
  /** @type {(points: number[][]) => Promise<[number, number][]>} */
  const place = async (points) => points.map(await onScreen(page, size));
  return {
    async press(...keys) {
      await page.focus("#stage");
      for (const key of keys) await page.keyboard.press(key).then(done);
    },
    async click(...points) {
      for (const point of await place(points)) await page.mouse.click(...point).then(done);
    },
    async stroke(...points) {
      const [first, ...rest] = await place(points);
      await page.mouse.move(...first);
      await page.mouse.down();
      for (const point of rest) await page.mouse.move(...point, { steps: 2 });
      await page.mouse.up().then(done);
    },
    async tap(...points) {
      for (const point of await place(points)) await page.touchscreen.tap(...point).then(done);
    },
    async swipe(...points) {
      const session = await page.context().newCDPSession(page);
      for (const [index, [x, y]] of (await place(points)).entries()) await session.send("Input.dispatchTouchEvent", { type: index ? "touchMove" : "touchStart", touchPoints: [{ x, y }] });
      await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] }).then(done);
    },
    async button(name) {
      await page.getByRole("button", { name, exact: true }).click().then(done);
    },
    /** Reloads, and returns the page as it is then exported. */
    async reload() {
      await done();
      await page.reload();
      await settled(page);
      return linesOf(page);
    },
  };
}

/** The ids of lines or regions, as one text. */
export const idsOf = (shapes) => shapes.map(({ id }) => id).join(" ");
