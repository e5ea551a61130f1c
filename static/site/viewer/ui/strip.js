// The selected line, straightened, and its transcription under it.

import { straighten } from "../picture/straighten.js";
import { batched, byId, setText } from "./dom.js";

/** @import { Line } from "../../result.js" */
/** @import { App } from "../app.js" */

/** @param {App} app */
export function bindStrip({ view, selection }) {
  const strip = byId("strip");
  let [shown, shownId, drawing] = ["", "", false];

  async function draw() {
    const [{ line }, { picture, entry }] = [selection, view];
    const wanted = line && picture ? String([entry?.id, line.baseline, line.polygon]) : "";
    if (drawing || wanted === shown) return;
    if (line?.id !== shownId) strip.replaceChildren();
    [shown, shownId] = [wanted, line?.id ?? ""];
    if (!line || !picture || line.baseline.length + line.polygon.length < 2) return;
    drawing = true;
    // On a phone a long line scrolls rather than shrinks beyond reading.
    const [width, height] = [Math.max(strip.clientWidth, 700), strip.clientHeight].map((length) => length * devicePixelRatio);
    const canvas = await straighten(picture, line, width, height).catch(() => undefined); // The tiles report their own failures.
    drawing = false;
    if (canvas && selection.line?.id === line.id) {
      canvas.style.width = `${canvas.width / devicePixelRatio}px`;
      strip.dir = view.result?.direction ?? "ltr";
      strip.replaceChildren(canvas);
    }
    draw();
  }
  for (const emitter of [view.changed, selection.changed]) emitter.on(() => setTimeout(draw)); // after the strip has been laid out
}

/** @param {App} app */
export function bindTranscription({ view, selection, editor, corrections }) {
  const field = byId("transcription", HTMLInputElement);
  /** @type {Line | undefined} The one whose text the field holds. */
  let shown;

  function render() {
    const { line } = selection;
    // What is being typed is ahead of the page.
    if (line?.id !== shown?.id || (corrections.pending === 0 && field.value !== line?.text && line !== shown)) field.value = line?.text ?? "";
    if (corrections.pending === 0 || line?.id !== shown?.id) shown = line;
    field.hidden = !line || view.readonly;
    field.readOnly = !view.editable;
    byId("line-text").hidden = !line?.text || !view.readonly;
    setText("line-text", line?.text ?? "");
    const direction = line?.direction ?? view.result?.regions.find(({ id }) => id === line?.region)?.direction ?? view.result?.direction ?? "ltr";
    field.dir = field.value ? "auto" : direction;
  }
  for (const emitter of [view.changed, corrections.pendingChanged]) emitter.on(batched(render));
  selection.changed.on(render);

  field.addEventListener("input", () => shown && editor.apply({ op: "setText", line: shown.id, text: field.value }, `text ${shown.id}`));
  field.addEventListener("keydown", (event) => {
    if (event.isComposing) return;
    if (event.key === "Enter") selection.step(event.shiftKey ? -1 : 1);
    else if (event.key === "Escape") byId("stage").focus({ preventScroll: true });
    else return;
    event.preventDefault();
  });
}
