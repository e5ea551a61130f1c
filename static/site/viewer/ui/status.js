// Says in words what is open and what is going on.

import { isDoubtful } from "../work/lines.js";
import { batched, byId, counted, setText } from "./dom.js";

/** @import { Sheet } from "../work/book.js" */
/** @import { Workbench } from "../workbench.js" */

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

/** @param {Sheet} sheet */
function headline({ job, error, summary, given }) {
  if (job) return job.running ? (given ? "Reading lines…" : "Finding lines…") : "Waiting for its turn…";
  if (error) return error;
  if (!summary) return "No lines yet";
  if (summary.lines === 0) return "No lines found";
  return counted(summary.lines, "line") + (summary.doubtful ? `, ${summary.doubtful} doubtful` : "");
}

/**
 * @param {Workbench} bench
 * @param {() => void} refreshControls
 */
export function bindStatus(bench, refreshControls) {
  const { book, canvas, desk, pool } = bench;

  function renderPage() {
    const { sheet, result } = desk;
    const many = book.sheets.length > 1;
    document.body.classList.toggle("empty", !sheet);
    document.body.classList.toggle("many", many);
    document.body.classList.toggle("readonly", desk.readonly);
    document.body.classList.toggle("rtl", sheet?.direction === "rtl");
    document.title = sheet ? `${sheet.label} · Mistara` : "Mistara";
    setText("title", [sheet?.title, sheet?.label].filter(Boolean).join(" · "));
    setText("folio", `${bench.place + 1} / ${book.sheets.length}`);
    setText("credit", sheet?.credit ?? "");
    setText("trouble", desk.trouble ?? "");
    setText("hint", hints[desk.tool]);
    byId("stage").ariaBusy = String(Boolean(sheet && (sheet.job || desk.history?.present.before || !(desk.trouble || (desk.picture && canvas.stage)))));
    if (!sheet) return;

    const { job, summary, error } = sheet;
    setText("status", !job && desk.trouble ? "" : headline(sheet));
    byId("status").className = error ? "failed" : "";
    Object.assign(byId("progress"), { hidden: !job, value: job?.done ?? 0 });
    const origin = summary?.device && result ? `Found by ${result.producer.method} on this computer's ${summary.device}.` : "";
    const others = pool.load - (job ? 1 : 0);
    const invitation = desk.editable && result?.lines.length ? "Select a line to correct it." : "";
    setText("detail", others > 0 ? `${counted(others, "more page")} to go.` : job || error ? "" : `${origin} ${invitation}`.trim());
    byId("retry").hidden = Boolean(job || summary || !desk.picture);
  }

  function renderLine() {
    const { line, result } = desk;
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
  for (const signal of [book.rebound, book.changed, desk.turned, desk.changed]) signal.on(render);

  // What the eye sees on the canvas is told to screen readers.
  let announced = "";
  desk.edited.on((name) => setText("announcer", `${corrections[name]}. ${counted(desk.result?.lines.length ?? 0, "line")}.`));
  desk.changed.on(() => {
    if (desk.selected === announced) return;
    announced = desk.selected;
    queueMicrotask(() => desk.line && setText("announcer", `${byId("line-name").textContent}. ${desk.line.text}`));
  });
}

/**
 * Shows the picture while the canvas's program is still on its way.
 * @param {Workbench} bench
 */
export function bindPreview({ canvas, desk, pictures }) {
  const preview = byId("preview", HTMLImageElement);
  let drawn = false;
  desk.turned.on(async () => {
    const { sheet } = desk;
    const file = canvas.stage || !sheet ? undefined : await pictures.thumbnail(sheet, 1200).catch(() => undefined);
    if (!file || drawn || sheet !== desk.sheet) return;
    URL.revokeObjectURL(preview.src);
    Object.assign(preview, { src: URL.createObjectURL(file), hidden: false });
  });
  canvas.viewed.on(() => {
    if (drawn || !desk.tiles?.settled) return;
    drawn = preview.hidden = true;
    URL.revokeObjectURL(preview.src);
  });
}
