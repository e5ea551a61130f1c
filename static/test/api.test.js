// The JavaScript API in Chromium, against the command line.

import assert from "node:assert/strict";
import { readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { after, before, test } from "node:test";
import { generate, launch, listen, mistara, root, scratch, serve, shared } from "./harness.js";
import { assertSameLines, openAPIPage, tileSlack } from "./api-page.js";

/** @type {(() => unknown)[]} */
const cleanUps = [];
const suite = { after: (cleanUp) => void cleanUps.unshift(cleanUp) };
let site, browser, sample;

before(async () => {
  [site, browser, [sample]] = await Promise.all([serve(suite), launch(suite), generate(suite, 1)]);
});
after(async () => {
  for (const cleanUp of cleanUps) await cleanUp();
});

/**
 * Every method finds in the browser what it finds natively, and nothing leaves.
 * @param {import("node:test").TestContext} t
 * @param {string} file
 */
async function compareMethods(t, file) {
  const { page, requests, errors, offer } = await openAPIPage(t, browser, site.url);
  await offer(file);
  const { methods } = await page.evaluate(() => new api.Engine().describe());
  assert.ok(methods.length >= 2);
  for (const { name: method } of methods) {
    const found = await page.evaluate(async (method) => {
      const segmenter = await api.createSegmenter({ method });
      return segmenter.segment(api.files[0]).finally(segmenter.close);
    }, method);
    assertSameLines(found, JSON.parse(String(await mistara("segment", "--method", method, "--format", "json", file))));
  }
  assert.ok(requests.some((request) => request.url().endsWith("worker.js")));
  for (const request of requests) {
    assert.match(request.url().replace(site.url, ""), /^[\w/-]+\.(txt|js|wasm|onnx)$/);
    assert.deepEqual([request.method(), request.postData()], ["GET", null]);
  }
  assert.deepEqual(errors, []);
}

test("a generated page gives the command line's lines", (t) => compareMethods(t, sample));

test("a real scan gives the command line's lines", async (t) => {
  const file = shared(t, "data/dev/celestine/001.jpg");
  if (file) await compareMethods(t, file);
});

test("every export has the command line's bytes, also from a stored result", async (t) => {
  const { page, offer } = await openAPIPage(t, browser, site.url);
  const seconds = 1_700_000_000;
  await page.clock.setFixedTime(seconds * 1000);
  process.env.SOURCE_DATE_EPOCH = String(seconds);
  t.after(() => delete process.env.SOURCE_DATE_EPOCH);
  await offer(sample);
  // Without a network there is no rounding that depends on the processor, so the two results are equal.
  const exported = await page.evaluate(async () => {
    const [file] = api.files;
    const segmenter = await api.createSegmenter({ method: "blur" });
    const found = await segmenter.segment(file, { direction: "rtl" });
    const engine = new api.Engine();
    const all = [];
    for (const { name, mediaType } of (await engine.describe()).formats) {
      const blob = await found.export(name);
      const stored = await engine.export(structuredClone(found), name, { file });
      all.push({ name, typed: blob.type === mediaType, direct: await api.bytes(blob), stored: await api.bytes(stored) });
    }
    segmenter.close();
    return { all, afterClose: await api.bytes(await found.export()) };
  });
  assert.ok(exported.all.length >= 10);
  for (const { name, typed, direct, stored } of exported.all) {
    const native = await mistara("segment", "--method", "blur", "--direction", "rtl", "--format", name, sample);
    assert.ok(typed && native.equals(direct) && native.equals(stored), name);
  }
  assert.deepEqual(exported.afterClose, exported.all[0].direct);
});

test("a page of a PDF has the command line's name and size", async (t) => {
  const file = shared(t, "formats/pdf/flate-3-pages.pdf");
  if (!file) return;
  const { page, offer } = await openAPIPage(t, browser, site.url);
  await offer(file);
  const found = await page.evaluate(async () => (await api.createSegmenter()).segment(api.files[0], { page: 2 }));
  const native = JSON.parse(String(await mistara("segment", "--pages", "2", "--format", "json", file)));
  assert.deepEqual([found.image, found.width, found.height], [native.image, native.width, native.height]);
});

test("a bad file gives one line with its name and the cause, and the next page is found", async (t) => {
  const { page, offer } = await openAPIPage(t, browser, site.url);
  const folder = await scratch(t);
  const bad = { "empty.jpg": "", "notes.png": "not a picture", "cut.jpg": (await readFile(sample)).subarray(0, 20_000) };
  const files = Object.keys(bad).map((name) => path.join(folder, name));
  await Promise.all(Object.values(bad).map((content, i) => writeFile(files[i], content)));
  await offer(sample, ...files);
  const { messages, wrong, lines } = await page.evaluate(async () => {
    const [good, ...files] = api.files;
    const segmenter = await api.createSegmenter();
    const messages = await Promise.all(files.map((file) => api.failure(segmenter.segment(file))));
    const found = await segmenter.segment(good);
    const mistakes = [
      segmenter.segment(new File([], "two\nlines.jpg")),
      segmenter.segment(good, { page: 2 }),
      segmenter.segment(good, { page: 0 }),
      segmenter.segment(good, { direction: "up" }),
      segmenter.segment("page.jpg"),
      found.export("docx"),
      api.createSegmenter({ method: "magic" }),
      api.createSegmenter({ backend: "abacus" }),
      api.createSegmenter({ model: "theirs" }),
      api.createSegmenter({ model: "/theirs.onnx" }),
      api.createSegmenter({ model: new File(["weights"], "broken.onnx") }),
    ];
    return { messages, wrong: await Promise.all(mistakes.map(api.failure)), lines: found.lines.length };
  });
  for (const [i, file] of files.entries()) {
    const cause = messages[i].replace(`${path.basename(file)}: `, "");
    assert.notEqual(cause, messages[i]);
    await assert.rejects(mistara("segment", file), (/** @type {any} */ error) => String(error.stderr).includes(`: ${cause}\n`));
  }
  [
    /^two lines\.jpg: .*empty/,
    /\.jpg: no page 2/,
    /counted from 1/,
    /direction "up"/,
    /must be a Blob/,
    /format "docx"/,
    /method "magic"/,
    /"abacus"/,
    /model "theirs": this site has default/,
    /^theirs\.onnx: .*404/,
    /^broken\.onnx: /,
  ].forEach((pattern, i) => assert.match(wrong[i], pattern));
  assert.ok(lines > 5);
});

test("progress rises to 1, and a cancel stops only its own page", async (t) => {
  const { page, offer } = await openAPIPage(t, browser, site.url);
  await offer(sample);
  const { outcomes, shares, afterCancel, closed } = await page.evaluate(async () => {
    const [file] = api.files;
    const segmenter = await api.createSegmenter();
    const [running, waiting] = [new AbortController(), new AbortController()];
    const shares = [];
    let afterCancel = 0;
    const cancel = ({ stage }) => (running.signal.aborted ? afterCancel++ : stage === "detect" && running.abort());
    const pages = [
      segmenter.segment(file, { signal: running.signal, onProgress: cancel }),
      segmenter.segment(file, { signal: waiting.signal }),
      segmenter.segment(file, { signal: AbortSignal.abort() }),
      segmenter.segment(file, { onProgress: ({ done }) => shares.push(done) }),
    ];
    waiting.abort();
    const outcomes = await Promise.all(pages.map((p) => p.then(({ lines }) => lines.length > 5, (error) => error.name)));
    const last = segmenter.segment(file);
    segmenter.close();
    return { outcomes, shares, afterCancel, closed: await Promise.all([last, segmenter.segment(file)].map(api.failure)) };
  });
  assert.deepEqual(outcomes, ["AbortError", "AbortError", "AbortError", true]);
  assert.equal(afterCancel, 0);
  assert.deepEqual(shares, shares.toSorted((a, b) => a - b));
  assert.deepEqual([shares[0], shares.at(-1)], [0, 1]);
  assert.deepEqual(closed, ["the segmenter is closed", "the segmenter is closed"]);
});

test("several Workers share a page, and find the lines that one does", async (t) => {
  const { page, offer } = await openAPIPage(t, browser, site.url);
  await offer(sample);
  await page.evaluate(async () => void (api.shared = await api.createSegmenter({ workers: 2 })));
  while (page.workers().length < 2) await page.waitForEvent("worker");
  // A tile Worker's only way to answer is its port.
  for (const worker of page.workers()) {
    await worker.evaluate(() => {
      const post = MessagePort.prototype.postMessage;
      globalThis.api = { tiles: 0 };
      MessagePort.prototype.postMessage = function (message, ...rest) {
        if (message.data) api.tiles++;
        Reflect.apply(post, this, [message, ...rest]);
      };
    });
  }
  const found = await page.evaluate(() => api.shared.segment(api.files[0]));
  const tiles = await Promise.all(page.workers().map((worker) => worker.evaluate(() => api.tiles)));
  assert.ok(tiles.length === 2 && Math.max(...tiles) >= 1, `tiles answered: ${tiles}`);
  assertSameLines(found, JSON.parse(String(await mistara("segment", "--format", "json", sample))), tileSlack);
});

test("19 megapixels finish while the page's own thread runs on", async (t) => {
  const file = shared(t, "data/fullsize/htromance-lat.jpg");
  if (!file) return;
  const { page, offer } = await openAPIPage(t, browser, site.url);
  await offer(file);
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("Performance.enable", { timeDomain: "threadTicks" });
  const found = await page.evaluate(async () => {
    const { width, height, lines } = await (await api.createSegmenter()).segment(api.files[0]);
    return { pixels: width * height, lines: lines.length };
  });
  assert.ok(found.pixels > 18e6 && found.lines > 15, JSON.stringify(found));
  // Both are CPU time, so the machine's load does not count.
  const metrics = Object.fromEntries((await devtools.send("Performance.getMetrics")).metrics.map((m) => [m.name, m.value]));
  t.diagnostic(`the page's thread had ${metrics.TaskDuration} s of the ${metrics.ProcessTime} s of its process`);
  assert.ok(metrics.TaskDuration < metrics.ProcessTime / 5);
});

test("out of memory is one line, and the next page is found", async (t) => {
  const small = await launch(t, "--js-flags=--wasm-max-mem-pages=4096"); // 256 MiB
  const { page, offer } = await openAPIPage(t, small, site.url);
  await offer(sample);
  const [message, lines] = await page.evaluate(async () => {
    const segmenter = await api.createSegmenter();
    const huge = new File([api.files[0], new Uint8Array(260 << 20)], "huge.jpg");
    return [await api.failure(segmenter.segment(huge)), (await segmenter.segment(api.files[0])).lines.length];
  });
  assert.match(message, /^huge\.jpg: out of memory.*$/);
  assert.ok(lines > 5);
});

test("a result is read, refitted and edited", async (t) => {
  const { page, offer } = await openAPIPage(t, browser, site.url);
  await offer(sample, sample.replace(".jpg", ".xml"));
  const { read, fitted, without, again, other, shown } = await page.evaluate(async () => {
    const [file, truth] = api.files;
    const engine = new api.Engine();
    const read = await engine.read(truth);
    read.lines[0].text = "<incipit> Ἐν ἀρχῇ";
    const fitted = await engine.refit(file, read);
    const without = await engine.edit(file, fitted, { ...fitted, lines: fitted.lines.toSpliced(2, 1) });
    const drawn = { id: "drawn", baseline: fitted.lines[2].baseline };
    const again = await engine.edit(file, without, { ...without, lines: [...without.lines, drawn] });
    const { width, height } = await createImageBitmap(await engine.picture(file));
    const shown = { width, height, pages: await engine.countPages(file) };
    return { read, fitted, without, again, other: await engine.edit(file, read, read), shown };
  });
  const kept = (result) => result.lines.map(({ id, text, region }) => ({ id, text, region }));
  assert.deepEqual(kept(fitted), kept(read));
  assert.ok(fitted.lines.every((line) => line.ink.length > 0 && line.ink.length % 3 === 0));
  assert.equal(without.lines.length, read.lines.length - 1);
  const drawn = again.lines.find((line) => line.id === "drawn");
  assert.ok(Math.abs(drawn.ink.length / fitted.lines[2].ink.length - 1) < 0.1 && drawn.polygon.length > 3);
  assert.deepEqual(other.lines[5].polygon, read.lines[5].polygon, "another result of the page keeps its own polygons");
  assert.deepEqual(shown, { width: read.width, height: read.height, pages: 1 });
});

test("the manual's examples find, edit, undo and export, and a stored history undoes later", async (t) => {
  const { page, offer } = await openAPIPage(t, browser, site.url);
  await offer(sample);
  const manual = await readFile(path.join(root, "docs", "javascript.md"), "utf8");
  const [finding, editing] = [/createSegmenter\(\)/, /createEditor\(/].map((call) => [...manual.matchAll(/^```js\n(.*?)^```/gms)].find(([, code]) => call.test(code))[1]);
  const got = await page.evaluate(async (code) => {
    const script = `const [blob] = api.files;\n${code.replaceAll('"/mistara.js"', JSON.stringify(`${location.origin}/mistara.js`))}\nexport { page, alto, editor, xml };`;
    const { page, alto, editor, xml } = await import(URL.createObjectURL(new Blob([script], { type: "text/javascript" })));
    const later = await api.createEditor(api.files[0], structuredClone(editor.page), { history: editor.history });
    const refusal = await api.failure(later.apply({ op: "delete", line: page.lines[0].id }, { op: "delete", line: "none" }));
    await later.undo();
    return { page, alto: await alto.text(), xml: await xml.text(), refusal, undone: await (await later.page.export("json")).text(), found: await (await page.export("json")).text() };
  }, finding + editing);
  assert.deepEqual([got.alto, got.xml].map((text) => text.match(/<TextLine /g).length), [got.page.lines.length, got.page.lines.length - 1]);
  assert.match(got.xml, /HeadingLine/);
  assert.match(got.refusal, /no line "none"/);
  assert.equal(got.undone, got.found);
});

test("an angle and toplines are taken as the command line takes them", async (t) => {
  const { page, offer } = await openAPIPage(t, browser, site.url);
  await offer(sample);
  const found = await page.evaluate(async () => (await api.createSegmenter()).segment(api.files[0], { angle: 180, toplines: true }));
  assertSameLines(found, JSON.parse(String(await mistara("segment", "--angle", "180", "--toplines", "--format", "json", sample))));
  assert.ok(found.toplines && found.lines.every(({ baseline }) => baseline[0][0] > baseline.at(-1)[0]));
});

test("a page of a second origin uses the API, and is told when its policy forbids that", async (t) => {
  const origin = site.url.slice(0, -1);
  const policy = `default-src 'none'; script-src ${origin} 'wasm-unsafe-eval'; connect-src ${origin}; worker-src`;
  const host = await listen(t, (request, response) => {
    const workers = request.url === "/strict" ? "'none'" : `blob: ${origin}`;
    response.writeHead(200, { "Content-Type": "text/html", "Content-Security-Policy": `${policy} ${workers}` }).end();
  });
  const allowed = await openAPIPage(t, browser, site.url, host.url);
  await allowed.offer(sample);
  const lines = await allowed.page.evaluate(async () => (await (await api.createSegmenter()).segment(api.files[0])).lines.length);
  assert.ok(lines > 5);
  const strict = await openAPIPage(t, browser, site.url, `${host.url}strict`);
  assert.match(await strict.page.evaluate(() => api.failure(api.createSegmenter())), /Content-Security-Policy \(worker-src\)/);
});
