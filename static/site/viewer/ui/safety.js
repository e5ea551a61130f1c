// Tells whether the work in this browser is safe, and what has not been exported.

import { t } from "../words.js";
import { batched, byId, setText } from "./dom.js";
import { dismiss } from "./notices.js";

/** @import { App } from "../app.js" */

/** @param {App} app */
export function bindSafety({ pageList, corrections, store }) {
  // Unless it has promised otherwise, a browser erases a site's storage when the disk runs low. Safari does so after seven days without a visit.
  let persisted = false;

  const render = batched(() => {
    const count = pageList.entries.filter(({ unexported }) => unexported).length;
    const saved = store && !pageList.failing;
    const state = !saved ? t("Your work is not being saved.") : persisted ? t("Saved in this browser.") : t("Saved, but this browser may erase it within days.");
    setText("safety", count > 0 ? `${state} ${t("{count} pages have corrections that are not exported.", { count })}` : state);
    byId("safety").classList.toggle("warning", !saved || (count > 0 && !persisted));
    if (saved) dismiss("storage");
  });
  for (const emitter of [pageList.changed, pageList.pagesChanged, pageList.written]) emitter.on(render);

  /** @param {boolean} granted */
  const hear = (granted) => {
    persisted ||= granted;
    render();
  };
  navigator.storage?.persisted?.().then(hear, () => {});
  // Firefox asks the user, so this waits for work that is worth keeping.
  const stop = corrections.saved.on(() => {
    stop();
    navigator.storage?.persist?.().then(hear, () => {});
  });
}
