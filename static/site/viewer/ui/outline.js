// The regions and lines in reading order, as a list in which they are selected and dragged.

import { straighten } from "../picture/straighten.js";
import { isDoubtful } from "../state/results.js";
import { cssColour } from "../state/types.js";
import { language, t } from "../words.js";
import { batched, byId, make } from "./dom.js";
import { icon } from "./icons.js";
import { regionName } from "./names.js";
import { VirtualList } from "./virtual-list.js";

/** @import { Command, Line, Region, Result } from "../../result.js" */
/** @import { App } from "../app.js" */

/** @typedef {{ kind: "lines", shape: Line, index: number } | { kind: "regions", shape: Region, index: number }} Row */

const maxGlimpse = 1600; // device pixels
const minDrag = 6; // pixels

/**
 * Lists the lines, with a region before each run of its lines. One without lines stands where it is read.
 * @param {Result} result
 * @returns {Row[]}
 */
export function outlineOf({ regions, lines }) {
  const indexOf = new Map(regions.map(({ id }, index) => [id, index]));
  const filled = new Set(lines.map(({ region }) => region));
  /** @type {Row[]} */
  const rows = [];
  let next = 0;
  /** @param {number} end */
  const addEmpty = (end) => {
    for (; next < end; next++) if (!filled.has(regions[next].id)) rows.push({ kind: "regions", shape: regions[next], index: next });
  };
  lines.forEach((shape, index) => {
    const region = indexOf.get(shape.region);
    if (region !== undefined && shape.region !== lines[index - 1]?.region) {
      addEmpty(region);
      rows.push({ kind: "regions", shape: regions[region], index: region });
    }
    rows.push({ kind: "lines", shape, index });
  });
  addEmpty(regions.length);
  return rows;
}

/**
 * What dropping the selection on a row means.
 * @param {App} app
 * @param {Row} target
 * @param {"before" | "after"} side
 * @returns {Command | undefined}
 */
function dropCommand({ selection, view }, target, side) {
  const { kind, ids, targets, items } = selection;
  const region = target.kind === "lines" ? target.shape.region : target.shape.id;
  if (kind === "regions") return region && !ids.includes(region) ? { op: "reorder", ...targets, [target.kind === "lines" ? "after" : side]: region } : undefined;
  const anchor = target.kind === "lines" ? target.shape : view.result?.lines.find((line) => line.region === region && !ids.includes(line.id));
  if (anchor && ids.includes(anchor.id)) return undefined;
  const place = anchor && { [target.kind === "lines" ? side : "before"]: anchor.id };
  const stays = !region || items.every((line) => "region" in line && line.region === region);
  return stays ? place && { op: "reorder", ...targets, ...place } : { op: "moveToRegion", ...targets, region, ...place };
}

