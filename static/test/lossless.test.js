// Other programs' PAGE and ALTO files, through the viewer and back.

import assert from "node:assert/strict";
import { copyFile, mkdir, readdir, readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import test from "node:test";
import { unzip } from "../site/viewer/state/zip.js";
import { greyPNG } from "./drawn-page.js";
import { launch, mistara, scratch, serve, shared } from "./harness.js";
import { drop, exported, hands, linesOf, openViewer, status, withoutWebGL } from "./viewer-page.js";

/**
 * Runs in the browser. Lists each element by its path, attributes and own text, apart
 * from the time of the last change and the record of Mistara's step.
 */
function elementsOf(base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const label = atob(base64).match(/^<\?xml[^>]*encoding=["']([\w-]+)/)?.[1];
  const list = (element, parent) => {
    if (element.localName === "LastChange" || (/^(MetadataItem|Processing|postProcessingStep|OCRProcessing)$/.test(element.localName) && /mistara/i.test(new XMLSerializer().serializeToString(element)))) return [];
    const place = `${parent}/${element.localName}#${element.getAttribute("id") ?? element.getAttribute("ID") ?? ""}`;
    const text = [...element.childNodes].map((node) => node.nodeValue?.trim() ?? "").join("");
    return [`${place} ${[...element.attributes].map(({ name, value }) => `${name}=${value}`).sort()} ${text}`, ...[...element.children].flatMap((child) => list(child, place))];
  };
  return list(new DOMParser().parseFromString(new TextDecoder(label).decode(bytes), "text/xml").documentElement, "");
}

test("a file that is saved in its own format changes only where it was edited", async (t) => {
  const [dev, others] = [shared(t, "data/dev"), shared(t, "formats/groundtruth")];
  if (!dev || !others) return;
  const folder = path.join(await scratch(t), "all");
  const originals = new Map();
  const xmlIn = async (root) => (await readdir(root, { recursive: true })).filter((name) => name.endsWith(".xml")).sort().map((name) => path.join(root, name));
  // The Go tests take every page. Here one of each publisher will do.
  for (const file of [...(await xmlIn(dev)).filter((file) => file.endsWith("001.xml")), ...(await xmlIn(others))]) {
    const place = path.join(folder, String(originals.size + 1));
    const { width, height } = JSON.parse(String(await mistara("convert", "--format", "json", file)));
    const stem = path.parse(file).name;
    await mkdir(place, { recursive: true });
    await copyFile(file, path.join(place, `${stem}.xml`));
    // Only the page that is edited needs its ink. The others are scaled, as a file in tenths of a millimetre is.
    if (originals.size === 0) await copyFile(file.replace(/xml$/, "jpg"), path.join(place, `${stem}.jpg`));
    else await writeFile(path.join(place, `${stem}.png`), greyPNG(Math.ceil(width / 8) || 500, Math.ceil(height / 8) || 500));
    originals.set(`all/${originals.size + 1}/${stem}.xml`, await readFile(file));
  }
  const { page, errors } = await openViewer(t, await launch(t, withoutWebGL), (await serve(t)).url);
  await drop(page, folder);
  await status(page, /\d+ lines/);
  await page.locator("[data-command=stop]").waitFor({ state: "hidden" });
  assert.equal(await page.textContent("#notices"), "");

  const elements = (data) => page.evaluate(elementsOf, Buffer.from(data).toString("base64"));
  const saved = await unzip(new Blob([(await exported(page, "own", { pages: "all", withPictures: false })).data]));
  assert.deepEqual([...saved.keys()], [...originals.keys()]);
  const differing = [];
  for (const [name, data] of originals) {
    const [before, after] = [await elements(data), await elements(await (await saved.get(name)()).arrayBuffer())];
    const at = [...before, "the end"].findIndex((element, index) => element !== (after[index] ?? "the end"));
    if (at >= 0) differing.push(`${name}: ${before[at]} became ${after[at]}`);
  }
  assert.deepEqual(differing, []);

  const result = await linesOf(page);
  const { press, reload } = hands(page, result);
  await press("n", "n", "Shift+ArrowDown");
  await reload();
  const [before, after] = [await elements([...originals.values()][0]), await elements((await exported(page, "own")).data)];
  const changed = [...after.filter((element) => !before.includes(element)), ...before.filter((element) => !after.includes(element))];
  assert.ok(changed.length > 0);
  assert.deepEqual(changed.filter((element) => !element.includes(`#${result.lines[1].id}`)), []);
  assert.deepEqual(errors, []);
});
