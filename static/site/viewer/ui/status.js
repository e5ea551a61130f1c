// Says in words what is open and what is going on.

import { isDoubtful } from "../state/lines.js";
import { batched, byId, counted, setText } from "./dom.js";

/** @import { PageEntry } from "../state/page-list.js" */
/** @import { App } from "../app.js" */

const hints = {
  select: "",
  draw: "Drag along the foot of the letters, or click point by point and once more on the last.",
  split: "Click where the line should break. Enter breaks it in the middle.",
  join: "Click the line to join it to. Enter takes the nearest.",
};

/** @type {Record<string, string>} */
const corrections = {
  draw: "Line drawn", extend: "Line extended", move: "Line moved", nudge: "Line moved", split: "Line split",
  join: "Lines joined", reverse: "Line reversed", delete: "Line deleted", reorder: "Order changed",
};

/** @param {PageEntry} entry */
function headline({ job, error, summary, given }) {
  if (job) return job.running ? (given ? "Reading lines…" : "Finding lines…") : "Waiting for its turn…";
  if (error) return error;
  if (!summary) return "No lines yet";
  if (summary.lines === 0) return "No lines found";
  return counted(summary.lines, "line") + (summary.doubtful ? `, ${summary.doubtful} doubtful` : "");
}

/**
 * @param {App} app
 * @param {() => void} refreshControls
 */
export function bindStatus(app, refreshControls) {
  const { pageList, canvas, editor, pool } = app;

  function renderPage() {
    const { entry, result } = editor;
    const many = pageList.entries.length > 1;
    document.body.classList.toggle("empty", !entry);
    document.body.classList.toggle("many", many);
    document.body.classList.toggle("readonly", editor.readonly);
    document.body.classList.toggle("rtl", entry?.direction === "rtl");
    document.title = entry ? `${entry.label} · Mistara` : "Mistara";
    setText("title", [entry?.title, entry?.label].filter(Boolean).join(" · "));
    setText("page-number", `${app.place + 1} / ${pageList.entries.length}`);
    setText("credit", entry?.credit ?? "");
    setText("load-error", editor.loadError ?? "");
    setText("hint", hints[editor.tool]);
    byId("stage").ariaBusy = String(Boolean(entry && (entry.job || editor.history?.present.before || !(editor.loadError || (editor.picture && canvas.stage)))));
    if (!entry) return;

    const { job, summary, error } = entry;
    setText("status", !job && editor.loadError ? "" : headline(entry));
    byId("status").className = error ? "failed" : "";
    Object.assign(byId("progress"), { hidden: !job, value: job?.done ?? 0 });
    const origin = summary?.device && result ? `Found by ${result.producer.method} on this computer's ${summary.device}.` : "";
    const others = pool.load - (job ? 1 : 0);
    const invitation = editor.editable && result?.lines.length ? "Select a line to correct it." : "";
    setText("detail", others > 0 ? `${counted(others, "more page")} to go.` : job || error ? "" : `${origin} ${invitation}`.trim());
    byId("retry").hidden = Boolean(job || summary || !editor.picture);
  }

  function renderLine() {
    const { line, result } = editor;
    byId("overview").hidden = Boolean(line);
    byId("selection").hidden = !line;
    if (!line || !result) return;
    setText("line-name", `Line ${result.lines.indexOf(line) + 1} of ${result.lines.length}${isDoubtful(line) ? ", doubtful" : ""}`);
    setText("line-text", line.text);
  }

  const render = batched(() => {
    const focused = document.activeElement;
    renderPage();
    renderLine();
    refreshControls();
    if (focused?.closest("[hidden]")) byId("stage").focus({ preventScroll: true });
  });
  for (const signal of [pageList.pagesChanged, pageList.changed, editor.pageOpened, editor.changed]) signal.on(render);

  // What the eye sees on the canvas is told to screen readers.
  let announced = "";
  editor.edited.on((name) => setText("announcer", `${corrections[name]}. ${counted(editor.result?.lines.length ?? 0, "line")}.`));
  editor.changed.on(() => {
    if (editor.selected === announced) return;
    announced = editor.selected;
    queueMicrotask(() => editor.line && setText("announcer", `${byId("line-name").textContent}. ${editor.line.text}`));
  });
}

/**
 * Shows the picture while the canvas's program is still on its way.
 * @param {App} app
 */
export function bindPreview({ canvas, editor, pictures }) {
  const preview = byId("preview", HTMLImageElement);
  let drawn = false;
  editor.pageOpened.on(async () => {
    const { entry } = editor;
    const file = canvas.stage || !entry ? undefined : await pictures.thumbnail(entry, 1200).catch(() => undefined);
    if (!file || drawn || entry !== editor.entry) return;
    URL.revokeObjectURL(preview.src);
    Object.assign(preview, { src: URL.createObjectURL(file), hidden: false });
  });
  canvas.viewed.on(() => {
    if (drawn || !editor.tiles?.settled) return;
    drawn = preview.hidden = true;
    URL.revokeObjectURL(preview.src);
  });
}
