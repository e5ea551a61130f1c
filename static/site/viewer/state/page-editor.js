// The tools. It turns the canvas's gestures into commands for the page in view.

import { Emitter } from "../emitter.js";

/** @import { Command } from "../../result.js" */
/** @import { Canvas, Gesture, Tool } from "../canvas.js" */
/** @import { Action, Corrections } from "./corrections.js" */
/** @import { PageView } from "./page-view.js" */
/** @import { Selection } from "./selection.js" */
/** @import { Kind } from "./types.js" */

/** These act once on the selection, and give way to "select". */
const briefTools = ["split", "join", "subtract"];

export class PageEditor {
  /** @type {Tool} */ tool = "select";
  /** Whether the selected line's handles are on its polygon. */
  polygon = false;
  /** @type {Emitter} */ changed = new Emitter();
  /** @type {Emitter<Error>} An edit could not be made. */ refused = new Emitter();

  /** What the last step did, if the next of the same sort is to be undone with it. */
  #run = "";
  /** The shape that the order tool clicked last. */
  #lastInOrder = "";
  #parts;

  /** @param {{ view: PageView, selection: Selection, corrections: Corrections, canvas: Canvas }} parts */
  constructor(parts) {
    const { view, selection, canvas, corrections } = (this.#parts = parts);
    canvas.gestured.on((gesture) => this.#interpret(gesture));
    view.pageOpened.on(() => this.use("select"));
    view.changed.on(() => this.#sync());
    selection.changed.on(({ reveal }) => {
      if (selection.ids.length === 0 && briefTools.includes(this.tool)) this.tool = "select";
      this.polygon &&= Boolean(selection.line);
      this.#sync();
      if (reveal) canvas.stage?.reveal();
      if (selection.ids.length > 0) this.#prepare();
    });
    corrections.applied.on(({ entry, edit, action }) => {
      const [first] = typeof action === "string" ? [] : action;
      // These leave the person where they are, which may be elsewhere by now.
      if (entry !== view.entry || this.tool === "order" || (first && ["setText", "setType", "setPage", "sort", "replacePage", "replaceLines"].includes(first.op))) return;
      const ids = selection.kind === "lines" ? edit.selectLines : edit.selectRegions;
      // An undo also touches the neighbours whose polygons followed, so it is shown only where that is plain.
      if (ids && (first || ids.length === 1)) selection.set(ids, { reveal: !first });
    });
  }

  /** @param {Tool} tool */
  use(tool) {
    this.tool = tool;
    this.#lastInOrder = "";
    this.#sync();
    if (tool !== "select") this.#prepare();
  }

  /** @param {Kind} kind */
  workOn(kind) {
    const { selection } = this.#parts;
    if (kind === selection.kind) return;
    // The region of the selected line is what a person most likely wants next.
    const region = selection.line?.region;
    this.#lastInOrder = "";
    selection.set(region ? [region] : [], { kind });
  }

  togglePolygon() {
    this.polygon = !this.polygon;
    this.use("select");
  }

  /**
   * Corrects the page in view.
   * @param {Command | Action} action
   * @param {string} [run] Steps that follow each other with the same run are undone as one.
   */
  async apply(action, run = "") {
    const { view, corrections } = this.#parts;
    if (!view.entry || !view.editable) return view.show();
    const key = run && `${view.entry.id} ${run}`;
    const amend = Boolean(key) && key === this.#run;
    this.#run = key;
    try {
      const edit = await corrections.run(view.entry, typeof action === "string" || Array.isArray(action) ? action : [{ ...action, amend }]);
      if (!edit.lines && !edit.regions && !edit.lineOrder && !edit.regionOrder && !amend) this.#run = "";
    } catch (error) {
      this.#run = "";
      view.show(); // without what the gesture had drawn
      this.refused.emit(/** @type {Error} */ (error));
    }
  }

  /**
   * Corrects the selection.
   * @param {Command} command
   */
  applyToSelection(command) {
    return this.apply({ ...command, ...this.#parts.selection.targets });
  }

  /** @param {Gesture} gesture */
  #interpret({ kind, ids, points, add, nudge }) {
    const { selection } = this.#parts;
    const one = selection.kind === "lines" ? { line: ids[0] } : { region: ids[0] };
    const run = nudge ? `nudge ${ids}` : "";
    if (kind === "pick") this.#pick(ids[0], points[0], add);
    else if (kind === "move") this.apply({ op: "move", [selection.kind]: ids, by: points[0] }, run);
    else if (kind === "baseline") this.apply({ op: "setBaseline", ...one, points }, run);
    else if (kind === "polygon") this.apply({ op: "setPolygon", ...one, points }, run);
    else if (kind === "enclose") selection.set([...new Set([...(add ? selection.ids : []), ...ids])]);
    else if (this.tool === "scissors") this.apply({ op: "cut", points });
    else if (this.tool === "subtract") this.apply({ op: "subtract", regions: ids, points });
    else this.apply({ op: selection.kind === "lines" ? "addLine" : "addRegion", points });
    if ((kind === "stroke" && this.tool === "subtract") || (kind === "enclose" && this.tool === "lasso")) this.use("select");
  }

  /**
   * @param {string | undefined} id
   * @param {[number, number]} at
   * @param {boolean} add
   */
  #pick(id, at, add) {
    const { selection, view } = this.#parts;
    const { tool } = this;
    if (!id) {
      const { facing } = view;
      if (facing && at[0] > facing.place[0] && at[0] < facing.place[2] && at[1] > 0 && at[1] < facing.place[3]) view.open(facing.entry);
      else if (tool === "select" && !add) selection.set([]);
    } else if (tool === "order") {
      this.takeInOrder(id);
    } else if (add) {
      selection.toggle(id);
    } else if (tool === "split") {
      this.apply({ op: "split", line: id, at });
      this.use("select");
    } else if (tool === "join") {
      if (selection.ids.includes(id)) return;
      this.apply({ op: selection.kind === "lines" ? "join" : "merge", [selection.kind]: [...selection.ids, id] });
      this.use("select");
    } else {
      selection.set([id]);
    }
  }

  /**
   * Makes a line or a region the next to be read after the one that was taken before.
   * @param {string} id
   */
  takeInOrder(id) {
    const { selection } = this.#parts;
    const after = this.#lastInOrder;
    this.#lastInOrder = id;
    selection.set([id]);
    if (after && after !== id) this.apply({ op: "reorder", [selection.kind]: [id], after });
  }

  #prepare() {
    const { view, corrections } = this.#parts;
    if (view.entry && view.editable) corrections.prepare(view.entry);
  }

  #sync() {
    const { view, selection, canvas } = this.#parts;
    if (view.readonly) this.tool = "select";
    const { tool, polygon } = this;
    const layers = { ...view.layers, order: view.layers.order || tool === "order" };
    canvas.set({ tool, polygon, layers, regions: selection.kind === "regions", selected: selection.ids, editable: view.editable });
    this.changed.emit();
  }
}