/** @param {App} app */
export function bindOutline(app) {
  const { view, selection, editor, types } = app;
  const element = byId("outline");
  /** @type {Result | undefined} */ let listed;
  /** @type {WeakMap<Line, HTMLElement>} An edit leaves most lines as they are, and these are not drawn again. */
  const glimpses = new WeakMap();
  let drawing = Promise.resolve();
  let colours = { lines: /** @type {number[]} */ ([]), regions: /** @type {number[]} */ ([]) };
  let selected = new Set();

  /** @param {Line} line One without a transcription is shown by its first words. */
  function glimpseOf(line) {
    const { picture, result } = view;
    const space = glimpses.get(line) ?? make("span", { className: "glimpse" });
    glimpses.set(line, Object.assign(space, { dir: result?.direction ?? "ltr" }));
    const draw = async () => {
      if (picture && picture === view.picture && space.isConnected && !space.firstChild) space.append(await straighten(picture, line, maxGlimpse, space.clientHeight * devicePixelRatio));
    };
    drawing = drawing.then(draw).catch(() => {}); // The tiles report their own failures.
    return space;
  }

  /** @type {VirtualList<Row>} */
  const list = new VirtualList(element, {
    create({ kind, shape, index }) {
      const row = make("div", { role: "option", className: kind, title: `${shape.id} ${shape.type}` });
      row.style.setProperty("--colour", cssColour(colours[kind][index]));
      if (kind === "regions") row.append(make("span", { className: "swatch" }), make("span", { className: "text" }, regionName(shape, index)));
      else row.append(make("span", { className: "number" }, String(index + 1)), shape.text ? make("span", { className: "text", dir: "auto" }, shape.text) : glimpseOf(shape));
      if (isDoubtful(shape)) row.append(make("span", { className: "badge" }, t("doubtful")));
      row.append(make("span", { className: "grip editing" }, icon("grip")));
      return row;
    },
    update(row, { kind, shape, index }, place) {
      row.id = kind === "lines" ? `line-${index}` : `row-${place}`;
      row.ariaSelected = String(kind === selection.kind && selected.has(shape.id));
    },
  });

  const current = () => list.items.findIndex(({ kind, shape }) => kind === selection.kind && shape.id === selection.ids.at(-1));
  let revealed = "";
  const render = batched(() => {
    const result = view.picture && view.result;
    if (result !== listed) {
      if (result) colours = { lines: types.coloursOf("lines", result), regions: types.coloursOf("regions", result) };
      list.items = result ? outlineOf(result) : [];
    }
    listed = result;
    selected = new Set(selection.ids);
    element.hidden = list.items.length === 0;
    const at = (list.pinned = current());
    if (revealed === (revealed = `${view.entry?.id} ${selection.ids.at(-1)} ${at}`)) list.render();
    else list.reveal(at);
    const active = list.rows.get(list.items[at])?.id;
    if (active) element.setAttribute("aria-activedescendant", active);
    else element.removeAttribute("aria-activedescendant");
  });
  for (const emitter of [view.changed, selection.changed]) emitter.on(render);
  for (const emitter of [types.changed, language.changed]) {
    emitter.on(() => {
      listed = undefined;
      render();
    });
  }

  /**
   * @param {Row} row
   * @param {MouseEvent | KeyboardEvent} event
   */
  function choose({ kind, shape }, event) {
    if (kind === selection.kind && event.shiftKey) selection.extendTo(shape.id);
    else if (kind === selection.kind && (event.ctrlKey || event.metaKey)) selection.toggle(shape.id);
    else if (kind === selection.kind && editor.tool === "order" && event.type !== "keydown") editor.takeInOrder(shape.id);
    else selection.set([shape.id], { kind, reveal: true });
  }

  element.addEventListener("keydown", (event) => {
    const { items } = list;
    const at = items.findIndex((row) => list.rows.get(row)?.id === element.getAttribute("aria-activedescendant"));
    const suits = (/** @type {Row} */ { kind, shape }) => (kind === selection.kind ? shape.id !== selection.ids.at(-1) : !event.shiftKey);
    const row = { ArrowUp: items.slice(0, Math.max(at, 0)).findLast(suits), ArrowDown: items.slice(at + 1).find(suits), Home: items[0], End: items.at(-1) }[event.key];
    if (/^(Arrow(Up|Down)|Home|End)$/.test(event.key)) event.preventDefault();
    if (row) choose(row, event);
  });

  /** @type {{ row: Row, y: number, movable: boolean, moved: boolean } | undefined} */
  let drag;
  /** @param {PointerEvent} event */
  const targetOf = ({ clientY }) => {
    const place = Math.min(Math.max(list.placeAt(clientY), 0), list.items.length - 0.01);
    return { row: list.items[Math.floor(place)], side: /** @type {"before" | "after"} */ (place % 1 < 0.5 ? "before" : "after") };
  };
  /** @param {ReturnType<typeof targetOf>} [target] */
  const mark = (target) => list.rows.forEach((row, item) => (row.dataset.drop = item === target?.row ? target.side : ""));

  element.addEventListener("pointerdown", (event) => {
    const target = /** @type {Element} */ (event.target);
    if (event.button !== 0 || target === element) return;
    // A finger scrolls the list, unless it takes a row by its grip.
    const movable = view.editable && (event.pointerType !== "touch" || Boolean(target.closest(".grip")));
    drag = { row: targetOf(event).row, y: event.clientY, movable, moved: false };
    element.setPointerCapture(event.pointerId);
  });
  element.addEventListener("pointermove", (event) => {
    if (!drag?.movable || !(drag.moved ||= Math.abs(event.clientY - drag.y) > minDrag)) return;
    const { kind, shape } = drag.row;
    if (kind !== selection.kind || !selection.ids.includes(shape.id)) selection.set([shape.id], { kind });
    const { top, bottom } = element.getBoundingClientRect();
    element.scrollTop += Math.min(0, event.clientY - top - 20) + Math.max(0, event.clientY - bottom + 20);
    mark(targetOf(event));
  });
  for (const type of /** @type {const} */ (["pointerup", "pointercancel"])) {
    element.addEventListener(type, (event) => {
      const [ended, { row, side }] = [type === "pointerup" && drag, targetOf(event)];
      drag = undefined;
      mark();
      if (!ended || !row) return;
      const command = ended.moved ? dropCommand(app, row, side) : void choose(ended.row, event);
      if (command) editor.apply(command);
    });
  }
}
