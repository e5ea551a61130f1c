// Fine-tunes the default model in Chromium on the CPU, and prints what that took:
//
//	node static/test/measure-learning.js SECONDS MODEL.onnx PICTURE...
//
// Each picture has its PAGE or ALTO file beside it. The memory is read from Linux's /proc.

import { readFile, writeFile } from "node:fs/promises";
import { launch, serve } from "./harness.js";
import { openAPIPage } from "./api-page.js";

const [seconds, out, ...pictures] = process.argv.slice(2);
const cleanUps = [];
const scope = { after: (cleanUp) => void cleanUps.unshift(cleanUp) };
try {
  const [site, browser] = await Promise.all([serve(scope), launch(scope)]);
  const { page, offer } = await openAPIPage(scope, browser, site.url);
  await offer(...pictures.flatMap((name) => [name, name.replace(/\.\w+$/, ".xml")]));
  const { bytes, ...training } = await page.evaluate(
    async ([site, seconds]) => {
      const { train } = await import(`${site}engine/train.js`);
      const examples = api.files.flatMap((image, i) => (i % 2 ? [] : [{ image, page: api.files[i + 1] }]));
      const start = performance.now();
      const { model, ...rest } = await train(examples, { seconds, backend: "cpu" });
      const text = await new Promise((resolve) => Object.assign(new FileReader(), { onload: (event) => resolve(event.target.result) }).readAsDataURL(model));
      return { ...rest, secondsInAll: Math.round((performance.now() - start) / 1000), bytes: text.split(",")[1] };
    },
    [site.url, Number(seconds)],
  );
  await writeFile(out, bytes, "base64");
  const { processInfo } = await (await browser.newBrowserCDPSession()).send("SystemInfo.getProcessInfo");
  const tabs = processInfo.filter(({ type }) => type === "renderer");
  const peaks = await Promise.all(tabs.map(async ({ id }) => Number((await readFile(`/proc/${id}/status`, "utf8")).match(/VmHWM:\s*(\d+)/)[1])));
  console.log({ ...training, cpuSeconds: Math.max(...tabs.map(({ cpuTime }) => cpuTime)), peakMiB: Math.round(Math.max(...peaks) / 1024) });
} finally {
  for (const cleanUp of cleanUps) await cleanUp();
}
