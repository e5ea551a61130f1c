// The list of lines in reading order, and the strip that shows the selected one straight.

import { straighten } from "../picture/straighten.js";
import { colourOf, isDoubtful } from "../state/lines.js";
import { batched, byId, make, scrollTo, setText } from "./dom.js";

/** @import { Line } from "../../result.js" */
/** @import { App } from "../app.js" */

const maxGlimpse = 1600; // device pixels

/** @param {App} app */
export function bindLines({ editor }) {
  const list = byId("line-list");
  /** @type {Line[] | undefined} */
  let listed;
  /** @type {WeakMap<Element, Line>} The rows' spaces that have yet to be drawn in. */
  const blanks = new WeakMap();
  /** @type {Map<string, HTMLElement>} By all that they show, so that an edit draws only its own lines again. */
  let glimpses = new Map();
  let drawing = Promise.resolve();

  // A line without a transcription is shown by its first words, once its row is in view.
  const observer = new IntersectionObserver((entries) => {
    for (const { target } of entries.filter(({ isIntersecting }) => isIntersecting)) {
      drawing = drawing.then(() => drawGlimpse(target)).catch(() => {}); // The tiles report their own failures.
    }
  });

  /** @param {Element} space */
  async function drawGlimpse(space) {
    const line = blanks.get(space);
    if (!line || !editor.picture || !space.isConnected || !blanks.delete(space)) return;
    space.append(await straighten(editor.picture, line, maxGlimpse, space.clientHeight * devicePixelRatio));
  }

  /** @param {Line[]} lines */
  function rows(lines) {
    const old = glimpses;
    glimpses = new Map();
    observer.disconnect();
    return lines.map((line, index) => {
      const number = make("span", { className: "number" }, String(index + 1));
      number.style.borderColor = `#${colourOf(index).toString(16).padStart(6, "0")}`;
      const item = make("li", { id: `line-${index}`, role: "option", title: `${line.id} ${line.type}`, onclick: () => editor.select(line.id) }, number);
      if (line.text) {
        item.append(make("span", { className: "text", dir: "auto" }, line.text));
      } else {
        const key = String([editor.entry?.id, editor.result?.direction, line.id, line.baseline, line.polygon]);
        const space = old.get(key) ?? make("span", { className: "glimpse", dir: editor.result?.direction });
        if (!old.has(key)) blanks.set(space, line);
        glimpses.set(key, space);
        observer.observe(item.appendChild(space));
      }
      if (isDoubtful(line)) item.append(make("span", { className: "badge" }, "doubtful"));
      return item;
    });
  }

  editor.changed.on(
    batched(() => {
      const lines = editor.picture && editor.result?.lines;
      if (lines !== listed) list.replaceChildren(...rows(lines ?? []));
      listed = lines;
      list.hidden = !lines?.length;
      setText("line-count", lines ? String(lines.length) : "");
      const at = lines?.findIndex(({ id }) => id === editor.selected) ?? -1;
      [...list.children].forEach((item, index) => (item.ariaSelected = String(index === at)));
      if (at < 0) list.removeAttribute("aria-activedescendant");
      else list.setAttribute("aria-activedescendant", `line-${at}`);
      scrollTo(list, list.children[at]);
    }),
  );

  list.addEventListener("keydown", (event) => {
    const lines = listed ?? [];
    const at = lines.findIndex(({ id }) => id === editor.selected);
    const to = { ArrowUp: at - 1, ArrowDown: at + 1, Home: 0, End: lines.length - 1 }[event.key];
    if (to === undefined || event.shiftKey) return;
    event.preventDefault();
    if (lines[to]) editor.select(lines[to].id);
  });
}

/** @param {App} app */
export function bindStrip({ editor }) {
  const strip = byId("strip");
  /** @type {Line | undefined} */
  let shown;
  let drawing = false;

  async function draw() {
    const { line, picture } = editor;
    if (drawing || line === shown || !picture) return;
    if (line?.id !== shown?.id) strip.replaceChildren();
    shown = line;
    if (!line || line.baseline.length + line.polygon.length < 2) return;
    drawing = true;
    // On a phone a long line scrolls rather than shrinks beyond reading.
    const [width, height] = [Math.max(strip.clientWidth, 700), strip.clientHeight].map((length) => length * devicePixelRatio);
    const canvas = await straighten(picture, line, width, height).catch(() => undefined); // The tiles report their own failures.
    drawing = false;
    if (canvas && editor.line?.id === line.id) {
      canvas.style.width = `${canvas.width / devicePixelRatio}px`;
      strip.dir = editor.result?.direction ?? "ltr";
      strip.replaceChildren(canvas);
    }
    draw();
  }
  editor.changed.on(() => setTimeout(draw)); // after the strip has been laid out
}
