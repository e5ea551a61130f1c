// The viewer in a library's catalogue, with a book that has lines of its own.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import path from "node:path";
import test, { after } from "node:test";
import { gzipSync } from "node:zlib";
import { size, yOf } from "./drawn-page.js";
import { launch } from "./harness.js";
import { markup } from "./iiif-server.js";
import { examplesOf, lineFiles, openCatalogue, rowsOf, serveBook, serveTools, until } from "./library.js";
import { assertAccessible, onScreen, settled, status, withoutWebGL } from "./viewer-page.js";

const browser = await launch({ after }, withoutWebGL);
const tools = await serveTools({ after });
const { examples, policy } = await examplesOf("embedding.md");
const tag = (attributes) => ({ "": examples["A page to copy"][""].replace("readonly", attributes) });

async function open(t, book, files, more) {
  const opened = await openCatalogue(t, browser, { files, policy, tools, book, ...more });
  t.after(() => assert.deepEqual(opened.errors, []));
  const turnTo = (page) => opened.viewer.evaluate((viewer, page) => viewer.goToPage(page), page);
  const exported = (format, page) => opened.viewer.evaluate(async (viewer, [format, page]) => (await viewer.export(format, { page })).text(), [format, page]);
  return { ...opened, inside: await opened.frame(), turnTo, exported };
}

test("this file runs every example of the manual", () => assert.deepEqual(Object.keys(examples), ["A page to copy", "Saving corrections", "Colours, font and language"]));

