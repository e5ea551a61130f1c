// Shows the picture and its lines while the canvas's program is still on its way.

import { drawLines, svg } from "../../lines-svg.js";
import { byId, make } from "./dom.js";

/** @import { Result } from "../../result.js" */
/** @import { App } from "../app.js" */

const previewSide = 1200;

export class Preview {
  #element = byId("preview");
  #control = new AbortController();
  /** Whether the canvas has taken over. */
  #done = false;
  /** @type {Result | undefined} */ #drawn;

  /** @param {App} app */
  constructor({ canvas, view, pictures }) {
    /** @type {unknown} */ let previous;
    /** @type {unknown} */ let asked;
    view.pageOpened.on(() => {
      if (previous) this.reset();
      previous = view.entry;
    });
    view.changed.on(() => {
      const { entry, picture, result } = view;
      if (!entry || this.#done) return;
      // Ready lines come first, since the canvas's program is larger than all that they need.
      if (picture && (result || entry.job?.stage !== "reading")) canvas.start();
      if (picture && !canvas.stage && asked !== entry && !this.#element.querySelector("img")) {
        const { signal } = this;
        asked = entry;
        pictures.thumbnail(entry, signal, previewSide).then((file) => signal.aborted || this.show(file), () => {});
      }
      if (result === this.#drawn || canvas.stage) return;
      this.#drawn = result;
      this.#element.querySelector("svg")?.remove();
      if (result) this.#element.append(svg("svg", { viewBox: `0 0 ${result.width} ${result.height}`, "aria-hidden": "true" }, drawLines(result)));
    });
    canvas.viewed.on(() => {
      if (this.#done || !view.tiles?.settled) return;
      this.#done = true;
      this.reset();
    });
  }

  /** Aborts when a picture is no longer wanted. */
  get signal() {
    return this.#control.signal;
  }

  /** @param {Blob} file */
  show(file) {
    if (this.#done || this.#element.querySelector("img")) return;
    const image = make("img", { alt: "", src: URL.createObjectURL(file), onerror: () => image.remove() });
    this.#element.prepend(image);
    this.#element.hidden = false;
  }

  reset() {
    this.#control.abort();
    this.#control = new AbortController();
    URL.revokeObjectURL(this.#element.querySelector("img")?.src ?? "");
    this.#element.replaceChildren();
    this.#element.hidden = true;
    this.#drawn = undefined;
  }
}
