// WebGPU in Chromium, on its software adapter.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { copyFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import { generate, launch, mistara, root, scratch, serve, serveFolder, shared, visit, webgpu } from "./harness.js";
import { assertSameLines, openAPIPage } from "./api-page.js";

test("the Go tests of every shader pass in a Worker", async (t) => {
  const folder = await scratch(t);
  await promisify(execFile)("go", ["test", "-trimpath", "-c", "-o", path.join(folder, "test.wasm"), "./core/nn/gpu"], {
    cwd: root,
    env: { ...process.env, GOOS: "js", GOARCH: "wasm" },
  });
  await copyFile(path.join(root, "static", "built", "wasm_exec.js"), path.join(folder, "wasm_exec.js"));
  await writeFile(path.join(folder, "index.html"), "");
  await writeFile(path.join(folder, "worker.js"), `(${runGoTests})()`);
  const { page } = await visit(t, await launch(t, ...webgpu), (await serveFolder(t, folder)).url);
  const { code, printed } = await page.evaluate(
    () => new Promise((resolve) => (new Worker("worker.js").onmessage = ({ data }) => resolve(data))),
  );
  assert.equal(code, 0, printed);
  assert.match(printed, /--- PASS: TestConvAndItsGradientsEqualTheirDefinition/);
  assert.doesNotMatch(printed, /--- SKIP/);
});

/** The script of a Worker. */
async function runGoTests() {
  const scope = /** @type {any} */ (globalThis);
  let printed = "";
  console.log = (line) => (printed += `${line}\n`);
  const exit = (/** @type {number} */ code) => scope.postMessage({ code, printed });
  try {
    scope.importScripts("wasm_exec.js");
    const go = Object.assign(new scope.Go(), { argv: ["test", "-test.v"], exit });
    const { instance } = await WebAssembly.instantiate(await (await fetch("test.wasm")).arrayBuffer(), go.importObject);
    await go.run(instance);
  } catch (error) {
    printed += error;
    exit(1);
  }
}

/**
 * Opens the page with `api.band`, a few lines from the middle of a real page:
 * a software adapter would take a minute over all of it.
 * @param {import("node:test").TestContext} t
 * @param {string} file
 * @param {string[]} flags
 */
async function openWithBand(t, file, ...flags) {
  const [site, browser] = await Promise.all([serve(t), launch(t, ...flags)]);
  const opened = await openAPIPage(t, browser, site.url);
  await opened.offer(file);
  await opened.page.evaluate(async () => {
    const picture = await createImageBitmap(api.files[0]);
    const canvas = new OffscreenCanvas(picture.width * 0.375, picture.height / 8);
    canvas.getContext("2d")?.drawImage(picture, -0.25 * picture.width, -0.44 * picture.height);
    api.band = await canvas.convertToBlob();
  });
  /** Keeps one segmenter for each back end. */
  const segment = (/** @type {string} */ backend) =>
    opened.page.evaluate(async (backend) => {
      const segmenter = (api[backend] ??= await api.createSegmenter({ backend }));
      return { found: await segmenter.segment(api.band), device: segmenter.device };
    }, backend);
  return { ...opened, segment };
}

test("a real page", async (t) => {
  const file = shared(t, "data/dev/cremma-17/001.jpg");
  if (!file) return;
  const { page, errors, segment } = await openWithBand(t, file, ...webgpu);
  const onGPU = await segment("gpu");
  const [worker] = page.workers();
  const onCPU = await segment("auto");

  await t.test("stays on the CPU under auto, as the adapter is software", () => assert.match(onCPU.device, /^CPU \([^)]*\)$/));

  await t.test("gives the same lines on WebGPU", () => {
    assert.match(onGPU.device, /^GPU \(software: /);
    assertSameLines(onGPU.found, onCPU.found);
  });

  await t.test("gives them even if the device is destroyed in the middle", async () => {
    await worker.evaluate(() => {
      const { prototype } = /** @type {any} */ (globalThis).GPUDevice;
      const { createCommandEncoder } = prototype;
      prototype.createCommandEncoder = function () {
        queueMicrotask(() => this.destroy()); // once the tile has been submitted
        return createCommandEncoder.call(this);
      };
    });
    const { found, device } = await segment("gpu");
    assert.match(device, /^CPU .* since the GPU failed/);
    assertSameLines(found, onCPU.found);
    assert.deepEqual(errors, []);
  });
});

test("gan and maskrcnn give the same lines on WebGPU", async (t) => {
  const { page, errors } = await openWithBand(t, path.join(root, "static", "site", "sample.jpg"), ...webgpu);
  for (const method of ["gan", "maskrcnn"]) {
    const [onGPU, onCPU] = await page.evaluate(async (method) => {
      const results = [];
      for (const backend of ["gpu", "cpu"]) {
        const segmenter = await api.createSegmenter({ method, backend });
        results.push({ found: await segmenter.segment(api.band), device: segmenter.device });
        segmenter.close();
      }
      return results;
    }, method);
    assert.match(onGPU.device, /^GPU /);
    assertSameLines(onGPU.found, onCPU.found);
  }
  assert.deepEqual(errors, []);
});

test("without an adapter, auto runs and gpu says why not", async (t) => {
  const { segment } = await openWithBand(t, path.join(root, "static", "site", "sample.jpg"), "--disable-features=WebGPU", "--disable-gpu");
  assert.match((await segment("auto")).device, /^CPU/);
  await assert.rejects(segment("gpu"), /no GPU adapter|no WebGPU/);
});

test("a model that was trained on the GPU runs in the browser", async (t) => {
  const pages = await generate(t, 3);
  const model = path.join(await scratch(t), "trained.onnx");
  await mistara("train", "--backend", "gpu", "--arch", "fcn8", "--width", "1", "--steps", "1", "--patch", "64", "--out", model, path.dirname(pages[0]));
  const { page, offer } = await openAPIPage(t, await launch(t), (await serve(t)).url);
  await offer(model, pages[0]);
  const found = await page.evaluate(async () => (await api.createSegmenter({ model: api.files[0] })).segment(api.files[1]));
  const native = JSON.parse(String(await mistara("segment", "--model", model, "--format", "json", pages[0])));
  assert.match(found.producer.model, /^trained /);
  assert.deepEqual([found.producer.model, found.lines.length], [native.producer.model, native.lines.length]);
});

test("the page's button and mistara bench time both devices", async (t) => {
  const [site, browser] = await Promise.all([serve(t), launch(t, ...webgpu)]);
  const { page, errors } = await visit(t, browser, "about:blank", { serviceWorkers: "block" });
  const strip = await page.screenshot({ clip: { x: 0, y: 0, width: 640, height: 24 } }); // a blank picture, which is little work
  await page.route("**/sample.jpg", (route) => route.fulfill({ body: strip }));
  await page.goto(site.url);
  await page.locator("body.standalone").waitFor();
  await page.getByRole("button", { name: "try a generated page" }).click();
  await page.locator("#finding summary").click();
  await page.locator("[data-command=measure]").click();
  const figures = await page.locator("#timings", { hasText: /The GPU has|No GPU/ }).innerText();
  assert.match(figures, /^CPU .*: detection \d+ ms, whole page \d+ ms.*\s+GPU .*: detection \d+ ms.*\s+The GPU has [\d.]+× /);
  assert.deepEqual(errors, []);

  const file = path.join(await scratch(t), "strip.png");
  await writeFile(file, strip);
  assert.match(String(await mistara("bench", file)), /\nCPU .* \d+ ms +\d+ ms +\d+\nGPU .* \d+ ms +\d+ ms +\d+\n\nThe GPU has [\d.]+× /);
});
