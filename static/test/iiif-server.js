// A small and strict IIIF server, which has one picture.

import { greyPNG } from "./drawn-page.js";
import { listen } from "./harness.js";

/** @typedef {{ width: number, height: number, data: Buffer }} Pixels RGBA */

/** Samples a region of the pixels into a grey PNG. Browsers go by content, whatever the address ends in. */
function png({ width: stride, data }, [left, top, across, down], width, height) {
  return greyPNG(width, height, (x, y) => data[4 * (Math.floor(top + ((y + 0.5) * down) / height) * stride + Math.floor(left + ((x + 0.5) * across) / width)) + 1]);
}

export const markup = "<img src=x onerror=alert(1)>";
/** The image claims to be this many times the pixels' size, so that lines are found in a smaller copy. */
export const enlargement = 8;

/**
 * Version 2 is a level 1 server with a size limit, whose book reads from right to
 * left. Version 3 is level 0: it has its tiles and nothing else. Canvases are
 * half the image's size, and the second has no image.
 * @param {import("./harness.js").Scope} t
 * @param {2 | 3} version
 * @param {Pixels} pixels
 */
export async function serveIIIF(t, version, pixels) {
  const [width, height] = [pixels.width * enlargement, pixels.height * enlargement];
  const [side, maxWidth] = [1024, 2000];
  const scaleFactors = [1, 2, 4, 8, 16];
  /** @type {string[]} */ const served = [];
  /** @type {string[]} */ const refused = [];

  function documents(base) {
    const context = (api) => ({ "@context": `http://iiif.io/api/${api}/${version}/context.json` });
    const image = { ...context("image"), protocol: "http://iiif.io/api/image", width, height, tiles: [{ width: side, scaleFactors }] };
    const size = { width: width / 2, height: height / 2 };
    const logo = `${base}unnamed.png`;
    if (version === 2) {
      const service = { ...context("image"), "@id": `${base}image`, profile: "http://iiif.io/api/image/2/level1.json" };
      const images = [{ "@type": "oa:Annotation", resource: { "@id": logo, "@type": "dctypes:Image", service } }];
      const canvases = [images, [], images].map((images, i) => ({ "@id": `${base}canvas/${i + 1}`, "@type": "sc:Canvas", label: `f. ${i + 1}`, ...size, images }));
      return {
        "/image/info.json": { ...image, "@id": service["@id"], profile: [service.profile, { maxWidth }] },
        "/manifest.json": { ...context("presentation"), "@type": "sc:Manifest", label: markup, logo, viewingDirection: "right-to-left", sequences: [{ canvases }] },
        "/collection.json": { "@type": "sc:Collection", manifests: [{ "@id": `${base}manifest.json`, label: "The one book" }] },
      };
    }
    const service = { id: `${base}image`, type: "ImageService3", profile: "level0" };
    const painted = [{ type: "AnnotationPage", items: [{ type: "Annotation", motivation: "painting", body: { id: `${base}image/full/${width / 16},${Math.ceil(height / 16)}/0/default.jpg`, type: "Image", service: [service] } }] }];
    const items = [painted, [], painted].map((items, i) => ({ id: `${base}canvas/${i + 1}`, type: "Canvas", label: { none: [`f. ${i + 1}`] }, ...size, items }));
    return {
      "/image/info.json": { ...image, ...service },
      "/manifest.json": { ...context("presentation"), type: "Manifest", label: { en: [markup] }, thumbnail: [{ id: logo }], items },
    };
  }

  function image(address) {
    const [, region, w, h] = address.match(/^\/image\/(full|\d+,\d+,\d+,\d+)\/(\d+),(\d*)\/0\/default\.jpg$/) ?? [];
    if (!region || Boolean(h) !== (version === 3)) return undefined;
    const area = region === "full" ? [0, 0, width, height] : region.split(",").map(Number);
    const [x, y, across, down] = area;
    const size = [Number(w), Number(h) || Math.round((down * w) / across)];
    const isTile = scaleFactors.some((factor) => {
      const step = side * factor;
      const tile = [x - (x % step), y - (y % step), Math.min(step, width - x), Math.min(step, height - y)];
      return String([tile, Math.ceil(across / factor), Math.ceil(down / factor)]) === String([area, size]);
    });
    if (x + across > width || y + down > height || (version === 3 ? !isTile : Math.max(...size) > maxWidth)) return undefined;
    return png(pixels, /** @type {any} */ (area.map((value) => value / enlargement)), size[0], size[1]);
  }

  const { url } = await listen(t, ({ url: address = "" }, response) => {
    const json = documents(url)[address];
    const body = json ? JSON.stringify(json) : image(address);
    (body ? served : refused).push(address);
    response.writeHead(body ? 200 : 404, { "Access-Control-Allow-Origin": "*" }).end(body);
  });
  return { url, manifest: `${url}manifest.json`, served, refused };
}