test("a read-only book", async (t) => {
  const annotations = ({ id }, page) => ({
    type: "AnnotationPage",
    items: rowsOf(page).map((row) => ({ id: `${id}/${row.id}`, type: "Annotation", motivation: "supplementing", body: { type: "TextualBody", value: row.text }, target: `${id}#xywh=120,${row.y - 24},760,34` })),
  });
  const link = (id, format, profile) => ({ seeAlso: [{ id, type: "Dataset", format, profile }] });
  const book = await serveBook(t, {
    count: 2000,
    canvas: (canvas, page, base) => ({
      2: link(`${base}2.page`, "application/vnd.prima.page+xml"),
      3: link(`${base}3.hocr`, "text/vnd.hocr+html"),
      4: { seeAlso: [], annotations: [{ id: `${canvas.id}/text`, ...annotations(canvas, page) }] },
    })[page],
    manifest: (items) => ({
      behavior: ["paged"],
      structures: [2, 1500].map((page) => ({ id: `range${page}`, type: "Range", label: { en: [`<i>Part ${page}`] }, items: [{ id: items[page - 1].id, type: "Canvas" }] })),
    }),
  });
  book.answer = (address) => ({ "2.page": lineFiles.page(rowsOf(2)), "3.hocr": lineFiles.hocr(rowsOf(3)) })[address];
  const gates = { reader: undefined, viewer: undefined };
  const before = async ({ context }) => {
    for (const name in gates) {
      const opened = new Promise((resolve) => (gates[name] = resolve));
      await context.route(`**/${name}-*.wasm`, (route) => opened.then(() => route.continue()));
    }
  };
  const { page, inside, requests, event, events, viewer, turnTo } = await open(t, book, examples["A page to copy"], { before });
  async function downloaded(withheld) {
    const names = new Set(requests.map((request) => new URL(request.url())).filter(({ href }) => href.startsWith(tools.origin) && !withheld.test(href)).map(({ pathname }) => pathname));
    const sizes = await Promise.all([...names].map(async (name) => gzipSync(await readFile(path.join(tools.folder, name))).length));
    return sizes.reduce((a, b) => a + b);
  }

  await t.test("shows its picture before any WebAssembly, and its lines before the canvas", async (t) => {
    await until(() => inside.evaluate(() => document.querySelector("#preview img")?.naturalWidth));
    assert.ok(await inside.isVisible("#preview img"));
    const first = await downloaded(/reader-.*\.wasm/);
    gates.reader();
    await inside.locator("#preview [data-line=l6]").waitFor();
    const second = await downloaded(/viewer-.*\.wasm/);
    gates.viewer();
    t.diagnostic(`${first} bytes before the picture, and ${second} before its lines`);
    assert.ok(first <= 300e3 && second <= 3e6);
    await settled(inside);
    assert.ok(book.served.length < 15 && (await inside.locator("*").count()) < 2000, "the other canvases cost nothing yet");
  });

  await t.test("reads ALTO, PAGE, hOCR and annotations, as text in reading order", async () => {
    for (const number of [4, 3, 2, 1]) {
      await turnTo(number);
      const { lines } = await event({ type: "result", page: number });
      assert.deepEqual(lines.map(({ id, text, polygon }) => [id, text, polygon[0][1]]), rowsOf(number).map(({ id, text, y }) => [id, text, y - 24]));
      await inside.locator("#text-layer", { hasText: `leaf${number}` }).waitFor();
      assert.deepEqual(await inside.locator("#text-layer span").allTextContents(), rowsOf(number).map(({ text }) => text));
    }
    assert.equal(await inside.textContent("#title"), `${markup} · f. 1`);
    assert.match(await inside.locator("#text-layer").ariaSnapshot(), /été 1.*leaf1 row 2.*leaf1 row 6/s);
  });

  await t.test("lets its text be selected on the picture", async () => {
    await settled(inside);
    await inside.getByRole("button", { name: "Select text on the picture" }).click();
    const at = await onScreen(inside, size);
    await page.mouse.move(...at([123, yOf(2) - 6]));
    await page.mouse.down();
    await page.mouse.move(...at([877, yOf(3) - 6]), { steps: 3 });
    await page.mouse.up();
    assert.equal(await inside.evaluate(() => String(getSelection())), "leaf1 row 2\nleaf1 row 3");
    await inside.getByRole("button", { name: "Select text on the picture" }).click();
  });

  await t.test("is searched while it answers to the reader", async () => {
    book.answer = (address) => (address === "30.alto" ? "hang" : undefined);
    await inside.getByRole("button", { name: "Search the text" }).click();
    await page.keyboard.type("ETE 2");
    await inside.locator("#hits button", { hasText: "f. 21" }).click();
    await event({ type: "selection", page: 21, id: "l1" });
    await inside.locator("#text-layer mark", { hasText: "été 2" }).waitFor();
    assert.match(await inside.textContent("#search-status"), /more pages? to go/);
    await assertAccessible(inside, "searching");
    await inside.fill("#query", "");
  });

  await t.test("has facing pages, contents, and links to a line", async () => {
    await inside.getByRole("button", { name: "Pages", exact: true }).first().click();
    await inside.getByRole("button", { name: "Contents" }).click();
    await inside.getByRole("button", { name: "<i>Part 1500" }).click();
    await event({ type: "result", page: 1500 });
    await until(() => book.served.some((address) => address.startsWith("1501/full")));
    await inside.getByRole("button", { name: "Next page" }).click();
    await event({ type: "pagechange", page: 1502 });
    const state = await viewer.evaluate((viewer) => viewer.selectLine("l4").then(() => viewer.contentState()));
    assert.equal(JSON.parse(decodeURIComponent(Buffer.from(state, "base64url").toString())).id, `${book.base}canvas/1502#xywh=120,${yOf(4) - 24},760,34`);

    events.length = 0;
    await turnTo(7);
    await event({ type: "selection", id: null });
    assert.deepEqual(events.slice(0, 2).map(({ type }) => type), ["pagechange", "selection"]);
    await viewer.evaluate((viewer, state) => [viewer.removeAttribute("manifest"), viewer.setAttribute("iiif-content", state)], state);
    await event({ type: "selection", page: 1502, id: "l4" });
  });

  await t.test("never fetched the engine or a model", () => assert.deepEqual(requests.map((request) => request.url()).filter((url) => /engine-|\.onnx/.test(url)), []));
});

