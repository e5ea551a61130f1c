// A library's servers: a IIIF book with ready lines, the site of Mistara, and the catalogue page that joins them.
// @ts-nocheck

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import path from "node:path";
import { text } from "node:stream/consumers";
import { column, escaped, greyPNG, inkOf, pageXML, size } from "./drawn-page.js";
import { listen, mistara, root, scratch, serveFolder, visit } from "./harness.js";
import { markup } from "./iiif-server.js";

/** The six lines of a page, in a picture of 1000 by 1000. */
export const rowsOf = (page) => column("l", 120, 880, 6, (row) => ({ text: row === 1 ? `${markup} été ${page}` : `leaf${page} row ${row}` }));
const ink = inkOf(rowsOf(1), size.width, size.height);

/** The lines of a page in each format that a canvas may link. */
export const lineFiles = {
  alto: (rows, scale, sized = true) => `<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#"><Description><MeasurementUnit>pixel</MeasurementUnit></Description><Layout>
<Page ID="p" PHYSICAL_IMG_NR="1" ${sized ? `WIDTH="${1000 * scale}" HEIGHT="${1000 * scale}"` : ""}><PrintSpace><TextBlock ID="b">${rows.map(({ id, left, right, y, text }) => {
    const box = `HPOS="${left * scale}" VPOS="${(y - 24) * scale}" WIDTH="${(right - left) * scale}" HEIGHT="${34 * scale}"`;
    return `<TextLine ID="${id}" ${box} BASELINE="${[left, y, right, y].map((value) => value * scale).join(" ")}"><String CONTENT="${escaped(text)}"/></TextLine>`;
  }).join("")}</TextBlock></PrintSpace></Page></Layout></alto>`,
  page: (rows) => pageXML("leaf.jpg", { text: rows }, 1000, 1000),
  hocr: (rows) => `<html><body><div class="ocr_page" title="bbox 0 0 1000 1000">${rows.map(({ id, left, right, y, text }) =>
    `<span class="ocr_line" id="${id}" title="bbox ${left} ${y - 24} ${right} ${y + 10}">${escaped(text)}</span>`).join("")}</div></body></html>`,
};

/**
 * Serves the manifest, the image services and the ALTO of a book at /ms-12/.
 * @param {object} [options]
 * @param {number} [options.scale] The images are this many times 1000 pixels wide and high.
 * @param {(canvas: object, page: number, base: string) => object} [options.canvas] Gives what a canvas has otherwise.
 * @returns A book whose `answer` may be set, to give a status, a body or "hang" for an address in place of the usual answer.
 */
export async function serveBook(t, { count = 4, scale = 1, canvas: change = () => ({}), manifest = {} } = {}) {
  const side = 1000 * scale;
  const book = { served: [], dropped: [], answer: () => undefined };
  const canvasOf = (page) => {
    const [id, service] = [`${book.base}canvas/${page}`, { id: book.base + page, type: "ImageService3", profile: "level1" }];
    const body = { id: `${service.id}/full/max/0/default.jpg`, type: "Image", format: "image/jpeg", width: side, height: side, service: [service] };
    const canvas = {
      id, type: "Canvas", label: { none: [`f. ${page}`] }, width: side, height: side,
      items: [{ id: `${id}/page`, type: "AnnotationPage", items: [{ id: `${id}/image`, type: "Annotation", motivation: "painting", target: id, body }] }],
      seeAlso: [{ id: `${book.base}${page}.alto`, type: "Dataset", format: "application/xml", profile: "http://www.loc.gov/standards/alto/" }],
    };
    return { ...canvas, ...change(canvas, page, book.base) };
  };
  const pictures = new Map();
  function picture(region, wanted) {
    const [left, top, across, down] = region === "full" ? [0, 0, side, side] : region.split(",").map(Number);
    const [width, height] = /^(max|full)$/.test(wanted) ? [across, down] : wanted.replace("!", "").split(",").map(Number);
    const [w, h] = [width || Math.round((across * height) / down), height || Math.round((down * width) / across)];
    const sample = (x, y) => ink(Math.floor((left + ((x + 0.5) * across) / w) / scale), Math.floor((top + ((y + 0.5) * down) / h) / scale));
    return pictures.get(region + wanted) ?? pictures.set(region + wanted, greyPNG(w, h, sample)).get(region + wanted);
  }
  function usual(address) {
    const [, page, rest] = address.match(/^(\d*)(.*)/);
    const [, region, wanted] = rest.match(/^\/([^/]+)\/([^/]+)\/0\/(default|native)\.jpg$/) ?? [];
    if (region) return picture(region, wanted);
    if (rest === ".alto") return lineFiles.alto(rowsOf(page), scale);
    const context = (api) => `http://iiif.io/api/${api}/3/context.json`;
    if (rest === "/info.json") {
      const tiles = [{ width: 512, scaleFactors: [1, 2, 4, 8, 16].filter((factor) => 256 * factor < side) }];
      return { "@context": context("image"), id: book.base + page, type: "ImageService3", protocol: "http://iiif.io/api/image", profile: "level1", width: side, height: side, tiles };
    }
    if (rest !== "manifest.json") return 404;
    const items = Array.from({ length: count }, (_, index) => canvasOf(index + 1));
    return { "@context": context("presentation"), id: book.manifest, type: "Manifest", label: { en: [markup] }, items, ...(typeof manifest === "function" ? manifest(items) : manifest) };
  }
  const { url } = await listen(t, (request, response) => {
    const address = request.url.replace("/ms-12/", "");
    book.served.push(address);
    const answer = book.answer(address) ?? usual(address);
    if (answer === "hang") return response.on("close", () => book.dropped.push(address));
    response.writeHead(typeof answer === "number" ? answer : 200, { "Access-Control-Allow-Origin": "*", "Cache-Control": "no-store" });
    response.end(typeof answer === "number" ? "" : answer.constructor === Object ? JSON.stringify(answer) : answer);
  });
  return Object.assign(book, { origin: url.slice(0, -1), base: `${url}ms-12/`, manifest: `${url}ms-12/manifest.json` });
}

