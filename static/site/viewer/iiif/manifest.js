// Reads the IIIF Presentation API, versions 2 and 3. It takes what it needs and
// forgives the rest, since many real manifests fail the schema.

/** @import { Direction } from "../../result.js" */

/**
 * @typedef {object} Canvas
 * @property {string} id
 * @property {string} label
 * @property {number} width
 * @property {number} height
 * @property {string} [image] The address of its first image. A canvas may have none.
 * @property {string} [service] The address of that image's info.json.
 * @property {number[]} [place] The x, y, width and height that the image fills, if not the whole canvas.
 */

/**
 * @typedef {{ type: "manifest", label: string, credit: string, direction: Direction, canvases: Canvas[] }} Manifest
 * @typedef {{ type: "collection", label: string, members: { id: string, label: string }[] }} Collection
 */

export const maxCanvases = 10_000;

/**
 * @param {any} json
 * @param {string} address Where it came from, for relative addresses.
 * @param {readonly string[]} [languages] The reader's, the favourite first.
 * @returns {Manifest | Collection}
 */
export function readManifest(json, address, languages = []) {
  /** @param {any} value */
  const text = (value) => textOf(value, languages);
  const label = text(json?.label);
  if (typeOf(json) === "collection") {
    const members = [json.items, json.members, json.collections, json.manifests].flatMap(list).flatMap((member) => {
      const id = resolve(member, address);
      return id ? [{ id, label: text(member.label) || id }] : [];
    });
    return { type: "collection", label, members };
  }
  if (typeOf(json) !== "manifest") throw new Error("not a IIIF manifest");

  const [sequence] = list(json.sequences);
  const canvases = list(sequence?.canvases ?? json.items).filter((item) => typeOf(item) === "canvas");
  if (canvases.length === 0) throw new Error("the manifest has no pages");
  if (canvases.length > maxCanvases) throw new Error(`the manifest has more than ${maxCanvases} pages`);
  return {
    type: "manifest",
    label,
    credit: textOf(json.requiredStatement?.value ?? json.attribution, languages, withoutMarkup),
    direction: (sequence?.viewingDirection ?? json.viewingDirection) === "right-to-left" ? "rtl" : "ltr",
    canvases: canvases.map((canvas, index) => ({
      id: idOf(canvas) ?? `${address}#canvas-${index + 1}`,
      label: text(canvas.label).replace(/^-$/, "") || String(index + 1),
      width: Math.round(Number(canvas.width)) || 0,
      height: Math.round(Number(canvas.height)) || 0,
      ...painting(canvas, address),
    })),
  };
}

/**
 * Finds the first image that is painted on a canvas.
 * @param {any} canvas
 * @param {string} address
 */
function painting(canvas, address) {
  for (const annotation of [...list(canvas.images), ...list(canvas.items).flatMap((page) => list(page.items))]) {
    let [body] = list(annotation.resource ?? annotation.body);
    if (typeOf(body) === "choice") [body] = [body.default, body.item, body.items].flatMap(list).filter(isObject);
    if (typeOf(body) === "specificresource" && !body.selector) body = body.full ?? body.source;
    if (!isObject(body) || (typeOf(body) || "image") !== "image") continue;

    const service = resolve(list(body.service).find(isImageService), address);
    const [target] = list(annotation.on ?? annotation.target);
    const place = String(target?.selector?.value ?? idOf(target)).match(/xywh=(?:pixel:)?(\d+),(\d+),(\d+),(\d+)/);
    return {
      image: resolve(body, address),
      service: service && `${service.replace(/\/(info\.json)?$/, "")}/info.json`,
      place: place?.slice(1).map(Number),
    };
  }
  return {};
}

/** @param {any} service */
function isImageService(service) {
  const marks = [service["@context"], service.profile].flatMap(list).filter((mark) => typeof mark === "string");
  return /^imageservice[23]$/.test(typeOf(service)) || marks.some((mark) => /api\/image\/[23]|^level\d$/.test(mark));
}

/**
 * Picks the reader's language from a version 3 language map or version 2 values.
 * @param {any} value
 * @param {readonly string[]} languages
 * @param {(text: string) => string} [clean] Is applied to each of several values, as only some may be HTML.
 */
function textOf(value, languages, clean = (text) => text) {
  /** @type {{ language: string, text: unknown }[]} */
  const all = list(value).flatMap((item) => {
    if (!isObject(item)) return [{ language: "none", text: item }];
    if ("@value" in item) return [{ language: String(item["@language"] ?? "none"), text: item["@value"] }];
    return Object.entries(item).flatMap(([language, texts]) => list(texts).map((text) => ({ language, text })));
  });
  /** @param {string} tag */
  const stem = (tag) => tag.toLowerCase().split("-")[0];
  const offered = all.map(({ language }) => stem(language));
  const chosen = [...languages.map(stem), "none"].find((language) => offered.includes(language)) ?? offered[0];
  const texts = all.filter(({ text }, index) => offered[index] === chosen && !isObject(text)).map(({ text }) => text);
  return texts.map((text) => clean(String(text).trim())).join("; ").slice(0, 2000);
}

/**
 * A credit may be HTML, which the specification marks by its first and last character.
 * @param {string} text
 */
function withoutMarkup(text) {
  if (!/^<.*>$/s.test(text)) return text;
  /** @type {Record<string, string>} */
  const entities = { amp: "&", lt: "<", gt: ">", quot: '"', nbsp: " ", copy: "©" };
  return text
    .replace(/<(br|\/p)\b[^<>]*>/g, " ")
    .replace(/<[^<>]*>/g, "")
    .replace(/&(amp|lt|gt|quot|nbsp|copy);/g, (_, name) => entities[name])
    .replace(/\s+/g, " ")
    .trim();
}

/**
 * JSON-LD writes one value with or without brackets.
 * @param {any} value
 * @returns {any[]}
 */
export const list = (value) => [value].flat().filter((item) => item !== null && item !== undefined);

/** @type {(value: unknown) => boolean} */
const isObject = (value) => typeof value === "object" && value !== null;

/** @param {any} item Its type is given without prefix, and in lower case, as publishers vary in both. */
const typeOf = (item) => String(list(item?.type ?? item?.["@type"])[0] ?? "").trim().replace(/^\w+:/, "").toLowerCase();

/**
 * @param {any} item
 * @returns {string | undefined}
 */
const idOf = (item) => [item, item?.id, item?.["@id"]].find((id) => typeof id === "string");

/**
 * @param {any} item
 * @param {string} base
 */
export function resolve(item, base) {
  const id = idOf(item);
  return id && URL.canParse(id, base) ? new URL(id, base).href : undefined;
}

/**
 * @param {Blob} file
 * @returns {Promise<any>}
 */
export async function parseJSON(file) {
  if (file.size > 64 << 20) throw new Error("larger than 64 MB");
  try {
    return JSON.parse(await file.text());
  } catch (cause) {
    throw new Error("not valid JSON", { cause });
  }
}
