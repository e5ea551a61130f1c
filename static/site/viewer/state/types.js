// The types of regions and lines: their lists, colours and keys.

import { Emitter } from "../emitter.js";

/** @import { Result } from "../../result.js" */

/** @typedef {"lines" | "regions"} Kind */

// These lie on paper and parchment, so they are the same in light and dark.
const segmOnto = {
  regions: {
    MainZone: 0x7a3fb0, MarginTextZone: 0x0f8a6a, NumberingZone: 0xd13d2a, RunningTitleZone: 0xb07800, QuireMarksZone: 0x1769d2,
    DropCapitalZone: 0xc2258f, GraphicZone: 0x4f8a10, StampZone: 0x8a5a2b, TableZone: 0x0a8fa8, DigitizationArtefactZone: 0x5c6470,
  },
  lines: { DefaultLine: 0x1769d2, HeadingLine: 0xd13d2a, InterlinearLine: 0x8e44c9, DropCapitalLine: 0xc2258f },
};
const spareColours = [0xb07800, 0x4f8a10, 0xd1245a, 0x5b4bd6, 0x8a5a2b, 0xe0621b, 0x9c27b0, 0x6b7a00, 0x00695c, 0x7b1f3a, 0x455a64, 0x0277bd];
/** Ordinary lines take these in turn, so that neighbours can be told apart. */
const ordinaryColours = [0x1769d2, 0x0f8a6a];
const untypedRegion = 0x6f6a86;

/** The keys of the types of a list, in its order. */
export const typeKeys = [..."123456789achyz"];

/** @param {number} colour 0xRRGGBB */
export const cssColour = (colour) => `#${colour.toString(16).padStart(6, "0")}`;

export class Types {
  /** @type {Partial<Record<Kind, string[]>>} The user's own lists. */
  own = {};
  /** @type {Emitter} */ changed = new Emitter();

  /** @param {Types["own"]} own */
  set(own) {
    this.own = own;
    this.changed.emit();
  }

  /**
   * The user's list or SegmOnto's, and then the other types of a page.
   * @param {Kind} kind
   * @param {Result} [result]
   */
  list(kind, result) {
    const others = [...(result?.[kind === "lines" ? "lineTypes" : "regionTypes"] ?? []), ...(result?.[kind].map(({ type }) => type).sort() ?? [])];
    return [...new Set([...(this.own[kind] ?? Object.keys(segmOnto[kind])), ...others])].filter(Boolean);
  }

  /**
   * @param {Kind} kind
   * @param {Result} [result]
   * @returns {Map<string, number>} 0xRRGGBB for each type of the list, and for none.
   */
  colours(kind, result) {
    const fixed = new Map(Object.entries(segmOnto[kind]));
    const colours = new Map([["", kind === "lines" ? ordinaryColours[0] : untypedRegion]]);
    let spare = 0;
    for (const type of this.list(kind, result)) colours.set(type, fixed.get(type.replace(/[:#].*/s, "")) ?? spareColours[spare++ % spareColours.length]);
    return colours;
  }

  /**
   * The colour of each line or region of a page.
   * @param {Kind} kind
   * @param {Result} result
   */
  coloursOf(kind, result) {
    const colours = this.colours(kind, result);
    return result[kind].map(({ type }, index) => {
      const colour = colours.get(type ?? "") ?? untypedRegion;
      return kind === "lines" && colour === ordinaryColours[0] ? ordinaryColours[index % 2] : colour;
    });
  }

  /**
   * A result that lists the user's own types, for export.
   * @param {Result} result
   * @returns {Result}
   */
  declaredIn(result) {
    /** @type {(own?: string[], listed?: string[]) => string[] | undefined} */
    const union = (own, listed) => (own ? [...new Set([...own, ...(listed ?? [])])] : listed);
    return { ...result, regionTypes: union(this.own.regions, result.regionTypes), lineTypes: union(this.own.lines, result.lineTypes) };
  }
}
