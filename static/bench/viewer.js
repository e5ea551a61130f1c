// Measures the viewer in Chromium for cmd/internal/bench, and prints JSON.
//
//	viewer.js edit FILE...   CPU seconds of a page, and of one correction on it
//	viewer.js large          the same through the whole editor, for a page of 2,000 lines
//	viewer.js book           CPU seconds until the first lines of a book of 2,000 canvases, and of one of 20
//	viewer.js idle FILE      CPU seconds of the whole browser while nothing happens
//	viewer.js memory FILE    MiB of the whole browser after 20 and 200 copies of a page (Linux only)

import { readFile } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { launch, scratch, serve } from "../test/harness.js";
import { hands, openViewer, settled, status } from "../test/viewer-page.js";
import { openAPIPage } from "../test/api-page.js";
import { column, writePage } from "../test/drawn-page.js";
import { examplesOf, openCatalogue, serveBook, serveTools } from "../test/library.js";

const cleanUps = [];
const scope = { after: (cleanUp) => void cleanUps.unshift(cleanUp) };

/** Each returns pairs: what is measured, and what it is measured against. */
const measures = {
  async edit({ browser, site, cpuTime }, ...files) {
    const { page, offer } = await openAPIPage(scope, browser, site);
    await offer(...files);
    await page.evaluate(async () => {
      const segmenter = await api.createSegmenter({ backend: "cpu" });
      let file, result, editor;
      api.segment = async (index) => void (result = await segmenter.segment((file = api.files[index].slice())));
      api.open = async () => {
        editor?.close();
        editor = await api.createEditor(file, result);
      };
      // Lines from all over the page each have an end moved.
      api.edit = async (count) => {
        for (let edit = 0; edit < count; edit++) {
          const { id, baseline } = editor.page.lines[Math.floor(((edit + 0.5) * result.lines.length) / count)];
          await editor.apply({ op: "setBaseline", line: id, points: baseline.map(([x, y], k) => (k ? [x, y] : [x + 10, y + 4])) });
        }
      };
    });
    const time = async (name, argument) => {
      const before = await cpuTime();
      await page.evaluate(([name, argument]) => api[name](argument), [name, argument]);
      return (await cpuTime()) - before;
    };
    await time("segment", 0); // V8 optimises what has run.
    const pairs = [];
    for (const index of files.keys()) {
      const whole = await time("segment", index);
      await time("open");
      await time("edit", index ? 1 : 11); // The viewer analyses the picture when a line is first selected.
      pairs.push([(await time("edit", 10)) / 10, whole]);
    }
    return pairs;
  },

  async large({ browser, site, cpuTime }) {
    const size = { width: 4400, height: 4500 };
    const regions = Object.fromEntries(Array.from({ length: 20 }, (_, index) => [`r${index}`, column(`c${index}l`, 40 + 216 * index, 190 + 216 * index, 100)]));
    const [picture, xml] = await writePage(await scratch(scope), "large.png", regions, regions, size);
    const { page } = await openViewer(scope, browser, site);
    const { press } = hands(page, size);
    const time = async (work) => -(await cpuTime()) + (await work().then(cpuTime));
    await page.setInputFiles("#files", [picture, xml]);
    await status(page, /^2000 lines/);
    await press("n", "Shift+ArrowDown");
    const edits = await time(() => press(...Array(5).fill(["Shift+ArrowUp", "Shift+ArrowDown"]).flat()));
    await page.click("#finding summary");
    await page.click("[data-command=find]");
    const whole = await time(() => page.click("#confirm-yes").then(() => page.locator("#detail", { hasText: "Found by" }).waitFor({ state: "attached" })));
    return [[edits / 10, whole]];
  },

  async book({ browser, cpuTime }) {
    const [tools, { examples, policy }] = [await serveTools(scope), await examplesOf("embedding.md")];
    const time = async (count) => {
      const book = await serveBook(scope, { count });
      const { context, event, viewer } = await openCatalogue(scope, browser, { files: { "": examples["A page to copy"][""].replace("manifest=", "data-manifest=") }, policy, tools, book });
      const before = await cpuTime();
      await viewer.evaluate((viewer) => viewer.setAttribute("manifest", String(viewer.dataset.manifest)));
      await event({ type: "result" });
      const spent = (await cpuTime()) - before;
      await context.close();
      return spent;
    };
    const pairs = [];
    for (let round = 0; round < 3; round++) pairs.push([await time(2000), await time(20)]);
    return pairs;
  },

  async idle({ browser, site, cpuTime }, file) {
    const { page } = await openViewer(scope, browser, site, { reducedMotion: null });
    await page.setInputFiles("#files", file);
    await status(page, /\d+ lines/);
    await sleep(8000); // The compilers finish.
    const pairs = [];
    for (let round = 0; round < 5; round++) {
      const [before, start] = [await cpuTime(), performance.now()];
      await sleep(3000);
      pairs.push([(await cpuTime()) - before, (performance.now() - start) / 1000]);
    }
    return pairs;
  },

  async memory({ browser, site, processes }, file) {
    const { page } = await openViewer(scope, browser, site, { viewport: { width: 900, height: 400 } });
    await page.setInputFiles("#files", file);
    await page.click("#finding summary");
    await page.selectOption("#method", "blur"); // as heavy a result as the network's, in less time
    const session = await page.context().newCDPSession(page);
    let open = 1;
    const after = async (count) => {
      await page.setInputFiles("#files", Array(count - open).fill(file));
      for (; open < count; open++) {
        await page.locator("#page-number", { hasText: `${open + 1} / ${count}` }).waitFor();
        await (await settled(page)).dispose();
        await page.focus("#stage");
        await page.keyboard.press("PageDown");
      }
      await status(page, /\d+ lines/);
      await sleep(2000);
      await session.send("HeapProfiler.collectGarbage");
      await sleep(2000);
      const sizes = (await processes()).map(async ({ id }) => Number((await readFile(`/proc/${id}/smaps_rollup`, "utf8")).match(/^Pss:\s+(\d+)/m)?.[1]));
      return (await Promise.all(sizes)).reduce((a, b) => a + b) / 1024;
    };
    const few = await after(20);
    return [[await after(200), few]];
  },
};

try {
  const [name, ...files] = process.argv.slice(2);
  const [site, browser] = await Promise.all([serve(scope), launch(scope)]);
  const devtools = await browser.newBrowserCDPSession();
  const processes = async () => (await devtools.send("SystemInfo.getProcessInfo")).processInfo;
  const cpuTime = async () => (await processes()).reduce((sum, { cpuTime }) => sum + cpuTime, 0);
  console.log(JSON.stringify(await measures[name]({ browser, site: site.url, processes, cpuTime }, ...files)));
} finally {
  for (const cleanUp of cleanUps) await cleanUp();
}
