// The browser's side of cmd/internal/bench, in that program's protocol for peers.
//
//	chromium.js network PROGRAM.wasm MODEL INPUT HEIGHT WIDTH wasm|webgpu   our engine
//	chromium.js onnxruntime MODEL INPUT HEIGHT WIDTH wasm|webgpu            onnxruntime-web, on one thread
//	chromium.js pages WORKERS FILE...                                       whole pages, file in to PAGE XML out
//
// A round's time is the CPU time of Chromium's renderer, with all its threads,
// and for WebGPU that of the GPU process too, where the software adapter runs.

import path from "node:path";
import { createInterface } from "node:readline";
import { launch, root, serve, webgpu } from "../test/harness.js";
import { openAPIPage } from "../test/api-page.js";

const cleanUps = [];
const scope = { after: (cleanUp) => void cleanUps.unshift(cleanUp) };

/** Each prepares `api.round`, which returns a number to check the work by, and returns the side's name. */
const sides = {
  async network({ page, offer }, program, model, input, height, width, backend) {
    await offer(program, model, input);
    return page.evaluate(async (settings) => {
      const [program, model, input] = await Promise.all(api.files.map(api.bytes));
      const { startCore } = await import(new URL("engine/core.js", location.href).href);
      const core = await startCore(await WebAssembly.compile(program));
      api.round = () => core.call({});
      return core.call({ model, input, ...settings });
    }, { height: Number(height), width: Number(width), backend });
  },

  async onnxruntime({ page, offer }, model, input, height, width, backend) {
    await offer(model, input);
    const dist = path.join(root, "static/bench/node_modules/onnxruntime-web/dist");
    await page.route("**/ort*", (route) => route.fulfill({ path: path.join(dist, path.basename(route.request().url())) }));
    return page.evaluate(async ({ height, width, backend }) => {
      const [model, input] = await Promise.all(api.files.map(api.bytes));
      const ort = await import(new URL(`ort.${backend}.min.mjs`, location.href).href);
      ort.env.wasm.numThreads = 1;
      const session = await ort.InferenceSession.create(model, { graphOptimizationLevel: "all", executionProviders: [backend] });
      const feeds = { [session.inputNames[0]]: new ort.Tensor(new Float32Array(input.buffer), [1, input.byteLength / 4 / (height * width), height, width]) };
      // It wants every input, so the page network gets the smallest that it takes.
      const channels = feeds[session.inputNames[0]].dims[1];
      for (const name of session.inputNames.slice(1)) feeds[name] = new ort.Tensor(new Float32Array(channels * 128 * 128), [1, channels, 128, 128]);
      api.round = async () => {
        const { data } = (await session.run(feeds))[session.outputNames[0]];
        let sum = 0;
        for (let i = 0; i < data.length; i++) sum += data[i];
        return sum / data.length;
      };
      return `onnxruntime-web ${ort.env.versions.web} (${backend})`;
    }, { height: Number(height), width: Number(width), backend });
  },

  async pages({ page, offer }, workers, ...files) {
    await offer(...files);
    return page.evaluate(async (workers) => {
      const segmenter = await api.createSegmenter({ backend: "cpu", workers });
      api.round = async () => {
        let lines = 0;
        for (const file of api.files) {
          // A new Blob, or the Worker would still have the pixels.
          const found = await segmenter.segment(file.slice());
          await found.export();
          lines += found.lines.length;
        }
        return lines;
      };
      return segmenter.device;
    }, Number(workers));
  },
};

try {
  const [side, ...args] = process.argv.slice(2);
  const onGPU = args.at(-1) === "webgpu";
  const [site, browser] = await Promise.all([serve(scope), launch(scope, ...(onGPU ? webgpu : []))]);
  const opened = await openAPIPage(scope, browser, site.url);
  const name = await sides[side](opened, ...args);
  const devtools = await browser.newBrowserCDPSession();
  const cpuTime = async () =>
    (await devtools.send("SystemInfo.getProcessInfo")).processInfo
      .filter(({ type }) => type === "renderer" || (onGPU && type === "GPU"))
      .reduce((sum, { cpuTime }) => sum + cpuTime, 0);
  const round = () => opened.page.evaluate(() => api.round());
  await round(); // V8 optimises what has run.
  console.log(`${name} in Chromium ${browser.version().split(".")[0]}`);
  const lines = createInterface(process.stdin)[Symbol.asyncIterator]();
  while (!(await lines.next()).done) {
    const before = await cpuTime();
    const check = await round();
    console.log(`${(await cpuTime()) - before} ${check}`);
  }
} finally {
  for (const cleanUp of cleanUps) await cleanUp();
}
