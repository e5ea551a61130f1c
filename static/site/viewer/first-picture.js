// Guesses the address of a picture that can be shown before any WebAssembly has
// arrived. It looks only where manifests usually have one, and a wrong guess costs
// one request. What a IIIF document means is decided by the Go package core/iiif alone.

const width = 800;

/** @param {any} value */
const first = (value) => (Array.isArray(value) ? value[0] : value);
/** @param {any} value */
const idOf = (value) => (typeof value === "string" ? value : (value?.id ?? value?.["@id"]));

/**
 * @param {any} json A manifest or an info.json.
 * @param {number} index Of the canvas.
 * @returns {string | undefined}
 */
export function firstPictureAddress(json, index) {
  const canvas = (json.items ?? first(json.sequences)?.canvases)?.[index];
  const body = first(first(first(canvas?.items)?.items)?.body ?? first(canvas?.images)?.resource);
  const image = first(body?.default ?? body?.items) ?? body?.source ?? body;
  const service = canvas ? first(image?.service) : json.protocol && json;
  const traits = JSON.stringify([service?.profile, service?.["@context"], service?.type]);
  const scales = /level[12]/.test(traits) && (canvas ?? service).width > width;
  const listed = service?.sizes?.findLast?.((/** @type {any} */ size) => size.width <= 2 * width);
  if (!scales && !listed) return idOf(image) ?? idOf(first(canvas?.thumbnail));
  const size = scales ? `${width},` : `${listed.width},${/image\/3|Service3/.test(traits) ? listed.height : ""}`;
  return `${idOf(service).replace(/\/(info\.json)?$/, "")}/full/${size}/0/${/stanford\.edu|image\/1\//.test(traits) ? "native" : "default"}.jpg`;
}
