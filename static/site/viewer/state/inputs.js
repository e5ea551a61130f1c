// Turns files and addresses into pages.

import { fileNameOf } from "../download.js";
import { parseJSON, readManifest } from "../iiif/manifest.js";
import { isImageService } from "../iiif/service.js";
import { browserDecodes } from "../picture/pictures.js";

/** @import { Engine } from "../../engine/engine.js" */
/** @import { Download } from "../download.js" */
/** @import { Collection } from "../iiif/manifest.js" */
/** @import { PageEntry } from "./page-list.js" */

/** @typedef {{ path: string, file: File }} InputFile `path` has folders if a folder was opened. */
/** @typedef {Omit<PageEntry, "id">} Page */

const picturePattern = /\.(jpe?g|png|tiff?|webp|jp2|j2k|jpx|jpf|pdf|bmp|gif)$/i;
const resultPattern = /\.(xml|json)$/i;
const byName = new Intl.Collator("en", { numeric: true }).compare;

/**
 * Tells pictures from results and models. What else lies in a folder is passed over.
 * @param {InputFile[]} inputs
 */
export function sort(inputs) {
  const visible = inputs.filter(({ path }) => !/\/(\.|__MACOSX\/)/.test(path)).sort((a, b) => byName(a.path, b.path));
  const results = visible.filter(({ path }) => resultPattern.test(path) && !/(^|\/)(mets|metadata|doc)\.xml$|\.iiif\.json$/i.test(path));
  const models = visible.filter(({ path }) => /\.onnx$/i.test(path));
  const pictures = visible.filter(({ path }) =>
    path.includes("/") ? picturePattern.test(path) && !/\.(overlay|labels)\.png$/.test(path) : !/\.(xml|json|onnx)$/i.test(path),
  );
  // Where a picture has several results, XML is the one that holds a transcription.
  return { pictures, models, results: results.sort((a, b) => Number(/json$/i.test(a.path)) - Number(/json$/i.test(b.path))) };
}

/**
 * The pages of a picture file.
 * @param {Omit<InputFile, "file"> & { file: Blob }} input
 * @param {Engine} engine
 * @returns {Promise<Page[]>}
 */
export async function pagesOfFile({ path, file }, engine) {
  const label = path.replace(/.*\//, "");
  const count = (await browserDecodes(file)) ? 1 : await engine.countPages(file, { name: path });
  if (count === 1) return [{ name: path, label, file }];
  return Array.from({ length: count }, (_, index) => ({ name: path, label: `${label}, page ${index + 1}`, file, page: index + 1 }));
}

/**
 * A page's path without its extension, and with its number if its file has several.
 * @param {Pick<PageEntry, "name" | "page">} entry
 */
export const stemOf = ({ name, page }) =>
  name.replace(/(\.(alto|page2013))?\.[^./]*$/, "") + (page ? `.p${String(page).padStart(4, "0")}` : "");

/**
 * Finds the page that a result's name means. Of several with that name, it is the one in the nearest folder.
 * @template {Pick<PageEntry, "name" | "page">} T
 * @param {string} path
 * @param {T[]} pages
 */
export function pageNamed(path, pages) {
  /** @param {Pick<PageEntry, "name" | "page">} page */
  const key = (page) => stemOf(page).replace(/.*[/\\]/, "").normalize().toLowerCase();
  /** @param {T} page */
  const shared = ({ name }) => [...name].findIndex((letter, index) => letter !== [...path][index]);
  const wanted = key({ name: path });
  return pages.filter((page) => key(page) === wanted).sort((a, b) => shared(b) - shared(a))[0];
}

/**
 * The pages behind the address of a IIIF manifest, a IIIF info.json or a picture file.
 * @param {string} address
 * @param {Download} download
 * @param {Engine} engine
 * @returns {Promise<Page[] | Collection>}
 */
export async function pagesAt(address, download, engine) {
  const file = await download(address);
  const start = (await file.slice(0, 256).text()).trimStart();
  if (start.startsWith("<")) throw new Error(`${address}: this is a web page; give the address of its IIIF manifest or of a picture`);
  if (!start.startsWith("{")) return pagesOfFile({ path: safeName(fileNameOf(address)), file }, engine);
  try {
    const json = await parseJSON(file);
    if (isImageService(json)) return [{ name: nameOf({ service: address }), label: fileNameOf(address), service: address }];
    const manifest = readManifest(json, address, navigator.languages);
    if (manifest.type === "collection") return manifest;
    const { label: title, credit, direction } = manifest;
    return manifest.canvases.map(({ label, image, service, ...canvas }) => {
      return { name: nameOf({ image, service }), label, image, service, canvas, title, credit, direction };
    });
  } catch (cause) {
    throw new Error(`${address}: ${/** @type {Error} */ (cause).message}`, { cause });
  }
}

/** @param {{ image?: string, service?: string }} source */
function nameOf({ image = "", service }) {
  return safeName(service ? `${fileNameOf(service).replace(picturePattern, "")}.jpg` : fileNameOf(image));
}

/** @param {string} name From a stranger's address, and bound for a zip. */
const safeName = (name) => name.replace(/[\\/:*?"<>|\p{Cc}]/gu, "_").slice(-120).replace(/^\.+/, "_");
