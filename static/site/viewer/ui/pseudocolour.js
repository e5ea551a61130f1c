// The layer that shows what the method "siamese" saw. It is made when it is looked at, and never stored.

import { byId } from "./dom.js";

/** @import { Sheet } from "../work/book.js" */
/** @import { Workbench } from "../workbench.js" */

/** @param {Workbench} bench */
export function bindPseudoColour({ desk, engine, pictures, pool, report }) {
  /** @type {{ sheet: Sheet, producer: string | undefined, colours?: ImageBitmap } | undefined} */
  let last;

  /** @param {Sheet} sheet */
  async function make(sheet) {
    const model = pool.settings.method === "siamese" ? pool.settings.model : undefined;
    return createImageBitmap(await engine.pseudoColour(await pictures.file(sheet), { model, name: sheet.name, page: sheet.page }));
  }

  function show() {
    const { sheet, result, layers } = desk;
    const offered = result?.producer.method === "siamese";
    byId("pseudo-colour").hidden = !offered;
    if (!sheet || !offered || !layers.pseudoColour) return desk.tiles?.wash(undefined);
    if (last?.sheet !== sheet || last.producer !== result.producer.model) {
      const wanted = (last = { sheet, producer: result.producer.model });
      make(sheet).then((colours) => Object.assign(wanted, { colours })).then(show, report);
    }
    desk.tiles?.wash(last.colours);
  }

  desk.changed.on(show);
}
