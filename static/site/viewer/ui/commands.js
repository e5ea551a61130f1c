// Everything that a button or a key can do, in one table. The help is made from it too.

import { isDoubtful } from "../state/lines.js";
import { byId, confirmed } from "./dom.js";

/** @import { Tool } from "../canvas.js" */
/** @import { App } from "../app.js" */
/** @import { Icon } from "./icons.js" */

/**
 * @typedef {object} Command
 * @property {string} label
 * @property {Icon} [icon]
 * @property {string[]} [keys] KeyboardEvent.key, after "Ctrl+" (which is also ⌘) or "Shift+" if need be.
 * @property {boolean} [onPicture] Its keys work only while the picture has the focus.
 * @property {(key: string) => unknown} run
 * @property {() => unknown} [enabled]
 * @property {() => boolean} [pressed]
 */

/** @typedef {Record<string, Command>} Commands */

const arrows = ["ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown"];

/**
 * @param {string} key
 * @param {number} length
 * @returns {[number, number]}
 */
const along = (key, length) => [
  length * (Number(key.endsWith("Right")) - Number(key.endsWith("Left"))),
  length * (Number(key.endsWith("Down")) - Number(key.endsWith("Up"))),
];

/**
 * @param {App} app
 * @returns {Commands}
 */
export function viewing(app) {
  const { pageList, canvas, editor } = app;
  const shown = () => editor.picture;
  const hasLines = () => editor.result?.lines.length;
  /** @param {number} factor */
  const zoom = (factor) => () => canvas.stage?.zoom(byId("stage").clientWidth / 2, byId("stage").clientHeight / 2, factor);
  const fit = () => {
    canvas.stage?.upright();
    canvas.stage?.fit();
  };
  return {
    pan: { label: "Move the page", keys: arrows, onPicture: true, enabled: shown, run: (key) => canvas.stage?.pan(...along(key, -80)) },
    zoomIn: { label: "Zoom in", icon: "add", keys: ["+", "="], enabled: shown, run: zoom(1.6) },
    zoomOut: { label: "Zoom out", icon: "minus", keys: ["-"], enabled: shown, run: zoom(1 / 1.6) },
    fit: { label: "Show the whole page", icon: "fit", keys: ["0"], enabled: shown, run: () => canvas.stage?.fit() },
    turn: { label: "Turn a quarter", icon: "turn", keys: ["r"], enabled: shown, run: () => canvas.stage?.turn(Math.PI / 2) },
    tilt: { label: "Turn a little, left or right", keys: ["q", "w"], enabled: shown, run: (key) => canvas.stage?.turn((key === "q" ? -1 : 1) * (Math.PI / 12)) },
    upright: { label: "Show the page upright", keys: ["Home"], onPicture: true, enabled: shown, run: fit },
    previousPage: { label: "Previous page", icon: "back", keys: ["PageUp"], enabled: () => app.place > 0, run: () => app.turnTo(app.place - 1) },
    nextPage: {
      label: "Next page", icon: "forward", keys: ["PageDown"],
      enabled: () => app.place < pageList.entries.length - 1, run: () => app.turnTo(app.place + 1),
    },
    nextLine: { label: "Next line", keys: ["n"], enabled: hasLines, run: () => editor.step(1) },
    previousLine: { label: "Previous line", keys: ["p"], enabled: hasLines, run: () => editor.step(-1) },
    doubtful: { label: "Next doubtful line", icon: "doubt", keys: ["u"], enabled: () => editor.doubtful, run: () => editor.step(1, isDoubtful) },
    cancel: { label: "Cancel, or select nothing", icon: "close", keys: ["Escape"], run: () => canvas.stage?.command("cancel") },
  };
}

/**
 * @param {App} app
 * @returns {Commands}
 */
export function correcting({ canvas, editor }) {
  const editable = () => editor.editable;
  const onLine = () => editor.editable && editor.line;
  /** @param {string} name */
  const act = (name) => ({ enabled: onLine, run: () => canvas.stage?.command(name) });
  /**
   * @param {Tool} name
   * @param {() => unknown} enabled
   */
  const tool = (name, enabled) => ({
    enabled,
    pressed: () => editor.tool === name,
    run() {
      canvas.stage?.use(editor.tool === name ? "select" : name);
      byId("stage").focus({ preventScroll: true }); // where Enter finishes the job
    },
  });
  /** @param {-1 | 1} step */
  const travel = (step) => ({ enabled: () => editor.editable && editor.history?.can(step), run: () => editor.travel(step) });
  return {
    select: { label: "Select and move", icon: "select", keys: ["v"], ...tool("select", editable) },
    draw: { label: "Draw a line", icon: "draw", keys: ["d"], ...tool("draw", editable) },
    split: { label: "Split", icon: "split", keys: ["s"], ...tool("split", onLine) },
    join: { label: "Join", icon: "join", keys: ["j"], ...tool("join", onLine) },
    confirm: { label: "Finish drawing, splitting or joining", keys: ["Enter"], onPicture: true, ...act("confirm"), enabled: editable },
    reverse: { label: "Reverse", icon: "reverse", keys: ["f"], ...act("reverse") },
    earlier: { label: "Read earlier", icon: "up", keys: ["["], ...act("earlier") },
    later: { label: "Read later", icon: "down", keys: ["]"], ...act("later") },
    delete: { label: "Delete", icon: "trash", keys: ["Delete", "Backspace"], ...act("delete"), enabled: editable },
    point: {
      label: "Choose a point of the line", keys: [",", "."], enabled: onLine,
      run: (key) => canvas.stage?.command(key === "." ? "next-point" : "previous-point"),
    },
    nudge: { label: "Move the line or its point", keys: arrows.map((key) => `Shift+${key}`), enabled: onLine, run: (key) => canvas.stage?.nudge(...along(key, 2)) },
    undo: { label: "Undo", icon: "undo", keys: ["Ctrl+z"], ...travel(-1) },
    redo: { label: "Redo", icon: "redo", keys: ["Ctrl+Shift+z", "Ctrl+y"], ...travel(1) },
  };
}

/**
 * @param {App} app
 * @returns {Commands}
 */
export function finding(app) {
  const { pageList, editor, pool } = app;
  const unread = () => pageList.entries.filter((entry) => !entry.summary && !entry.job);
  return {
    find: {
      label: "Find this page's lines again",
      enabled: () => editor.picture && !editor.entry?.job,
      async run() {
        const { entry } = editor;
        const detail = "The lines that you corrected or opened on this page give way to new ones.";
        if (entry && (!entry.summary?.corrected || (await confirmed("Replace your lines?", detail, "Replace")))) app.redo(entry);
      },
    },
    findAll: { label: "Find the lines of all pages", enabled: () => unread().length, run: () => pool.request(unread()) },
    stop: { label: "Stop", enabled: () => pool.load, run: () => pool.cancel(pageList.entries) },
  };
}
