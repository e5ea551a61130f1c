// Times the sample page on the CPU and on the GPU, as `mistara bench` does.

import { Engine } from "../../engine/engine.js";
import { setText } from "./dom.js";
import { sample } from "./opening.js";

/** @import { Settings } from "../../engine/engine.js" */
/** @import { App } from "../app.js" */
/** @import { Commands } from "./commands.js" */

/** A slow device gets fewer runs. */
const runs = 5;
const timeLimit = 2000; // ms

/**
 * @param {App} app
 * @returns {Commands}
 */
export function timing({ pool }) {
  let running = false;
  const show = (/** @type {string[]} */ ...lines) => setText("timings", lines.join("\n"));

  async function compare() {
    const [file, { model }] = [await sample(), pool.settings];
    show("Timing the CPU…");
    const cpu = await time(file, { model, backend: "cpu" });
    show(cpu.text, "Timing the GPU…");
    await time(file, { model, backend: "gpu" }).then(
      (gpu) => {
        const [detection, whole] = [cpu.detection / gpu.detection, cpu.whole / gpu.whole].map((ratio) => ratio.toFixed(2));
        show(cpu.text, gpu.text, `The GPU has ${detection}× the CPU's speed in detection, and ${whole}× over the whole page.`);
      },
      (error) => show(cpu.text, `No GPU: ${error.message}`),
    );
  }

  return {
    measure: {
      label: "Time the sample page on the CPU and the GPU",
      enabled: () => pool.load === 0,
      async run() {
        if (running) return;
        running = true;
        await compare().catch((error) => show(error.message));
        running = false;
      },
    },
  };
}

/**
 * @param {File} file
 * @param {Settings} settings
 */
async function time(file, settings) {
  const engine = new Engine();
  try {
    // The first run compiles the shaders and decodes the picture, which the Worker then keeps.
    let reply = await engine.segment(file, settings);
    const [detections, wholes] = /** @type {number[][]} */ ([[], []]);
    for (let run = 0, spent = 0; run < runs && spent < timeLimit; spent += wholes[run++]) {
      const start = performance.now();
      reply = await engine.segment(file, {
        ...settings,
        onProgress({ stage }) {
          if (stage === "extract") detections[run] ??= performance.now() - start;
        },
      });
      wholes.push(performance.now() - start);
    }
    const [detection, whole] = [detections, wholes].map((times) => times.sort((a, b) => a - b)[times.length >> 1]);
    const figures = `detection ${Math.round(detection)} ms, whole page ${Math.round(whole)} ms`;
    return { detection, whole, text: `${reply.device}: ${figures}, ${reply.result.lines.length} lines.` };
  } finally {
    engine.close();
  }
}
