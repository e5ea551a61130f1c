// Results cross between Go and JavaScript as their JSON. Only the ink, which is
// most of the bytes, goes beside that as memory. wasm/internal/message is the other side.

/** @import { Command, Edit, Line, Region, Result } from "../result.js" */

/**
 * The JSON value of a result, without its ink.
 * @param {Result} result
 */
export const withoutInk = (result) => ({ version: 1, ...result, lines: result.lines.map((line) => ({ ...line, ink: undefined })) });

/** @param {Result} result */
export const packResult = (result) => ({
  json: JSON.stringify(withoutInk(result)),
  ink: result.lines.map(({ ink }) => new Uint8Array(new Int32Array(ink ?? []).buffer)),
});

/** @param {Command} command */
export const packCommand = ({ page, ...command }) => (page ? { ...command, page: withoutInk(page) } : command);

/**
 * Gives a result or an edit its ink, and the empty values that JSON leaves out.
 * @param {Partial<Result & Edit>} value
 * @param {Uint8Array[]} [ink] Of each line.
 */
export function complete(value, ink) {
  const { head, producer, lines, regions } = value;
  if (head) complete(head);
  if (producer) producer.model ??= "";
  for (const region of regions ?? []) Object.assign(region, { type: "", kind: "", .../** @type {Partial<Region>} */ (region) });
  lines?.forEach((line, index) => {
    const runs = ink ? new Int32Array(ink[index].buffer) : new Int32Array(line.ink ?? []);
    Object.assign(line, { region: "", type: "", text: "", blobLine: [], .../** @type {Partial<Line>} */ (line), ink: runs });
  });
}

/**
 * A copy of a result with an edit made. What the edit left alone is shared.
 * @param {Result} result
 * @param {Edit} edit
 * @returns {Result}
 */
export function edited(result, { head, source = result.source, regions, regionOrder, lines, lineOrder }) {
  return { ...(head ?? result), source, regions: patched(result.regions, regions, regionOrder), lines: patched(result.lines, lines, lineOrder) };
}

/**
 * @template {{ id: string }} T
 * @param {T[]} items
 * @param {T[] | undefined} changed
 * @param {Edit["lineOrder"]} order
 */
function patched(items, changed, order) {
  if (!changed && !order) return items;
  const byId = new Map([...items, ...(changed ?? [])].map((item) => [item.id, item]));
  const ids = items.map(({ id }) => id);
  const newIds = order ? [...ids.slice(0, order.at), ...order.insert, ...ids.slice(order.at + order.remove)] : ids;
  return newIds.map((id) => /** @type {T} */ (byId.get(id)));
}
