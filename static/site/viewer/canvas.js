// The page's side of wasm/viewer, which draws in a frame and knows the gestures.

import { colourOf, isDoubtful } from "./state/lines.js";
import { Emitter } from "./emitter.js";

/** @import { Line, Point, Result } from "../result.js" */
/** @import { Area } from "./picture/pyramid.js" */

/**
 * @typedef {"select" | "draw" | "split" | "join"} Tool
 * @typedef {Record<"baselines" | "polygons" | "ink" | "regions" | "order" | "blobLines" | "pseudoColour", boolean>} Layers
 * @typedef {{ id: number, x: number, y: number, time: number, touch: boolean, pans: boolean }} Pointer
 * @typedef {Pick<Line, "id" | "region" | "type" | "text" | "baseline">} EditedLine
 * @typedef {{ matrix: number[], area: Area, scale: number, fitted: boolean, moving: boolean }} View
 */

/**
 * What wasm/viewer/bridge.go offers. Positions are CSS pixels of the frame.
 * @typedef {object} Stage
 * @property {(width: number, height: number) => void} open
 * @property {(width: number, height: number) => void} resize
 * @property {(content: object) => void} show
 * @property {(layers: Layers) => void} layers
 * @property {(editable: boolean) => void} editable
 * @property {(tool: Tool) => void} use
 * @property {(id: string) => void} select
 * @property {(name: string) => void} command
 * @property {(dx: number, dy: number) => void} nudge
 * @property {(pointer: Pointer) => void} down
 * @property {(pointer: Pointer) => void} move
 * @property {(pointer: Pointer) => void} up
 * @property {() => void} abandon
 * @property {() => void} leave
 * @property {(dx: number, dy: number) => void} pan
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
 * @property {(selected: string, tool: Tool, cursor: string) => void} changed
 * @property {(name: string, lines: EditedLine[]) => void} edited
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
  /** @type {Emitter<{ selected: string, tool: Tool, cursor: string }>} */ changed = new Emitter();
  /** @type {Emitter<{ name: string, lines: EditedLine[] }>} */ edited = new Emitter();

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
          stage[name] = (/** @type {unknown[]} */ ...args) => void (this.stage === stage && Reflect.apply(call, undefined, args));
        }
        this.stage = stage;
        this.started.emit();
      },
      stopped: () => (this.stage = undefined),
      failed: (message) => {
        this.stage = undefined;
        this.failed.emit(new Error(`The picture cannot be shown: ${message}`));
      },
      viewed: (view) => queueMicrotask(() => this.viewed.emit(view)),
      changed: (selected, tool, cursor) => queueMicrotask(() => this.changed.emit({ selected, tool, cursor })),
      // The copy belongs to this window, and so does not keep a replaced frame alive.
      edited: (name, lines) => queueMicrotask(() => this.edited.emit({ name, lines: structuredClone(lines) })),
    };
    Object.assign(frame, { host, src: "canvas.html" });
  }

  /** @param {Result | undefined} result */
  show(result) {
    this.stage?.show({
      direction: result?.direction ?? "ltr",
      regions: result?.regions.map((region) => flat(region.polygon)) ?? [],
      lines: (result?.lines ?? []).map((line, index) => ({
        ...line,
        baseline: flat(line.baseline),
        polygon: flat(line.polygon),
        blobLine: flat(line.blobLine),
        colour: colourOf(index),
        doubtful: isDoubtful(line),
      })),
    });
  }
}

/** @param {Point[]} points */
const flat = (points) => new Float64Array(points.flat());
