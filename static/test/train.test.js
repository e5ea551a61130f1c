// segmenter.train in Chromium.

import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import path from "node:path";
import { after, before, test } from "node:test";
import { generate, launch, mistara, scratch, serve, webgpu } from "./harness.js";
import { openAPIPage } from "./api-page.js";

const cleanUps = [];
const suite = { after: (cleanUp) => void cleanUps.unshift(cleanUp) };
let site, browser, sample;

before(async () => {
  [site, browser, [sample]] = await Promise.all([serve(suite), launch(suite, ...webgpu), generate(suite, 1)]);
});
after(async () => {
  for (const cleanUp of cleanUps) await cleanUp();
});

test("a program trains on a page that it corrected, stops, and nothing leaves", async (t) => {
  const { page, requests, errors, offer } = await openAPIPage(t, browser, site.url);
  await offer(sample);
  await page.evaluate(async () => {
    api.segmenter = await api.createSegmenter({ backend: "cpu" });
    api.found = await api.segmenter.segment(api.files[0]);
  });
  const isOfTrainer = (request) => /train/.test(request.url());
  assert.equal(requests.some(isOfTrainer), false, "the trainer was fetched before it was used");

  const { bytes, stages, refusals } = await page.evaluate(async () => {
    const [stop, stages, example] = [new AbortController(), new Set(), { image: api.files[0], page: api.found }];
    const onProgress = ({ stage, secondsLeft }) => {
      stages.add(stage);
      if (stage === "learn" && secondsLeft > 0) stop.abort();
    };
    const model = await api.segmenter.train([example], { seconds: 3600, signal: stop.signal, onProgress });
    const refusals = [[], [{ ...example, page: new Blob(["text"]) }], [{ page: api.found }]].map((pages) => api.failure(api.segmenter.train(pages)));
    return { bytes: await api.bytes(model), stages: [...stages], refusals: await Promise.all(refusals) };
  });
  assert.deepEqual(stages, ["read", "learn", "check"]);
  [/no page/, /page-00001\.jpg/, /page 1: an example needs an image/].forEach((want, i) => assert.match(refusals[i], want));
  const model = path.join(await scratch(t), "ours.onnx");
  await writeFile(model, bytes);
  assert.ok(JSON.parse(String(await mistara("segment", "--model", model, "--format", "json", sample))).lines.length > 5);

  assert.ok(requests.some(isOfTrainer));
  for (const request of requests) {
    assert.match(request.url().replace(site.url, ""), /^[\w/-]+\.(txt|js|wasm|onnx)$/);
    assert.deepEqual([request.method(), request.postData()], ["GET", null]);
  }
  assert.deepEqual(errors, []);
});

test("steps on WebGPU and on the CPU agree", async (t) => {
  // A software adapter would take minutes over the default model, or over a whole page.
  const model = path.join(await scratch(t), "small.onnx");
  await mistara("train", "--arch", "fcn8", "--width", "1", "--steps", "1", "--patch", "64", "--out", model, path.dirname(sample));
  const { page, offer } = await openAPIPage(t, browser, site.url);
  await offer(sample, model);
  const [cpu, gpu] = await page.evaluate(async (site) => {
    const [{ train }, [file, model]] = [await import(`${site}engine/train.js`), api.files];
    const canvas = new OffscreenCanvas(640, 32);
    canvas.getContext("2d").drawImage(await createImageBitmap(file), -200, -500);
    const lines = [{ id: "l1", baseline: [[10, 20], [600, 20]], polygon: [] }];
    const example = { image: await canvas.convertToBlob(), page: { width: 640, height: 32, regions: [], lines } };
    const run = async (backend) => {
      let loss;
      const { device } = await train([example], { model, backend, steps: 3, onProgress: (progress) => (loss = progress.loss ?? loss) });
      return { device, loss };
    };
    return [await run("cpu"), await run("gpu")];
  }, site.url);
  assert.match(`${cpu.device} ${gpu.device}`, /^CPU.* GPU/);
  assert.ok(Math.abs(gpu.loss / cpu.loss - 1) < 0.002, `the loss is ${gpu.loss}, and ${cpu.loss} on the CPU`);
});
