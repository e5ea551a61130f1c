// The layer that shows what the method "siamese" saw. It is made when it is looked at, and never stored.

import { byId } from "./dom.js";

/** @import { PageEntry } from "../state/page-list.js" */
/** @import { App } from "../app.js" */

/** @param {App} app */
export function bindPseudoColour({ view, engine, pictures, pool, report }) {
  /** @type {{ entry: PageEntry, producer: string | undefined, colours?: ImageBitmap } | undefined} */
  let last;

  /** @param {PageEntry} entry */
  async function make(entry) {
    const model = pool.settings.method === "siamese" ? pool.settings.model : undefined;
    return createImageBitmap(await engine.pseudoColour(await pictures.file(entry), { model, name: entry.name, page: entry.page }));
  }

  function show() {
    const { entry, result, layers } = view;
    const offered = result?.producer.method === "siamese";
    byId("pseudo-colour").hidden = !offered;
    if (!entry || !offered || !layers.pseudoColour) return view.tiles?.overlay(undefined);
    if (last?.entry !== entry || last.producer !== result.producer.model) {
      const wanted = (last = { entry, producer: result.producer.model });
      make(entry).then((colours) => Object.assign(wanted, { colours })).then(show, report);
    }
    view.tiles?.overlay(last.colours);
  }

  view.changed.on(show);
}
