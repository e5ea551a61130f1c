// The manual's examples of the plug-ins, in Mirador and OpenSeadragon as npm has them.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { mkdir, readFile } from "node:fs/promises";
import path from "node:path";
import test, { after } from "node:test";
import { yOf } from "./drawn-page.js";
import { launch, root } from "./harness.js";
import { markup } from "./iiif-server.js";
import { examplesOf, openCatalogue, serveBook, serveTools, until } from "./library.js";
import { withoutWebGL } from "./viewer-page.js";

const browser = await launch({ after }, withoutWebGL);
const tools = await serveTools({ after }, { "Access-Control-Allow-Origin": "*" });
const { examples, policy } = await examplesOf("plugins.md");
const modules = path.join(root, "static", "node_modules");

/** Mirador's bundle holds all that it needs, so its hundreds of dependencies are not installed. */
async function miradorBundle(version) {
  const cache = path.join(modules, ".cache");
  const archive = path.join(cache, `mirador-${version}.tgz`);
  await mkdir(cache, { recursive: true });
  if (!existsSync(archive)) execFileSync("npm", ["pack", "--silent", "--ignore-scripts", `mirador@${version}`], { cwd: cache });
  return execFileSync("tar", ["-xzOf", archive, "package/dist/mirador.min.js"], { maxBuffer: 1 << 26 });
}

async function download(page, format) {
  await page.getByLabel("Format").selectOption(format);
  const [file] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name: "Download" }).click()]);
  return { name: file.suggestedFilename(), text: await readFile(await file.path(), "utf8") };
}

test("OpenSeadragon finds, draws and exports lines, in step with zoom and rotation", async (t) => {
  const book = await serveBook(t, { scale: 2 });
  const { "start.js": script, ...files } = examples.OpenSeadragon;
  files["start.js"] = `${script}globalThis.api = { viewer, mistara };`;
  files["openseadragon.min.js"] = await readFile(path.join(modules, "openseadragon/build/openseadragon/openseadragon.min.js"));
  const { page, requests, errors } = await openCatalogue(t, browser, { files, policy, tools, book });
  await until(() => page.evaluate(() => globalThis.api?.viewer.world.getItemCount()));
  assert.ok(!requests.some((request) => /\.(wasm|onnx)$/.test(request.url())));
  await page.getByRole("button", { name: "Find lines" }).click();
  await page.getByRole("button", { name: "Hide the lines" }).waitFor();
  const { width, lines } = JSON.parse((await download(page, "json")).text);
  assert.deepEqual([width, lines.length > 0, await page.locator(".mistara-lines [data-line]").count()], [2000, true, lines.length]);

  const offset = () => page.evaluate(([x, y]) => {
    const wanted = api.viewer.viewport.imageToWindowCoordinates(new globalThis.OpenSeadragon.Point(x, y));
    const baseline = document.querySelector(".mistara-lines polyline");
    const drawn = baseline.points[0].matrixTransform(baseline.getScreenCTM());
    return Math.hypot(drawn.x - wanted.x, drawn.y - wanted.y);
  }, lines[0].baseline[0]);
  await until(async () => (await offset()) < 2);
  await page.evaluate(() => void api.viewer.viewport.zoomBy(1.7, undefined, true).setRotation(50, true));
  await until(async () => (await offset()) < 2);
  await page.evaluate(() => api.mistara.destroy());
  assert.deepEqual([await page.locator(".mistara-lines, .mistara-toolbar").count(), errors], [0, []]);
});

test("Mirador shows a canvas's own lines as text, and finds those of a canvas that has none", async (t) => {
  const book = await serveBook(t, { count: 2, canvas: (_, page) => (page === 2 ? { seeAlso: [] } : {}) });
  const files = { ...examples.Mirador, "mirador.min.js": await miradorBundle("4.0.0") };
  const { page, requests, errors } = await openCatalogue(t, browser, { files, policy, tools, book });
  const findLines = async (number) => {
    await until(() => book.served.some((address) => new RegExp(`^${number}/.*jpg`).test(address)));
    await page.getByRole("button", { name: "Find lines" }).click();
    await page.getByRole("button", { name: "Hide the lines" }).waitFor();
  };
  await findLines(1);
  assert.equal(await page.locator(".mistara-lines title").first().textContent(), `${markup} été 1`);
  assert.equal(await page.locator("img[src=x]").count(), 0);
  assert.ok(!requests.some((request) => request.url().endsWith(".onnx")));
  const top = async () => (await page.locator(".mistara-lines [data-line=l6]").boundingBox()).y;
  const before = await top();
  await page.getByRole("button", { name: "Zoom in" }).click();
  await until(async () => (await top()) < before - 20);
  assert.match((await download(page, "alto")).text, new RegExp(`BASELINE="120 ${yOf(1)} 880`));

  await page.getByRole("button", { name: "Next item" }).click();
  await page.locator(".mistara-lines [data-line]").first().waitFor({ state: "detached" });
  await findLines(2);
  const { name, text } = await download(page, "iiif");
  assert.ok(name === "2.iiif.json" && text.includes(`${book.base}canvas/2`), name);
  assert.deepEqual(errors, []);
});
