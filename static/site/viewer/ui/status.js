// Says in words what is open and what is going on.

import { isDoubtful } from "../state/results.js";
import { language, t } from "../words.js";
import { batched, byId, setText } from "./dom.js";

/** @import { App } from "../app.js" */
/** @import { PageEntry } from "../state/page-list.js" */

/** @param {App} app */
function hint({ editor, selection }) {
  const lines = selection.kind === "lines";
  switch (editor.tool) {
    case "draw":
      return lines ? t("Drag along the foot of the letters, or click point by point and once more on the last.") : t("Drag a rectangle, or click the corners and once more on the last.");
    case "scissors":
      return t("Draw across the lines and regions to cut.");
    case "lasso":
      return t("Draw around what you want to select.");
    case "order":
      return t("Click them in the order in which they are read.");
    case "split":
      return t("Click where the line should break. Enter breaks it in the middle.");
    case "join":
      return lines ? t("Click the line to join it to. Enter takes the nearest.") : t("Click the region to merge it with.");
    case "subtract":
      return t("Draw the area to take out of the region.");
    default:
      return editor.polygon ? t("Drag the polygon's points. It then stays as you drew it.") : "";
  }
}

/** @param {PageEntry} entry */
function headline({ job, error, summary }) {
  if (job) return { waiting: t("Waiting for its turn…"), fetching: t("Fetching the picture…"), reading: t("Reading lines…"), finding: t("Finding lines…") }[job.stage];
  if (error) return error;
  if (!summary) return t("No lines yet");
  if (summary.lines === 0) return t("No lines found");
  const lines = t("{count} lines", { count: summary.lines });
  return summary.doubtful ? t("{lines}, {count} doubtful", { lines, count: summary.doubtful }) : lines;
}

/**
 * @param {App} app
 * @param {() => void} refreshControls
 */
export function bindStatus(app, refreshControls) {
  const { pageList, canvas, view, selection, editor, pool, corrections } = app;
  let closedCredit = "";

  function renderPage() {
    const { entry, result } = view;
    const classes = { empty: !entry, many: pageList.entries.length > 1, readonly: view.readonly, regions: selection.kind === "regions" };
    for (const [name, holds] of Object.entries(classes)) document.body.classList.toggle(name, holds);
    byId("pager").dir = entry?.manifest ? (entry.direction ?? "ltr") : document.dir || "ltr";
    document.title = entry ? `${entry.label} · Mistara` : "Mistara";
    setText("title", [entry?.title, entry?.label].filter(Boolean).join(" · "));
    setText("page-number", `${app.place + 1} / ${pageList.entries.length}`);
    setText("credit-text", entry?.credit ?? "");
    byId("credit").hidden = !entry?.credit || entry.credit === closedCredit;
    setText("load-error", view.loadError ?? "");
    setText("hint", hint(app));
    const loading = !(view.loadError || (view.picture && canvas.stage)) || (entry?.summary && !result);
    byId("stage").ariaBusy = String(Boolean(entry && (entry.job || corrections.pending || loading)));
    if (!entry) return;

    const { job, summary, error } = entry;
    setText("status", !job && view.loadError ? "" : headline(entry));
    byId("status").className = error ? "failed" : "";
    Object.assign(byId("progress"), { hidden: job?.stage !== "finding", value: job?.done ?? 0 });
    const { method = "", model = "" } = result?.producer ?? {};
    const finder = model ? `${method} (${model})` : method;
    const origin = summary?.device && method ? t("Found by {method} on this computer's {device}.", { method: finder, device: summary.device }) : "";
    const others = pool.load - (job ? 1 : 0);
    const invitation = view.editable && result?.lines.length && !view.draft?.canUndo ? t("Select a line to correct it.") : "";
    const blurred = origin && entry.smallCopy ? t("The server gave only {size} pixels, which may be too few.", { size: entry.smallCopy }) : undefined;
    setText("detail", view.tileError ?? blurred ?? (others > 0 ? t("{count} more pages to go.", { count: others }) : job || error ? "" : `${origin} ${invitation}`.trim()));
  }

  function renderSelection() {
    const { items, all, kind, line } = selection;
    const shown = items.length > 0 && !view.entry?.job;
    byId("overview").hidden = shown;
    byId("selection").hidden = !shown;
    byId("strip").hidden = !line;
    if (!shown) return;
    const [lines, values] = [kind === "lines", { count: items.length, number: all.indexOf(items[0]) + 1, total: all.length }];
    const one = lines ? t("Line {number} of {total}", values) : t("Region {number} of {total}", values);
    const name = items.length > 1 ? (lines ? t("{count} lines", values) : t("{count} regions", values)) : isDoubtful(items[0]) ? t("{line}, doubtful", { line: one }) : one;
    setText("selection-name", name);
    const within = lines ? [] : (view.result?.lines.filter(({ region }) => selection.ids.includes(region)) ?? []);
    setText("selection-detail", lines ? "" : t("{count} lines", { count: within.length }));
  }

  const render = batched(() => {
    const focused = document.activeElement;
    renderPage();
    renderSelection();
    refreshControls();
    if (focused?.closest("[hidden]")) byId("stage").focus({ preventScroll: true });
  });
  for (const emitter of [pageList.pagesChanged, pageList.changed, editor.changed, corrections.pendingChanged, language.changed]) emitter.on(render);
  render();

  const credit = byId("credit-text");
  credit.addEventListener("click", () => (credit.ariaExpanded = String(credit.ariaExpanded !== "true")));

  // What the eye sees on the canvas is told to screen readers.
  corrections.applied.on(({ result, action }) => {
    if (typeof action === "string" || action[0].op !== "setText") setText("announcer", t("Done: {lines}, {regions}.", { lines: t("{count} lines", { count: result.lines.length }), regions: t("{count} regions", { count: result.regions.length }) }));
  });
  selection.changed.on(() => setTimeout(() => selection.ids.length > 0 && setText("announcer", `${byId("selection-name").textContent}. ${selection.line?.text ?? ""}`)));

  return {
    closeCredit() {
      closedCredit = view.entry?.credit ?? "";
      render();
    },
  };
}
