// The page's text over its picture, unseen: to select and copy, to mark hits in, and for screen readers.

import { baselineOf, boundsOf } from "../state/results.js";
import { matches } from "../state/search.js";
import { batched, byId, make, throttled } from "./dom.js";

/** @import { Line, Result } from "../../result.js" */
/** @import { App } from "../app.js" */
/** @import { Commands } from "./commands.js" */

const fontSize = 20; // pixels, before a line is scaled to its place
const font = `${fontSize}px serif`;

/**
 * A text with its hits marked.
 * @param {string} text
 * @param {string} query
 */
export function marked(text, query) {
  let at = 0;
  const parts = matches(text, query).flatMap(([start, end]) => [text.slice(at, start), make("mark", {}, text.slice(start, (at = end)))]);
  return [...parts, text.slice(at)];
}

/**
 * The boxes of the words in which hits stand. There are none unless the file gave them.
 * @param {Line} line
 * @param {string} query
 */
function hitBoxes({ text, words = [] }, query) {
  const hits = matches(text, query);
  let end = 0;
  return words.flatMap(({ text: word, polygon }) => {
    const start = text.indexOf(word, end);
    if (start >= 0) end = start + word.length;
    return start >= 0 && polygon && hits.some(([from, to]) => from < end && start < to) ? [boundsOf(polygon)] : [];
  });
}

/**
 * @param {Line} line
 * @param {Result} result
 * @param {string} query
 * @param {CanvasRenderingContext2D} ruler
 */
function lineElements(line, result, query, ruler) {
  const baseline = baselineOf(line);
  const [[x0, y0], [x1, y1]] = [baseline[0], baseline[baseline.length - 1]];
  const length = Math.hypot(x1 - x0, y1 - y0) || 1;
  const [dx, dy] = [(x1 - x0) / length, (y1 - y0) / length];
  const area = Math.abs(line.polygon.reduce((sum, [x, y], i, all) => sum + x * all[(i + 1) % all.length][1] - y * all[(i + 1) % all.length][0], 0)) / 2;
  const height = area / length || result.height / 50;
  const [scaleX, scaleY, rise] = [length / (ruler.measureText(line.text).width || 1), height / fontSize, (result.toplines ? 0.25 : 0.75) * height];

  const boxes = hitBoxes(line, query).map(([left, top, right, bottom]) => {
    const box = make("div", { className: "hit" });
    Object.assign(box.style, { left: `${left}px`, top: `${top}px`, width: `${right - left}px`, height: `${bottom - top}px` });
    return box;
  });
  const element = make("span", { dir: "auto", lang: line.language ?? result.language ?? "" }, ...marked(line.text, boxes.length > 0 ? "" : query));
  element.dataset.line = line.id;
  element.style.transform = `matrix(${[dx * scaleX, dy * scaleX, -dy * scaleY, dx * scaleY, x0 + dy * rise, y0 - dx * rise]})`;
  return [element, make("br"), ...boxes];
}

/**
 * @param {App} app
 * @returns {Commands}
 */
export function textLayer({ canvas, view, search, selection, editor }) {
  const [layer, lines] = [byId("text-layer"), byId("text-lines")];
  const ruler = /** @type {CanvasRenderingContext2D} */ (make("canvas").getContext("2d"));
  lines.style.font = ruler.font = font;
  lines.style.lineHeight = "1";
  /** @type {WeakMap<Line, HTMLElement[]>} */ let made = new WeakMap();
  /** @type {Result | undefined} */ let shown;
  let query = "";
  const hasText = () => view.result?.lines.some(({ text }) => text);

  function render() {
    const { result } = view;
    if (result === shown && query === search.query) return;
    if (query !== search.query) made = new WeakMap();
    [shown, query] = [result, search.query];
    const elements = (result?.lines ?? []).filter(({ text }) => text).flatMap((line) => {
      if (result && !made.has(line)) made.set(line, lineElements(line, result, query, ruler));
      return made.get(line) ?? [];
    });
    const wanted = new Set(elements);
    for (const child of [...lines.children]) if (!wanted.has(/** @type {HTMLElement} */ (child))) child.remove();
    let next = lines.firstChild;
    for (const element of elements) if (element === next) next = next.nextSibling; else lines.insertBefore(element, next);
    layer.hidden = elements.length === 0;
  }
  const [soon, later] = [batched(render), throttled(render, 300)];
  view.changed.on(() => (shown && view.result && !view.readonly ? later() : soon()));
  search.changed.on(soon);
  canvas.viewed.on(({ matrix }) => {
    lines.style.transform = `matrix(${matrix})`;
    layer.classList.add("placed");
  });
  editor.changed.on(() => editor.tool === "select" || layer.classList.remove("selectable"));
  lines.addEventListener("click", ({ target }) => {
    const id = /** @type {Element} */ (target).closest("span")?.dataset.line;
    if (id && getSelection()?.isCollapsed) selection.set([id], { kind: "lines" });
  });

  return {
    selectText: {
      label: "Select text on the picture", icon: "text", keys: ["Shift+t"], enabled: hasText, pressed: () => layer.classList.contains("selectable"),
      run() {
        layer.classList.toggle("selectable");
        editor.use("select");
      },
    },
  };
}
