// A plug-in for OpenSeadragon: see docs/plugins.md.

import { drawLines, svg } from "./lines-svg.js";
import { Finder } from "./plugin/finder.js";
import { Toolbar } from "./plugin/toolbar.js";
import { setLanguage, t } from "./viewer/words.js";

/** @import { Result } from "./result.js" */

/**
 * @typedef {object} PageDescription What the host knows of an image.
 * @property {string} [name] For exports.
 * @property {string[]} [links] Addresses that may hold its lines, the best first. Lines are found only if none does.
 * @property {{ id: string, width: number, height: number, place?: number[] }} [canvas] What IIIF annotations are on.
 * @property {"ltr" | "rtl"} [direction]
 */

/**
 * @typedef {object} PluginOptions
 * @property {string} [method]
 * @property {string | URL | Blob} [model]
 * @property {"ltr" | "rtl"} [direction]
 * @property {string} [lang] That of the document unless given.
 * @property {(tiledImage: any) => PageDescription | undefined | Promise<PageDescription | undefined>} [describe]
 */

/**
 * @typedef {object} Plugin
 * @property {() => Promise<Result[]>} findLines Of the images in view, in pixels of each at full size.
 * @property {(format?: string, index?: number) => Promise<File>} export One of the results that are shown.
 * @property {() => void} destroy
 */

/**
 * Adds a button that finds the lines of the images in view, draws them, and offers their exports.
 * @param {any} viewer An OpenSeadragon.Viewer.
 * @param {PluginOptions} [options]
 * @returns {Plugin}
 */
export function addMistara(viewer, { lang, describe, ...settings } = {}) {
  const finder = new Finder(settings);
  const overlay = svg("svg", { class: "mistara-lines", "aria-hidden": "true" });
  overlay.style.cssText = "position: absolute; inset: 0; width: 100%; height: 100%; pointer-events: none";
  viewer.canvas.append(overlay);
  /** @type {{ item: any, result: Result, description: PageDescription, group: SVGGElement }[]} */
  let shown = [];
  let control = new AbortController();
  const toolbar = new Toolbar({ find: findLines, clear, export: exportOne });
  viewer.container.append(toolbar.element);
  setLanguage([lang ?? document.documentElement.lang, ...navigator.languages]);

  /** The images that are at least partly in the viewport. */
  function itemsInView() {
    const items = Array.from({ length: viewer.world.getItemCount() }, (_, index) => viewer.world.getItemAt(index));
    return items.filter((item) => item.getOpacity() > 0 && item.getBounds().getBoundingBox().intersection(viewer.viewport.getBounds().getBoundingBox()));
  }

  function place() {
    for (const { item, result, group } of shown) {
      const size = item.getContentSize();
      /** @type {(x: number, y: number) => { x: number, y: number }} */
      const onScreen = (x, y) => {
        const point = viewer.viewport.pixelFromPoint(item.imageToViewportCoordinates((item.getFlip?.() ? 1 - x : x) * size.x, y * size.y, true), true);
        return { x: viewer.viewport.getFlip() ? viewer.viewport.getContainerSize().x - point.x : point.x, y: point.y };
      };
      const [origin, right, down, { width, height }] = [onScreen(0, 0), onScreen(1, 0), onScreen(0, 1), result];
      const matrix = [(right.x - origin.x) / width, (right.y - origin.y) / width, (down.x - origin.x) / height, (down.y - origin.y) / height, origin.x, origin.y];
      group.setAttribute("transform", `matrix(${matrix})`);
    }
  }

  function clear() {
    control.abort();
    shown = [];
    overlay.replaceChildren();
    toolbar.show({});
  }

  async function findLines() {
    clear();
    const { signal } = (control = new AbortController());
    try {
      toolbar.show({ busy: true, status: t("Loading…") });
      for (const item of itemsInView()) {
        const description = (await describe?.(item)) ?? {};
        const result = await finder.linesOf(item, description, { signal, onProgress: ({ done }) => toolbar.show({ busy: true, status: `${t("Finding lines…")} ${Math.round(100 * done)}%` }) });
        signal.throwIfAborted();
        const group = overlay.appendChild(drawLines(result));
        group.style.pointerEvents = "visiblePainted"; // for the titles. OpenSeadragon still gets the events.
        shown.push({ item, result, description, group });
        place();
      }
    } catch (error) {
      if (!signal.aborted) toolbar.show({ status: /** @type {Error} */ (error).message });
      throw error;
    }
    const results = shown.map(({ result }) => result);
    toolbar.show({ status: t("{count} lines", { count: results.reduce((sum, { lines }) => sum + lines.length, 0) }), pages: results.map(({ image }) => image) });
    return results;
  }

  async function exportOne(format = "page", index = 0) {
    if (!shown[index]) throw new Error("there are no lines to export yet");
    return finder.export(shown[index].item, shown[index].result, format, shown[index].description);
  }

  /** @type {[any, string, () => void][]} */
  const handlers = [
    ...["update-viewport", "animation", "rotate", "flip", "resize"].map((name) => /** @type {[any, string, () => void]} */ ([viewer, name, place])),
    [viewer.world, "remove-item", clear],
    [viewer, "destroy", destroy],
  ];
  for (const [source, name, handler] of handlers) source.addHandler(name, handler);

  function destroy() {
    clear();
    for (const [source, name, handler] of handlers) source.removeHandler(name, handler);
    overlay.remove();
    toolbar.destroy();
    finder.close();
  }

  return { findLines, export: exportOne, destroy };
}