test("corrections reach the host's server under the right page, and survive a move of the element", async (t) => {
  const book = await serveBook(t, { scale: 5 });
  book.answer = (address) => (address === "1.alto" ? lineFiles.alto(rowsOf(1), 5, false) : undefined);
  const { page, inside, saved, event, events, viewer, exported, frame } = await open(t, book, examples["Saving corrections"]);
  const { lines, width } = await event({ type: "result", page: 1 });
  assert.deepEqual([width, lines[0].baseline], [5000, [[600, 5 * yOf(1)], [4400, 5 * yOf(1)]]], "ALTO without a size is in pixels of the full image");
  await viewer.evaluate((viewer) => viewer.addEventListener("result", ({ detail }) => detail.page === 1 && (globalThis.meant = viewer.export("json"))));
  await settled(inside);
  await inside.focus("#stage");
  for (const key of ["n", "Delete", "PageDown"]) await page.keyboard.press(key);
  await event({ type: "result", page: 2 });
  const alto = await until(() => saved.get("alto/1.xml"));
  assert.deepEqual([alto.match(/<TextLine /g).length, alto.includes(`BASELINE="600 ${5 * yOf(2)} 4400`), alto.includes("leaf1")], [5, true, true]);
  assert.equal(JSON.parse(await page.evaluate(async () => (await globalThis.meant).text())).lines[0].text, "leaf1 row 2");
  assert.deepEqual(events.filter(({ type }) => type === "change").map(({ page }) => page), [1]);

  await viewer.evaluate((viewer) => document.body.appendChild(document.createElement("div")).append(viewer));
  await status(await frame(), /^6 lines/);
  assert.equal(await viewer.evaluate((viewer) => viewer.page), 2);
  assert.equal((await exported("alto", 1)).match(/<TextLine /g).length, 5);

  const longer = await serveBook(t, { count: 9 });
  const json = await (await fetch(longer.manifest)).text();
  book.answer = (address) => (address === "longer.json" ? json.replaceAll(longer.origin, book.origin) : undefined);
  await viewer.evaluate((viewer, address) => {
    viewer.setAttribute("page", "9");
    viewer.setAttribute("manifest", address);
    return viewer.goToPage(8);
  }, `${book.base}longer.json`);
  await event({ type: "pagechange", page: 9 });
  await event({ type: "result", page: 8 });
  assert.deepEqual(events.filter(({ type }) => type === "error"), []);
});

test("a server's passing faults pass", async (t) => {
  const book = await serveBook(t, { count: 12 });
  const failing = new Set(["1.alto", "2/info.json"]);
  book.answer = (address) => (failing.has(address) || (failing.has("tiles") && /^3\/(?!info)/.test(address)) ? 503 : undefined);
  const { inside, event, requests, turnTo } = await open(t, book, examples["A page to copy"]);
  const retry = inside.getByRole("button", { name: "Try again" });
  await status(inside, /1\.alto: the server answered 503/);
  assert.equal(await inside.isVisible("[data-command=findFirst]"), false);
  await turnTo(2);
  await inside.locator("#load-error", { hasText: "503" }).waitFor();
  await settled(inside);
  failing.clear();
  await retry.click();
  await status(inside, /^6 lines/);
  assert.equal(await inside.textContent("#load-error"), "");
  await turnTo(1);
  assert.equal((await event({ type: "result", page: 1 })).lines[1].text, "leaf1 row 2");

  failing.add("tiles");
  await turnTo(3);
  await inside.locator("#detail", { hasText: "503" }).waitFor();
  await settled(inside);
  failing.clear();
  book.served.length = 0;
  await retry.click();
  await until(() => book.served.some((address) => /^3\/.*jpg/.test(address)));
  await retry.waitFor({ state: "hidden" });

  book.answer = (address) => (/^[4-9]\.alto/.test(address) ? "hang" : undefined);
  for (let page = 4; page <= 9; page++) {
    await turnTo(page);
    await until(() => book.served.includes(`${page}.alto`));
  }
  assert.equal(await inside.textContent("#status"), "Reading lines…");
  await inside.getByRole("button", { name: "Stop" }).click();
  await turnTo(11);
  await event({ type: "result", page: 11 });
  await until(() => book.dropped.length === 6);
  book.answer = () => undefined;
  await turnTo(9);
  assert.equal((await event({ type: "result", page: 9 })).lines[1].text, "leaf9 row 2");
  assert.ok(!requests.some((request) => request.url().endsWith(".onnx")));
});