/** Writes the site, and serves it at /mistara/ of a plain static host. */
export async function serveTools(t, headers) {
  const folder = await scratch(t);
  await mistara("site", path.join(folder, "mistara"));
  return { folder, origin: (await serveFolder(t, folder, headers)).url.slice(0, -1) };
}

/** The code of a page of the manual: the policy, and the files of each section's example by its heading. */
export async function examplesOf(name) {
  const manual = await readFile(path.join(root, "docs", name), "utf8");
  const examples = {};
  for (const section of manual.split(/^## /m)) {
    for (const [, language, code] of section.matchAll(/^```(html|js|css)\n(.*?)^```/gms)) (examples[section.split("\n")[0]] ??= {})[language === "html" ? "" : `start.${language}`] = code;
  }
  return { examples, policy: manual.match(/^Content-Security-Policy: (.*)$/m)?.[1] };
}

/**
 * Opens a catalogue's page, under a sub-path of an origin of its own, and records the events of its viewers.
 * Its `files` go by name, and the page's is "". The manual's hosts in them stand for `tools` and `book`.
 */
export async function openCatalogue(t, browser, { files, policy, tools, book, options = {}, before = async () => {} }) {
  const real = (code) => (typeof code === "string" ? code.replaceAll("https://tools.example.org", tools.origin).replaceAll("https://iiif.example.org", book.origin) : code);
  const [saved, events] = [new Map(), []];
  const server = await listen(t, async (request, response) => {
    const name = request.url.replace("/catalogue/", "");
    if (request.method === "PUT") saved.set(name, await text(request));
    const type = { ".js": "text/javascript", ".css": "text/css" }[path.extname(name)] ?? "text/html";
    const headers = { "Content-Type": `${type}; charset=utf-8`, "Content-Security-Policy": real(`default-src 'none'; ${policy}`) };
    response.writeHead(name in files || saved.has(name) ? 200 : 404, headers).end(real(files[name]));
  });
  const visited = await visit(t, browser, "about:blank", { viewport: { width: 1000, height: 800 }, reducedMotion: "reduce", ...options });
  const { page } = visited;
  await page.exposeFunction("record", (event) => events.push(event));
  await page.addInitScript(() => {
    for (const type of ["ready", "pagechange", "result", "change", "selection", "error"]) {
      addEventListener(type, ({ target, detail }) => target.localName === "mistara-viewer" && globalThis.record({ type, from: target.id, ...detail }), true);
    }
  });
  await before(visited);
  await page.goto(`${server.url}catalogue/`);
  /** Waits for the first event with these fields. */
  const event = (fields) => until(() => events.find((event) => Object.entries(fields).every(([name, value]) => event[name] === value)), () => `${JSON.stringify(fields)} among ${JSON.stringify(events, ["type", "page", "id", "message"])}`);
  const frame = async (selector = "mistara-viewer") => (await page.waitForSelector(`${selector} iframe`)).contentFrame();
  return { ...visited, url: server.url, saved, events, event, frame, viewer: page.locator("mistara-viewer") };
}

/** Waits until `find` gives something, and returns that. */
export async function until(find, wanted = () => String(find)) {
  for (const end = Date.now() + Number(process.env.WAIT ?? 180_000); Date.now() < end; await new Promise((resolve) => setTimeout(resolve, 50))) {
    const found = await find();
    if (found) return found;
  }
  assert.fail(`it never came: ${wanted()}`);
}
