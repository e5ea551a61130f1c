// A library's job: the tag on its own site, with Mistara on a plain static host of another origin.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import path from "node:path";
import test, { after } from "node:test";
import { generate, launch, listen, mistara, root, scratch, serveFolder, visit } from "./harness.js";
import { enlargement, markup, serveIIIF } from "./iiif-server.js";
import { assertAccessible, assertNothingLeaves, linesOf, openViewer, outline, pixelsOf, settled, status, withoutWebGL } from "./viewer-page.js";

const browser = await launch({ after }, withoutWebGL);
const folder = await scratch({ after });
await mistara("site", path.join(folder, "mistara"));
const tools = await serveFolder({ after }, folder);
const [picture] = await generate({ after }, 1);
const [jpeg, xml] = await Promise.all([picture, picture.replace(/jpg$/, "xml")].map((file) => readFile(file)));
const pixels = await pixelsOf((await visit({ after }, browser, "about:blank")).page, jpeg);
const truth = [...String(xml).matchAll(/<TextLine id="([^"]+)".*?<Baseline points="(\d+),(\d+)/gs)].map(([, id, x, y]) => ({ id, x: Number(x), y: Number(y) }));

// The policy under test is the one that the manual gives.
const [, documented] = (await readFile(path.join(root, "docs", "embedding.md"), "utf8")).match(/^Content-Security-Policy: (.*)$/m) ?? [];
const policyFor = (iiif) => `default-src 'none'; ${documented}`.replaceAll("https://tools.example.org", new URL(tools.url).origin).replace("https://iiif.example.org", iiif);

/** Serves a host's page with this body, and records the events of its viewers. */
async function host(t, body, policy) {
  const files = { "/page.jpg": jpeg, "/lines/1.xml": xml, "/": `<!doctype html><script src="${tools.url}mistara/mistara-viewer.js"></script>${body}` };
  const server = await listen(t, ({ url = "" }, response) => {
    response.writeHead(files[url] ? 200 : 404, { "Content-Security-Policy": policy }).end(files[url]);
  });
  const visited = await visit(t, browser, "about:blank", { viewport: { width: 700, height: 600 }, reducedMotion: "reduce" });
  /** @type {any[]} */
  const events = [];
  await visited.page.exposeFunction("record", (event) => events.push(event));
  await visited.page.addInitScript(() => {
    for (const type of ["ready", "pagechange", "result", "selection", "error"]) {
      const record = ({ target, detail }) => target.localName === "mistara-viewer" && globalThis.record({ type, from: target.id, ...detail });
      addEventListener(type, /** @type {any} */ (record), true);
    }
  });
  await visited.page.goto(server.url);
  /** Waits for the first event with these fields. */
  const event = async (fields) => {
    for (const start = Date.now(); Date.now() - start < 180_000; await visited.page.waitForTimeout(50)) {
      const found = events.find((event) => Object.entries(fields).every(([name, value]) => event[name] === value));
      if (found) return found;
    }
    assert.fail(`no ${JSON.stringify(fields)} among ${JSON.stringify(events).slice(0, 2000)}`);
  };
  const call = (id, method, argument) =>
    visited.page.evaluate(async ([id, method, argument]) => (await document.getElementById(id)?.[method](argument))?.text(), [id, method, argument]);
  const frame = async (id) => /** @type {import("playwright-core").Frame} */ (await (await visited.page.waitForSelector(`#${id} iframe`)).contentFrame());
  return { ...visited, url: server.url, events, event, call, frame };
}

for (const version of /** @type {const} */ ([2, 3])) {
  test(`a manifest of IIIF ${version} is shown, read and annotated under the documented policy`, async (t) => {
    const iiif = await serveIIIF(t, version, pixels);
    const tag = `<mistara-viewer id="v" manifest="${iiif.manifest}" page="3" method="blur"></mistara-viewer>`;
    const { page, url, requests, errors, event, call, frame } = await host(t, tag, policyFor(iiif.url));
    assert.deepEqual(await event({ type: "ready" }), { type: "ready", from: "v", pages: 3, label: markup });
    const { lines, width } = await event({ type: "result", page: 3 });
    const viewer = await frame("v");
    assert.equal(await viewer.textContent("#title"), `${markup} · f. 3`);

    // Events measure in the full-size image, and annotations on the canvas.
    assert.equal(width, pixels.width * enlargement);
    const near = (a, b) => Math.abs(a - b) < 12;
    const matched = truth.filter(({ y }) => lines.some(({ baseline }) => near(baseline[0][1] / enlargement, y)));
    assert.ok(matched.length > 0.8 * truth.length, `${matched.length} of ${truth.length} lines are in place`);
    const annotations = await call("v", "export", "iiif");
    const { type, items } = JSON.parse(annotations);
    assert.deepEqual([type, items.length], ["AnnotationPage", lines.length]);
    assert.ok(JSON.stringify(items[0].target).includes(`${iiif.url}canvas/3`));
    assert.ok(near(Number(annotations.match(/xywh=\d+,(\d+)/)[1]), Math.min(...lines[0].polygon.map(([, y]) => y)) / 2));
    assert.equal(JSON.parse(await call("v", "export", "json")).direction, version === 2 ? "rtl" : "ltr");

    await call("v", "selectLine", lines[1].id);
    await event({ type: "selection", id: lines[1].id });
    await viewer.focus("#stage");
    await page.keyboard.press("Delete");
    await status(viewer, new RegExp(`^${lines.length - 1} lines`));

    const fullSize = /\/\d+,\d+,1024,1024\/1024,/;
    assert.ok(!iiif.served.some((address) => fullSize.test(address)));
    for (let step = 0; step < 8; step++) await page.keyboard.press("+");
    while (!iiif.served.some((address) => fullSize.test(address))) await page.waitForTimeout(50);

    await viewer.getByRole("button", { name: "Previous page" }).click();
    assert.equal((await event({ type: "error" })).message, "f. 2: this page has no image");
    await assert.rejects(call("v", "goToPage", 4), /there is no page 4/);
    assert.deepEqual(iiif.refused, []);
    assertNothingLeaves(requests, url, tools.url, iiif.url);
    assert.deepEqual(errors, []);
  });
}

