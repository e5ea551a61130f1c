// The IIIF readers, without a browser. No address in a sample is ever fetched.

import assert from "node:assert/strict";
import { readdir, readFile } from "node:fs/promises";
import path from "node:path";
import test from "node:test";
import { readManifest } from "../site/viewer/iiif/manifest.js";
import { ImageService } from "../site/viewer/iiif/service.js";
import { tilesOf } from "../site/viewer/picture/pyramid.js";
import { shared } from "./harness.js";

const here = "https://library.test/iiif/info.json";
const load = async (folder, name) => JSON.parse(await readFile(path.join(folder, `${name}.json`), "utf8"));
/** @returns {any} */
const read = (json, languages = ["en"]) => readManifest(json, here, languages);

test("real manifests of both versions give their pages", async (t) => {
  const folder = shared(t, "iiif");
  if (!folder) return;
  for (const [name, count, direction, label, width, service] of /** @type {[string, number, string, string, number, RegExp?][]} */ ([
    ["p2-bodleian-rtl-paged", 149, "rtl", "MS. 1407 fol. 1r", 7216, /b4118eda2c90\/info.json$/],
    ["p2-nlw-paged", 12, "ltr", "[i]", 1677, /2373815\/info.json$/],
    ["p2-ecodices", 0, "ltr", "fragm1a", 8176, /frag001a.jp2\/info.json$/],
    ["p2-hamilton-choice", 0, "ltr", "Hamilton Letter (September 6, 1780)", 3912, /1r_00_PSC\/info.json$/],
    ["p2-wikimedia-level0", 1, "ltr", "File:Gustave Courbet - A Burial at Ornans - Google Art Project 2.jpg", 6042, /2.jpg\/info.json$/],
    ["p3-wellcome-paged", 0, "ltr", "1", 2670, /0001.jp2\/info.json$/],
    ["p3-ldmax-rtl-no-image-size", 0, "rtl", "p. 1", 750, /Q4350196.180\/info.json$/],
    ["p3-cookbook-plain-image", 1, "ltr", "1", 1200],
    ["p3-cookbook-canvas-size", 1, "ltr", "1", 1920],
    ["p3-cookbook-rtl", 5, "rtl", "front cover", 3497, /rs_001\/info.json$/],
    ["p3-cookbook-choice", 1, "ltr", "1", 2000, /dee-natural\/info.json$/],
  ])) {
    const manifest = read(await load(folder, name));
    const [first] = manifest.canvases;
    assert.deepEqual([manifest.direction, first.label, first.width], [direction, label, width], name);
    if (count) assert.equal(manifest.canvases.length, count, name);
    if (service) assert.match(first.service, service, name);
    else assert.ok(first.image && !first.service, name);
    assert.doesNotMatch(manifest.credit, /<\w/, name);
  }
  const { canvases } = read(await load(folder, "p3-cookbook-missing-image"));
  assert.deepEqual(canvases.map(({ image }) => Boolean(image)), [true, false, true, true]);
  assert.equal(read(await load(folder, "p2-nls-collection")).members[0].label, "Ernest Brooks");
  assert.match(read(await load(folder, "p3-wellcome-collection")).members[0].id, /b29011577$/);
  const annotations = await load(folder, "p3-annotationpage-lines");
  assert.throws(() => read(annotations), /not a IIIF manifest/);
});

test("labels come in the reader's language", () => {
  const labelled = (label, languages) => read({ type: "Collection", label }, languages).label;
  assert.equal(labelled({ en: ["Psalter"], fr: ["Psautier", "I"] }, ["fr-CA", "en"]), "Psautier; I");
  assert.equal(labelled({ ar: ["ديوان"], none: ["MS 1"] }, ["en"]), "MS 1");
  assert.equal(labelled([{ "@value": "Buch", "@language": "de" }, { "@value": "Book", "@language": "en" }], ["nl"]), "Buch");
  assert.equal(labelled(12, []), "12");
});

test("requests keep to what each real image server offers", async (t) => {
  const folder = shared(t, "iiif");
  if (!folder) return;
  for (const [name, parts, first] of /** @type {[string, number, string][]} */ ([
    ["info2-level0-tiles-only", 35, "/0,0,1024,1024/512,/0/default.jpg"],
    ["info2-maxarea", 15, "/0,0,2048,2048/512,/0/default.jpg"],
    ["info2-maxwidth", 1, ".tif/full/3255,/0/default.jpg"],
    ["info3-level0-sizes-tiles", 1, "/full/max/0/default.jpg"],
    ["info3-level1", 1, "/full/max/0/default.jpg"],
    ["info3-maxwidth-maxarea", 24, "/0,0,1024,1024/512,512/0/default.jpg"],
  ])) {
    const service = new ImageService(await load(folder, name), here);
    const copy = service.copy();
    assert.equal(copy.parts.length, parts, name);
    assert.ok(service.address(copy.parts[0]).endsWith(first), `${name}: ${service.address(copy.parts[0])}`);
    const { width, height, levels } = service.pyramid;
    for (const level of levels) {
      const tiles = tilesOf(service.pyramid, level, [0, 0, width, height]);
      assert.equal(tiles.reduce((sum, { area: [l, t, r, b] }) => sum + (r - l) * (b - t), 0), width * height, name);
    }
  }
});

test("a server of whole images gives a size that it lists", () => {
  const sizes = [320, 2560, 1280].map((width) => ({ width, height: width / 2 }));
  const info = { "@id": "http://library.test/iiif", width: 6000, height: 3000, profile: ["http://iiif.io/api/image/2/level0.json"], sizes };
  const service = new ImageService(info, here);
  assert.deepEqual(service.pyramid.levels, []);
  assert.equal(service.address(service.copy().parts[0]), "https://library.test/iiif/full/2560,/0/default.jpg");
  assert.equal(service.copy(480).width, 320);
});

test("a document with any one value damaged is read or refused in words", async (t) => {
  const folder = shared(t, "iiif");
  if (!folder) return;
  for (const name of (await readdir(folder)).filter((name) => /^info|cookbook-choice|wikimedia/.test(name))) {
    const json = await load(folder, name.replace(".json", ""));
    const use = name.startsWith("info") ? () => new ImageService(json, here).copy() : () => read(json);
    const damage = (parent) => {
      for (const [key, value] of Object.entries(parent)) {
        for (parent[key] of [null, 0, -1, 1e9, "", "x", [], [null], {}, [[]], true]) {
          try {
            use();
          } catch (error) {
            assert.equal(/** @type {Error} */ (error).name, "Error", `${name}, ${key} = ${JSON.stringify(parent[key])}: ${error}`);
          }
        }
        parent[key] = value;
        if (value && typeof value === "object") damage(value);
      }
    };
    damage(json);
  }
});
