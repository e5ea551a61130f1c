// The panel that searches the book.

import { language, t } from "../words.js";
import { byId, make, setText, throttled } from "./dom.js";
import { marked } from "./text-layer.js";
import { VirtualList } from "./virtual-list.js";

/** @import { App } from "../app.js" */
/** @import { Hit } from "../state/search.js" */

const typingPause = 250; // milliseconds

/** @param {App} app */
export function bindSearch(app) {
  const { search, selection } = app;
  const field = byId("query", HTMLInputElement);
  /** @type {Hit | undefined} */
  let current;
  let timer = 0;

  /** @param {Hit} hit */
  async function go(hit) {
    current = hit;
    list.reveal(list.items.indexOf(hit));
    app.turnTo(hit.place);
    const result = await app.shown(hit.entry).catch(() => undefined); // The page tells why.
    if (current === hit && result?.lines.some(({ id }) => id === hit.id)) selection.set([hit.id], { kind: "lines", reveal: true });
  }

  /** @type {VirtualList<Hit>} */
  const list = new VirtualList(byId("hits"), {
    create(hit) {
      const [before, ...rest] = marked(hit.text, search.query);
      const start = String(before).length > 16 ? `…${String(before).slice(-14)}` : before;
      return make("li", {}, make("button", { onclick: () => go(hit) }, make("span", { className: "text", dir: "auto" }, start, ...rest), make("small", { dir: "auto" }, hit.entry.label)));
    },
    update: (row, hit) => void (/** @type {Element} */ (row.firstChild).ariaCurrent = hit === current ? "true" : null),
  });

  function render() {
    list.items = [...search.hits];
    list.render();
    const parts = [
      search.query && `${t("{count} hits", { count: search.hits.length })}${search.truncated ? "+" : ""}.`,
      search.remaining && t("{count} more pages to go.", { count: search.remaining }),
      search.failures && t("{count} pages could not be read.", { count: search.failures }),
    ];
    setText("search-status", parts.filter(Boolean).join(" "));
  }
  for (const emitter of [search.changed, language.changed]) emitter.on(throttled(render, 100));

  const find = () => {
    clearTimeout(timer);
    search.find(field.value, Math.max(0, app.place));
  };
  field.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(find, typingPause);
  });
  field.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing) return;
    const { hits } = search;
    if (field.value !== search.query || hits.length === 0) return find();
    const at = current ? hits.indexOf(current) : -1;
    const hit = at < 0 ? (hits.find(({ place }) => place >= app.place) ?? hits[0]) : hits.at((at + (event.shiftKey ? -1 : 1)) % hits.length);
    if (hit) go(hit);
  });
}
