// Turns files and addresses into pages.

import { fileNameOf } from "../download.js";
import { browserDecodes } from "../picture/pictures.js";

/** @import { Engine } from "../../engine/engine.js" */
/** @import { Collection, Manifest, Reader } from "../../engine/reader.js" */
/** @import { PageEntry } from "./page-list.js" */

/** @typedef {{ path: string, file: File }} InputFile `path` has folders if a folder was opened. */
/** @typedef {Omit<PageEntry, "id">} Page */

const pictureExtension = /\.(jpe?g|jpe|jfif|png|tiff?|webp|jp2|j2k|jpx|jpf|pdf|bmp|gif)$/i;
const byName = new Intl.Collator("en", { numeric: true }).compare;

/**
 * Tells pictures from results and models. What else lies in a folder is passed over.
 * @param {InputFile[]} inputs
 */
export function sort(inputs) {
  const visible = inputs.filter(({ path }) => !/(^|\/)__MACOSX\/|\/\./.test(path)).sort((a, b) => byName(a.path, b.path));
  return {
    pictures: visible.filter(({ path }) =>
      path.includes("/") ? pictureExtension.test(path) && !/\.(overlay|labels)\.(png|jpg)$/.test(path) : !/\.(xml|json|onnx)$/i.test(path),
    ),
    models: visible.filter(({ path }) => /\.onnx$/i.test(path)),
    results: visible.filter(({ path }) => /\.(xml|json)$/i.test(path) && !/\/.*\.iiif\.json$/i.test(path)),
  };
}

/**
 * The pages of a picture file.
 * @param {{ path: string, file: Blob }} input
 * @param {Engine} engine
 * @returns {Promise<Page[]>}
 */
export async function pagesOfFile({ path, file }, engine) {
  const label = baseName(path);
  const count = (await browserDecodes(file)) ? 1 : await engine.countPages(file, { name: path });
  if (count === 1) return [{ name: path, label, file }];
  return Array.from({ length: count }, (_, index) => ({ name: path, label: `${label}, page ${index + 1}`, file, page: index + 1 }));
}

/** @param {string} path */
export const baseName = (path) => path.replace(/.*\//s, "");

/**
 * With its dot. The number of "Cod. 12" is none.
 * @param {string} name Of a picture.
 */
export const extensionOf = (name) => name.match(pictureExtension)?.[0] ?? "";

/**
 * A page's path without its extension, and with its number if its file has several.
 * @param {Pick<PageEntry, "name" | "page">} entry
 * @param {boolean} [keepExtension]
 */
export const stemOf = ({ name, page }, keepExtension = false) =>
  (keepExtension ? name : name.replace(pictureExtension, "")) + (page ? `.p${String(page).padStart(4, "0")}` : "");

/**
 * The pages of a IIIF manifest, a IIIF info.json or a picture file.
 * @param {Blob} file
 * @param {string} address Where it came from.
 * @param {{ engine: Engine, reader: Reader }} parts
 * @param {readonly string[]} languages
 * @returns {Promise<{ pages: Page[], start: number, collection?: Collection }>} `start` is the index of the page to show first.
 */
export async function pagesIn(file, address, { engine, reader }, languages) {
  const head = (await file.slice(0, 256).text()).trimStart();
  const name = safeName(fileNameOf(address));
  if (head.startsWith("<")) throw new Error(`${address}: this is a web page; give the address of its IIIF manifest or of a picture`);
  if (!head.startsWith("{")) return { pages: await pagesOfFile({ path: name, file }, engine), start: 0 };
  const { manifest, collection } = await reader.iiif(file, address, languages);
  if (collection) return { pages: [], start: 0, collection };
  if (manifest) return { pages: pagesOfManifest(manifest, address), start: manifest.start };
  return { pages: [{ name: `${stemOf({ name })}.jpg`, label: fileNameOf(address), service: address }], start: 0 };
}

/**
 * @param {Manifest} manifest
 * @param {string} address
 * @returns {Page[]}
 */
export function pagesOfManifest({ label: title, credit, direction, paged, canvases, contents }, address) {
  /** @type {Page[]} */
  const pages = canvases.map(({ id, label, name, width, height, place, image, service, lines }) => ({
    name: safeName(name) + ((!service && extensionOf(fileNameOf(image ?? ""))) || ".jpg"),
    links: lines?.map(({ address = "", data }) => (data ? JSON.stringify(data) : address)),
    canvas: { id, width, height, place },
    manifest: address,
    label, image, service, title, credit, direction,
  }));
  contents?.forEach(({ label, depth, canvas }, order) => (pages[canvas].chapters ??= []).push({ label, depth, order }));
  // The first leaf stands alone. One that is "non-paged" does too, and takes no side.
  const leaves = paged ? [...canvases.keys()].filter((index) => !canvases[index].nonPaged) : [];
  for (let leaf = 1; leaf + 1 < leaves.length; leaf += 2) {
    if (leaves[leaf + 1] === leaves[leaf] + 1) [pages[leaves[leaf]].facing, pages[leaves[leaf + 1]].facing] = [1, -1];
  }
  return pages;
}

/** @param {string} name From a stranger's address, and bound for a zip. */
const safeName = (name) => name.replace(/[\\/:*?"<>|\p{Cc}]/gu, "_").slice(-120).replace(/^\.+/, "_");
