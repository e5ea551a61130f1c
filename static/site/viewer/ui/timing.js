// Times the sample page on the CPU and on the GPU, so that a reader can see what each gives.

import { Engine } from "../../engine/engine.js";
import { setText } from "./dom.js";
import { sample } from "./opening.js";

/** @import { Workbench } from "../workbench.js" */
/** @import { Commands } from "./commands.js" */

/**
 * @param {Workbench} bench
 * @returns {Commands}
 */
export function timing({ pool }) {
  let running = false;

  /**
   * @param {File} file
   * @param {"cpu" | "gpu"} backend
   */
  async function time(file, backend) {
    const engine = new Engine();
    const options = { method: "fcn", model: pool.settings.model, backend };
    try {
      await engine.segment(file, options); // The first page pays for compiling.
      const start = performance.now();
      const { device } = await engine.segment(file, options);
      return `${device}: ${((performance.now() - start) / 1000).toFixed(2)} s`;
    } catch (error) {
      return `${backend.toUpperCase()}: ${/** @type {Error} */ (error).message}`;
    } finally {
      engine.close();
    }
  }

  return {
    measure: {
      label: "Time the sample page on the CPU and the GPU",
      enabled: () => pool.load === 0,
      async run() {
        if (running) return;
        const file = await sample();
        running = true;
        setText("timings", "Timing the CPU…");
        const cpu = await time(file, "cpu");
        setText("timings", `${cpu}\nTiming the GPU…`);
        setText("timings", `The sample page takes, on the\n${cpu}\n${await time(file, "gpu")}`);
        running = false;
      },
    },
  };
}