test("viewers load when in view, stay apart, and leave scrolling to the host", async (t) => {
  const tag = (id, more) => `<mistara-viewer id="${id}" src="page.jpg" lines="lines/{page}.xml" ${more}></mistara-viewer>`;
  const { page, requests, events, event, call, frame } = await host(t, "<br>".repeat(80) + tag("a", "readonly") + "<br>".repeat(80) + tag("b", ""), policyFor(""));
  await page.waitForTimeout(500);
  assert.deepEqual(requests.map((request) => request.url()).filter((url) => url.startsWith(tools.url)), [`${tools.url}mistara/mistara-viewer.js`]);

  await page.locator("#a").scrollIntoViewIfNeeded();
  assert.deepEqual((await event({ type: "result", from: "a" })).lines.map(({ id }) => id), truth.map(({ id }) => id));
  const viewer = await frame("a");
  await settled(viewer);
  await assertAccessible(viewer, "embedded");
  assert.equal(await page.locator("#b iframe").count(), 0);
  assert.ok(!requests.some((request) => request.url().endsWith(".onnx")), "given lines need no model");

  await call("a", "selectLine", truth[0].id);
  await viewer.focus("#stage");
  await page.keyboard.press("Delete");
  assert.equal(JSON.parse(await call("a", "export", "json")).lines.length, truth.length, "it is read-only");

  const [whole, scrolled] = [await outline(viewer), await page.evaluate(() => scrollY)];
  await viewer.hover("#stage");
  await page.mouse.wheel(0, 40);
  await page.waitForFunction((before) => scrollY > before, scrolled);
  assert.deepEqual(await outline(viewer), whole);

  await call("b", "selectLine", truth[1].id);
  await event({ type: "selection", from: "b" });
  assert.deepEqual(events.filter(({ type }) => type === "selection").map(({ from, id }) => [from, id]), [["a", truth[0].id], ["b", truth[1].id]]);
  assert.deepEqual(await viewer.evaluate(() => indexedDB.databases()), []);
});

test("the frame obeys only the origin that it was made for", async (t) => {
  const { page, url } = await host(t, "<body>", "");
  const answers = await page.evaluate(
    async ({ site, origins }) => {
      const answers = [];
      for (const origin of origins) {
        const frame = Object.assign(document.createElement("iframe"), { src: `${site}#embed=${origin}` });
        await new Promise((resolve) => (document.body.appendChild(frame).onload = resolve));
        const { port1, port2 } = new MessageChannel();
        const answer = new Promise((resolve) => (port1.onmessage = () => resolve(answers.push(origin))));
        frame.contentWindow?.postMessage("mistara", "*", [port2]);
        if (origin === location.origin) await answer;
      }
      return answers;
    },
    { site: `${tools.url}mistara/index.html`, origins: ["https://other.test", new URL(url).origin] },
  );
  assert.deepEqual(answers, [new URL(url).origin]);
});

test("what blocks a viewer is named", async (t) => {
  const closed = await listen(t, (_, response) => response.end("{}"));
  const tag = `<mistara-viewer manifest="${closed.url}manifest.json"></mistara-viewer>`;
  for (const [policy, cause] of /** @type {[string, RegExp][]} */ ([
    [policyFor(closed.url), /manifest.json: .* \(CORS\)$/],
    [policyFor(""), /Content-Security-Policy needs connect-src http:\/\/127/],
    [policyFor("").replace(/frame-src [^;]*;/, ""), /Content-Security-Policy needs frame-src http:\/\/127/],
  ])) {
    const { event, context } = await host(t, tag, policy);
    assert.match((await event({ type: "error" })).message, cause);
    await context.close();
  }
});

test("a user opens a collection by its address, and has its lines after a reload", async (t) => {
  const iiif = await serveIIIF(t, 2, pixels);
  const { page } = await openViewer(t, browser, `${tools.url}mistara/`);
  await page.getByRole("button", { name: "IIIF address", exact: true }).click();
  await page.fill("#address", `${iiif.url}nothing.json`);
  await page.keyboard.press("Enter");
  await page.getByText(`${iiif.url}nothing.json: the server answered 404`).waitFor();
  await page.fill("#address", `${iiif.url}collection.json`);
  await page.keyboard.press("Enter");
  await page.getByRole("button", { name: "The one book" }).click();
  await status(page, /\d+ lines/);
  const found = await linesOf(page);
  assert.deepEqual([found.width, found.direction], [pixels.width * enlargement, "rtl"]);
  await page.reload();
  await settled(page);
  assert.deepEqual(await linesOf(page), found);
  assert.deepEqual(await page.locator("#page-list small").allTextContents(), [`${found.lines.length} lines`, "", ""]);
});
