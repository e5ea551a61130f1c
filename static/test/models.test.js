// A team's own model, from training to a static host.

import assert from "node:assert/strict";
import { appendFile, mkdir, readdir, readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { test } from "node:test";
import { generate, launch, mistara, root, scratch, serve, serveFolder } from "./harness.js";
import { assertSameLines, openAPIPage } from "./api-page.js";

test("a newly trained model finds lines from a plain static server, under a sub-path", async (t) => {
  const [pages, folder, browser] = await Promise.all([generate(t, 4), scratch(t), launch(t)]);
  const [models, site] = [path.join(folder, "models"), path.join(folder, "www/library/lines")];
  const model = path.join(models, "our hand.onnx");
  await mkdir(models);
  // The default is right on these pages, and is kept unless there is a new type to learn.
  for (const truth of pages.map((picture) => picture.replace(/jpg$/, "xml"))) {
    await writeFile(truth, (await readFile(truth, "utf8")).replaceAll("MainZone", "Col_1"));
  }
  await mistara("train", "--from", "default", "--steps", "8", "--backend", "cpu", "--out", model, path.dirname(pages[0]));
  await mistara("site", "--models", models, site);
  const url = `${(await serveFolder(t, path.join(folder, "www"))).url}library/lines/`;

  const { page, offer, requests, errors } = await openAPIPage(t, browser, url);
  await offer(pages[0], model);
  const { offered, byName, byBlob, byDefault } = await page.evaluate(async () => {
    const [file, blob] = api.files;
    const segment = async (model) => (await api.createSegmenter({ model })).segment(file);
    const offered = (await new api.Engine().describe()).models;
    return { offered, byName: await segment("our hand"), byBlob: await segment(blob), byDefault: await segment() };
  });
  assert.deepEqual([offered[0], offered.at(-1)], ["default", "our hand"]);
  assertSameLines(byName, JSON.parse(String(await mistara("segment", "--model", model, "--format", "json", pages[0]))));
  assert.deepEqual(byBlob, byName);
  assert.notEqual(byName.producer.model, byDefault.producer.model);
  assert.deepEqual(requests.map((request) => request.url()).filter((address) => !address.startsWith(url)), []);
  assert.deepEqual(errors, []);

  const hosted = String((await readdir(path.join(site, "models"))).find((name) => /^our.*onnx$/.test(name)));
  await appendFile(path.join(site, "models", hosted), "damage");
  const later = await openAPIPage(t, browser, url);
  const message = await later.page.evaluate(() => api.failure(api.createSegmenter({ model: "our hand" })));
  assert.ok(message.startsWith(`${hosted}: `) && message.includes("checksum"), message);
});

test("a model that PyTorch exported gives the command line's lines", async (t) => {
  const [[file], site, browser] = await Promise.all([generate(t, 1), serve(t), launch(t)]);
  const model = path.join(root, "core/detect/fcn/testdata/imported.onnx");
  const { page, offer } = await openAPIPage(t, browser, site.url);
  await offer(file, model);
  const found = await page.evaluate(async () => (await api.createSegmenter({ model: api.files[1] })).segment(api.files[0]));
  assertSameLines(found, JSON.parse(String(await mistara("segment", "--model", model, "--format", "json", file))));
});
