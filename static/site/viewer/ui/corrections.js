// What a button or a key can do to the page in view.

import { typeKeys } from "../state/types.js";
import { along, arrows } from "./commands.js";
import { answered, byId, make } from "./dom.js";
import { regionName } from "./names.js";
import { t } from "../words.js";

/** @import { Command as Edit } from "../../result.js" */
/** @import { App } from "../app.js" */
/** @import { Tool } from "../canvas.js" */
/** @import { Commands } from "./commands.js" */

/**
 * @param {App} app
 * @returns {Commands}
 */
export function correcting(app) {
  const { canvas, view, selection, editor, corrections, types, pool } = app;
  const editable = () => view.editable;
  const onAny = () => view.editable && selection.ids.length > 0;
  const onOne = () => view.editable && selection.ids.length === 1;
  const onLines = () => onAny() && selection.kind === "lines";
  const onRegions = () => onAny() && selection.kind === "regions";
  /** @param {Tool} name */
  const toggle = (name) => {
    editor.use(editor.tool === name ? "select" : name);
    byId("stage").focus({ preventScroll: true }); // where the keys finish the job
  };
  /** @param {Tool} name */
  const tool = (name) => ({ pressed: () => editor.tool === name, run: () => toggle(name) });
  /**
   * Acts at once on several that are selected. On one, it asks for the other.
   * @param {Tool} name
   * @param {() => unknown} act
   */
  const toolOr = (name, act) => ({ ...tool(name), run: () => (selection.ids.length > 1 ? act() : toggle(name)) });
  /** @param {Edit} command */
  const apply = (command) => () => editor.applyToSelection(command);
  /** @param {"canUndo" | "canRedo"} flag A step that is under way may change it. */
  const can = (flag) => () => view.editable && (view.draft?.[flag] || corrections.pending > 0);

  function confirm() {
    if (canvas.stage?.key("confirm") || editor.tool !== "join") return;
    if (selection.kind === "lines") editor.applyToSelection({ op: "join" });
    editor.use("select");
  }

  async function moveToRegion() {
    const [list, { result }, { targets }] = [byId("region", HTMLSelectElement), view, selection];
    const options = (result?.regions ?? []).map((region, index) => make("option", { value: region.id, selected: region.id === selection.line?.region }, regionName(region, index)));
    list.replaceChildren(...options, make("option", { value: "" }, t("A new region")));
    if (await answered("region-dialog")) editor.apply({ op: "moveToRegion", ...targets, region: list.value });
  }

  /** @type {Commands} */
  const commands = {
    lineMode: { label: "Work on lines", enabled: editable, pressed: () => selection.kind === "lines", run: () => editor.workOn("lines") },
    regionMode: { label: "Work on regions", enabled: editable, pressed: () => selection.kind === "regions", run: () => editor.workOn("regions") },
    mode: { label: "Switch between lines and regions", keys: ["m"], enabled: editable, run: () => editor.workOn(selection.kind === "lines" ? "regions" : "lines") },
    select: { label: "Select and move", icon: "select", keys: ["v"], enabled: editable, ...tool("select") },
    draw: { label: "Draw a line or a region", icon: "draw", keys: ["d"], enabled: editable, ...tool("draw") },
    scissors: { label: "Scissors", icon: "scissors", keys: ["x"], enabled: editable, ...tool("scissors") },
    lasso: { label: "Lasso", icon: "lasso", keys: ["l"], enabled: editable, ...tool("lasso") },
    order: { label: "Click in reading order", icon: "order", keys: ["o"], enabled: editable, ...tool("order") },
    place: { label: "Place a point at the cursor", keys: [" "], keyHelp: "Space", onPicture: true, enabled: editable, run: () => canvas.stage?.key("place") },
    confirm: { label: "Finish drawing, splitting or joining", keys: ["Enter"], onPicture: true, enabled: editable, run: confirm },
    extend: { label: "Select the next or the previous too", keys: ["Shift+n", "Shift+p"], enabled: editable, run: (key) => selection.step(key.endsWith("n") ? 1 : -1, { add: true }) },
    selectAll: { label: "Select all", icon: "all", keys: ["Ctrl+a"], enabled: editable, run: () => selection.set(selection.all.map(({ id }) => id)) },
    split: { label: "Split a line", icon: "split", keys: ["s"], enabled: () => onLines() && onOne(), ...tool("split") },
    join: { label: "Join lines", icon: "join", keys: ["j"], enabled: onLines, ...toolOr("join", apply({ op: "join" })) },
    merge: { label: "Merge regions", icon: "join", keys: ["j"], enabled: onRegions, ...toolOr("join", apply({ op: "merge" })) },
    subtract: {
      label: "Subtract from a region", icon: "subtract", keys: ["s"], enabled: onRegions,
      ...toolOr("subtract", () => editor.apply({ op: "subtract", regions: selection.ids.slice(0, -1), region: selection.ids.at(-1) })),
    },
    findInRegion: {
      label: "Find lines in this region", icon: "search", keys: ["g"], enabled: () => onRegions() && onOne(),
      async run() {
        const [{ entry }, [id]] = [view, selection.ids];
        await corrections.idle();
        const region = view.entry === entry && view.result?.regions.find((region) => region.id === id);
        if (entry && region) pool.restart(entry, { region });
      },
    },
    reverse: { label: "Reverse", icon: "reverse", keys: ["f"], enabled: onLines, run: apply({ op: "reverse" }) },
    delete: {
      label: "Delete", icon: "trash", keys: ["Delete", "Backspace"], keyHelp: "Delete", enabled: editable,
      run: (key) => (key && canvas.stage?.key("delete")) || (onAny() && editor.applyToSelection({ op: "delete" })),
    },
    type: {
      label: "Give a type, as the legend lists them", keys: typeKeys, keyHelp: "1 … 9", enabled: onAny,
      run(key) {
        const type = types.list(selection.kind, view.result)[typeKeys.indexOf(key)];
        return type && editor.applyToSelection({ op: "setType", type });
      },
    },
    transcribe: { label: "Type the line's text", keys: ["t"], enabled: () => editable() && selection.line, run: () => byId("transcription").focus() },
    moveToRegion: { label: "Move to another region…", icon: "region", keys: ["e"], enabled: onLines, run: moveToRegion },
    earlier: { label: "Read earlier", icon: "up", keys: ["["], enabled: onAny, run: apply({ op: "shift", steps: -1 }) },
    later: { label: "Read later", icon: "down", keys: ["]"], enabled: onAny, run: apply({ op: "shift", steps: 1 }) },
    sort: { label: "Sort by direction", icon: "sort", keys: ["Shift+o"], enabled: editable, run: () => editor.apply({ op: "sort", regions: onRegions() ? selection.ids : undefined }) },
    polygon: { label: "Reshape the polygon", icon: "polygon", keys: ["b"], enabled: () => editable() && selection.line, pressed: () => editor.polygon, run: () => editor.togglePolygon() },
    release: { label: "Let the polygon follow again", icon: "turn", keys: ["Shift+b"], enabled: onAny, run: apply({ op: "releasePolygon" }) },
    point: { label: "Choose a point", keys: [",", "."], enabled: onOne, run: (key) => canvas.stage?.key(key === "." ? "next-point" : "previous-point") },
    insertPoint: { label: "Add a point after the chosen one", keys: ["i"], enabled: onOne, run: () => canvas.stage?.key("insert-point") },
    nudge: {
      label: "Move the selection or its point", keys: arrows.map((key) => `Shift+${key}`), keyHelp: "Shift+← → ↑ ↓", onPicture: true, enabled: editable,
      run: (key) => canvas.stage?.nudge(...along(key, 2)),
    },
    moreMenu: { label: "More corrections", icon: "more", enabled: onAny, run: () => answered("more-menu") },
    undo: { label: "Undo", icon: "undo", keys: ["Ctrl+z"], enabled: can("canUndo"), run: () => editor.apply("undo") },
    redo: { label: "Redo", icon: "redo", keys: ["Ctrl+Shift+z", "Ctrl+y"], keyHelp: "Ctrl+Shift+z", enabled: can("canRedo"), run: () => editor.apply("redo") },
  };
  for (const command of Object.values(commands)) command.corrects = true;
  return commands;
}
