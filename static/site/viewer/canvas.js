// The page's side of wasm/viewer, which draws in a frame and reports gestures.

import { Emitter } from "./emitter.js";
import { isDoubtful } from "./state/results.js";

/** @import { Line, Point, Result } from "../result.js" */
/** @import { Area } from "./picture/pyramid.js" */
/** @import { Kind, Types } from "./state/types.js" */

/**
 * @typedef {"select" | "draw" | "scissors" | "lasso" | "order" | "split" | "join" | "subtract"} Tool
 * @typedef {Record<"baselines" | "polygons" | "ink" | "regions" | "order" | "blobLines" | "pseudoColour", boolean>} Layers
 * @typedef {{ tool: Tool, regions: boolean, selected: string[], polygon: boolean, editable: boolean, layers: Layers }} Controls
 * @typedef {{ kind: "pick" | "enclose" | "move" | "baseline" | "polygon" | "stroke", ids: string[], points: Point[], add: boolean, nudge: boolean }} Gesture
 * @typedef {{ id: number, x: number, y: number, time: number, touch: boolean, middle: boolean, shift: boolean }} Pointer
 * @typedef {{ matrix: number[], area: Area, scale: number, fitted: boolean, moving: boolean }} View
 */

/**
 * What wasm/viewer/bridge.go offers. Positions are CSS pixels of the frame.
 * @typedef {object} Stage
 * @property {(width: number, height: number) => void} open
 * @property {(...area: Area) => void} extend
 * @property {(width: number, height: number) => void} resize
 * @property {(json: string) => void} show
 * @property {(json: string) => void} set
 * @property {() => void} reveal
 * @property {(name: string) => boolean} key Whether it had a use for the key.
 * @property {(dx: number, dy: number) => void} arrow
 * @property {(dx: number, dy: number) => void} nudge
 * @property {(pointer: Pointer) => void} down
 * @property {(pointer: Pointer) => void} move
 * @property {(pointer: Pointer) => void} up
 * @property {() => void} abandon
 * @property {() => void} leave
 * @property {(x: number, y: number, factor: number) => void} zoom
 * @property {(step: number) => void} turn
 * @property {() => void} fit
 * @property {() => void} upright
 * @property {(id: number, pixels: ImageData) => void} putTile
 * @property {(id: number) => void} dropTile
 * @property {(tiles: [id: number, ...Area][]) => void} showTiles
 */

/**
 * What the frame tells the page.
 * @typedef {object} Host
 * @property {(stage: Stage) => void} started
 * @property {() => void} stopped
 * @property {(message: string) => void} failed
 * @property {(view: View) => void} viewed
 * @property {(cursor: string) => void} pointed
 * @property {(json: string) => void} gestured
 */

export class Canvas {
  /**
   * Absent until the frame has started, and while it restarts after losing the GPU.
   * @type {Stage | undefined}
   */
  stage;
  /** @type {Emitter} */ started = new Emitter();
  /** @type {Emitter<Error>} */ failed = new Emitter();
  /** @type {Emitter<View>} */ viewed = new Emitter();
  /** @type {Emitter<string>} A CSS cursor. */ pointed = new Emitter();
  /** @type {Emitter<Gesture>} */ gestured = new Emitter();

  /** @type {Map<string, Line>} The lines as the stage has them. */
  #sent = new Map();
  /** @type {Map<object, [id: number, ...Area][]>} The tiles of each picture in view. */
  #tiles = new Map();
  #frame;

  /** @param {HTMLIFrameElement} frame */
  constructor(frame) {
    // Listeners may call the stage, so they wait until Go has returned.
    /** @type {Host} */
    const host = {
      started: (calls) => {
        // Whoever still holds the stage of a frame that has gone must not call into it.
        /** @type {any} */
        const stage = {};
        for (const [name, call] of Object.entries(calls)) {
          stage[name] = (/** @type {unknown[]} */ ...args) => this.stage === stage && Reflect.apply(call, undefined, args);
        }
        this.stage = stage;
        this.started.emit();
      },
      stopped: () => (this.stage = undefined),
      failed: (message) => {
        this.stage = undefined;
        this.failed.emit(new Error(message));
      },
      viewed: (view) => queueMicrotask(() => this.viewed.emit(view)),
      pointed: (cursor) => queueMicrotask(() => this.pointed.emit(cursor)),
      gestured: (json) => {
        /** @type {Gesture} */
        const gesture = JSON.parse(json);
        // The stage shows a dragged line where it was left, until it is sent again.
        if (gesture.kind !== "pick" && gesture.kind !== "enclose") gesture.ids.forEach((id) => this.#sent.delete(id));
        queueMicrotask(() => this.gestured.emit(gesture));
      },
    };
    this.#frame = Object.assign(frame, { host });
  }

  /** Fetches the canvas's program, unless that has been done. */
  start() {
    if (!this.#frame.src) this.#frame.src = "canvas.html";
  }

  /**
   * Shows a page without tiles or lines.
   * @param {number} width
   * @param {number} height
   */
  open(width, height) {
    this.#sent.clear();
    this.#tiles.clear();
    this.stage?.open(width, height);
  }

  /**
   * @param {object} owner
   * @param {[id: number, ...Area][]} tiles
   */
  showTiles(owner, tiles) {
    this.stage?.showTiles([...this.#tiles.set(owner, tiles).values()].flat());
  }

  /**
   * Sends the lines that the stage does not have yet, so that an edit of a large page costs little.
   * @param {Result | undefined} result
   * @param {Types} types
   */
  show(result, types) {
    if (!this.stage) return;
    const { direction, lines = [], regions = [] } = result ?? {};
    const fresh = lines.filter((line) => this.#sent.get(line.id) !== line);
    this.#sent = new Map(lines.map((line) => [line.id, line]));
    const page = {
      version: 2,
      direction,
      regions: regions.map(({ id, polygon }) => ({ id, polygon })),
      lines: fresh.map(({ id, baseline, polygon, blobLine }) => ({ id, baseline, polygon, blobLine })),
    };
    /** @param {Kind} kind */
    const styles = (kind) => result && types.coloursOf(kind, result).map((colour, index) => ({ id: result[kind][index].id, colour, doubtful: isDoubtful(result[kind][index]) }));
    this.stage.show(JSON.stringify({ page, lines: styles("lines"), regions: styles("regions") }));
  }

  /** @param {Controls} controls */
  set(controls) {
    this.stage?.set(JSON.stringify(controls));
  }
}