test("it takes the host's colours and language, and on a phone leaves the page and the line's text in view", async (t) => {
  const book = await serveBook(t, { manifest: { requiredStatement: { label: { en: ["Credit"] }, value: { en: ["By kind permission of the library. ".repeat(30)] } } } });
  const options = { viewport: { width: 340, height: 640 }, hasTouch: true, colorScheme: "dark" };
  const { inside, event, viewer } = await open(t, book, examples["Colours, font and language"], { options });
  await event({ type: "selection", page: 2, id: "l3" });
  await settled(inside);
  const look = () => inside.locator("#export-button").evaluate((button) => [button.textContent, document.dir, getComputedStyle(button).backgroundColor, getComputedStyle(button).fontFamily]);
  assert.deepEqual(await look(), ["Exporter", "ltr", "rgb(123, 31, 58)", "Georgia, serif"]);
  assert.equal(await inside.innerText("#line-text"), "leaf2 row 3");
  assert.ok((await inside.locator("#credit").boundingBox()).height < 50);
  await assertAccessible(inside, "French, on a phone");
  await inside.tap("[data-command=closeCredit]");
  await inside.locator("#credit").waitFor({ state: "hidden" });

  await viewer.evaluate((viewer) => (viewer.lang = "ar"));
  await until(async () => String((await look()).slice(0, 2)) === "تصدير,rtl");
  await viewer.evaluate((viewer) => Object.assign(viewer, { lang: "it", words: { Export: "<b>Esporta" } }));
  await until(async () => String((await look()).slice(0, 2)) === "<b>Esporta,ltr");
});

test("lines are found where a canvas has none, on IIIF as archives serve it", async (t) => {
  const painted = (canvas, changes) => ({ seeAlso: [], items: [{ type: "AnnotationPage", items: [{ ...canvas.items[0].items[0], ...changes(canvas.items[0].items[0]) }] }] });
  const book = await serveBook(t, {
    count: 6,
    canvas: (canvas, page) => ({
      1: painted(canvas, ({ body }) => ({ body: { ...body, service: [{ "@id": body.service[0].id, profile: "http://library.stanford.edu/iiif/image-api/1.1/compliance.html#level2" }] } })),
      5: { ...painted(canvas, ({ body }) => ({ body: { type: "SpecificResource", source: body }, target: `${canvas.id}#xywh=1000,0,500,500` })), width: 2000 },
    })[page] ?? (page === 6 ? {} : { seeAlso: [] }),
  });
  const refusals = [429, 500];
  const whole = { "@id": `${book.base}1`, width: 1000, height: 1000 };
  book.answer = (address) => {
    if (address === "1/info.json") return { ...whole, "@context": "http://library.stanford.edu/iiif/image-api/1.1/context.json", profile: "http://library.stanford.edu/iiif/image-api/1.1/compliance.html#level2", tile_width: 512, tile_height: 512, scale_factors: [1, 2] };
    if (/^1\/.*default\.jpg/.test(address)) return 400;
    if (address === "2/info.json") return refusals.pop();
    if (/^3\/full\/(max|1000)/.test(address)) return 403;
    if (address === "4/info.json") return { ...whole, "@id": undefined, id: `${book.base}4`, type: "ImageService3", profile: "level0", sizes: [{ width: 136, height: 136 }] };
    if (address.startsWith("4/") && !/^4\/full\/(max|136,136)\//.test(address)) return 404;
    return address === "6.alto" ? 404 : undefined;
  };
  const { event, events, turnTo, exported } = await open(t, book, tag('method="blur"'));
  for (let page = 1; page <= 6; page++) {
    await turnTo(page);
    const { lines } = await event({ type: "result", page });
    assert.deepEqual(lines.map(({ baseline }) => Math.round((baseline[0][1] - 40) / 44)), [1, 2, 3, 4, 5, 6], `page ${page}`);
  }
  assert.deepEqual([refusals, events.filter(({ type }) => type === "error")], [[], []]);
  assert.ok(book.served.includes("4/full/max/0/default.jpg"));
  assert.equal(JSON.parse(await exported("json", 1)).image, "1.jpg");
  const [x, , width] = (await exported("iiif", 5)).match(/xywh=(\d+),(\d+),(\d+)/).slice(1).map(Number);
  assert.ok(Math.abs(x - 1060) < 12 && Math.abs(width - 380) < 24, `an annotation is at ${x}, ${width} wide`);
});
