// WebGPU in Chromium, on its software adapter.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { copyFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import { launch, root, scratch, serveFolder, visit } from "./harness.js";

const webgpu = ["--enable-unsafe-webgpu", "--use-webgpu-adapter=swiftshader"];

test("the Go tests of every shader pass in a Worker", async (t) => {
  const folder = await scratch(t);
  await promisify(execFile)("go", ["test", "-c", "-o", path.join(folder, "test.wasm"), "./core/nn/gpu"], {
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
