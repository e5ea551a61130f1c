// An empty page on which tests call the JavaScript API.

import assert from "node:assert/strict";
import { visit } from "./harness.js";

/**
 * Opens a page whose global `api` has createSegmenter, Engine and the files
 * that were last given to `offer`.
 * @param {import("./harness.js").Scope} t
 * @param {import("playwright-core").Browser} browser
 * @param {string} site
 * @param {string} [address] Any document will do; a text file has no scripts of its own.
 */
export async function openAPIPage(t, browser, site, address = `${site}licences.txt`) {
  const visited = await visit(t, browser, address);
  await visited.page.evaluate(async (site) => {
    const input = document.body.appendChild(Object.assign(document.createElement("input"), { type: "file", multiple: true }));
    globalThis.api = {
      ...(await import(`${site}mistara.js`)),
      ...(await import(`${site}engine/engine.js`)),
      get files() {
        return [...(input.files ?? [])];
      },
      bytes: async (blob) => new Uint8Array(await blob.arrayBuffer()),
      failure: (promise) => promise.then(() => "no error", (error) => error.message),
    };
  }, site);
  return { ...visited, offer: (/** @type {string[]} */ ...files) => visited.page.setInputFiles("input", files) };
}

/** How many pixels a line may move if Workers share its page, as the network sees less near the edge of a tile. */
export const tileSlack = 10;

/**
 * The network rounds differently on each kind of processor, which may move a
 * point by a pixel or so.
 * @param {import("../site/result.js").Result} got
 * @param {import("../site/result.js").Result} want
 * @param {number} pixels how far a line's box may be off
 */
export function assertSameLines(got, want, pixels = 2) {
  const facts = ({ image, width, height, producer, lines }) => [image, width, height, producer.method, producer.model ?? "", lines.length];
  assert.deepEqual(facts(got), facts(want));
  assert.ok(want.lines.length > 0, "no lines to compare");
  const box = (points) => [0, 1].flatMap((axis) => [Math.min, Math.max].map((pick) => pick(...points.map((p) => p[axis]))));
  got.lines.forEach((line, i) => {
    for (const shape of ["baseline", "polygon"]) {
      const [a, b] = [box(line[shape]), box(want.lines[i][shape])];
      assert.ok(a.every((v, j) => Math.abs(v - b[j]) <= pixels), `${got.producer.method}, ${shape} of ${line.id}: ${a} and ${b}`);
    }
  });
}
