// A plug-in for Mirador: see docs/plugins.md. It adds the plug-in for OpenSeadragon to
// each window's viewer, and so needs neither React nor Mirador's own modules.

import { Reader } from "./engine/reader.js";
import { addMistara } from "./mistara-openseadragon.js";
import { pagesOfManifest } from "./viewer/state/inputs.js";
import { setLanguage } from "./viewer/words.js";

/** @import { PageDescription, PluginOptions } from "./mistara-openseadragon.js" */

/** @typedef {{ viewer?: any, address: string, manifest?: object, canvasIds?: string[], lang: string }} Props */

/**
 * @param {Omit<PluginOptions, "describe" | "lang">} [options]
 * @returns {object[]} For Mirador.viewer's list of plug-ins.
 */
export function mistaraPlugins(options = {}) {
  /** @type {WeakMap<object, Props>} The latest, for each viewer that has the plug-in. */
  const latest = new WeakMap();

  /** @param {Props} props */
  function Mistara(props) {
    const { viewer, lang } = props;
    if (!viewer?.canvas) return null;
    const before = latest.get(viewer);
    latest.set(viewer, props);
    if (!before) addMistara(viewer, { ...options, lang, describe: (item) => describe(item, latest.get(viewer) ?? props) });
    else if (before.lang !== lang) setLanguage([lang]);
    return null;
  }

  /** @type {(state: any, own: { windowId: string }) => Props} */
  const mapStateToProps = ({ windows, manifests, config }, { windowId }) => {
    const { manifestId, visibleCanvases } = windows[windowId] ?? {};
    return { address: manifestId, manifest: manifests[manifestId]?.json, canvasIds: visibleCanvases, lang: config.language };
  };
  return [{ name: "Mistara", target: "OpenSeadragonViewer", mode: "add", component: Mistara, mapStateToProps }];
}

/**
 * Finds the canvas on which an image is painted.
 * @param {any} item An OpenSeadragon.TiledImage.
 * @param {Props} props
 * @returns {Promise<PageDescription | undefined>}
 */
async function describe({ source }, { address, manifest: json, canvasIds = [] }) {
  const reader = new Reader();
  const { manifest } = await reader.iiif(new Blob([JSON.stringify(json)]), address, []).finally(() => reader.close());
  const visible = manifest ? pagesOfManifest(manifest, address).filter(({ canvas }) => canvasIds.includes(canvas?.id ?? "")) : [];
  /** @param {string} [id] */
  const plain = (id) => id?.replace(/^https?:|\/(info\.json)?$/g, "");
  const own = plain(source.url ?? source["@id"] ?? source.id);
  const page = visible.length === 1 ? visible[0] : visible.find(({ service, image }) => plain(service) === own || plain(image) === own);
  return page && { name: page.name, links: page.links, canvas: page.canvas, direction: page.direction === "rtl" ? "rtl" : undefined };
}
