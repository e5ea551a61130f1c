// Starts wasm/viewer in canvas.html, and connects it to the page around that frame.

import * as assets from "../assets.js";
import "../wasm_exec.js";

/** @import { Host, Stage } from "./canvas.js" */

/** @type {Host} */
const host = /** @type {any} */ (frameElement).host;

// Ebitengine asks for every animation frame. Granting one only when something
// has changed is what lets an idle viewer sleep.
const requestFrame = requestAnimationFrame;
/** @type {FrameRequestCallback | undefined} */
let waiting;
let wanted = true;

function scheduleFrame() {
  const callback = waiting;
  if (!wanted || !callback) return;
  waiting = undefined;
  requestFrame((time) => {
    wanted = false;
    callback(time);
  });
}

window.requestAnimationFrame = (callback) => {
  waiting = callback;
  scheduleFrame();
  return 0;
};

// It also looks ten times a second whether to pause sound. Go runs the timers that
// it has missed when it is next called, so none need ring while it sleeps.
const nativeSetTimeout = setTimeout;
/** @type {any} */ (window).setTimeout = (/** @type {() => void} */ callback, /** @type {number} */ delay) =>
  nativeSetTimeout(() => (wanted || !waiting) && callback(), delay);

// Once asked for gamepads, a browser polls for them as long as the page is open.
navigator.getGamepads = () => [];

function hasWebGL() {
  const gl = document.createElement("canvas").getContext("webgl2");
  gl?.getExtension("WEBGL_lose_context")?.loseContext();
  return Boolean(gl);
}

/** @type {Stage | undefined} */
let stage;
const resize = () => stage?.resize(innerWidth, innerHeight);
addEventListener("resize", resize);
// Ebitengine reads the pixel ratio once. The page sends its state again after a reload.
matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener("change", () => location.reload());
addEventListener("pagehide", host.stopped);

const webgl = location.hash !== "#svg" && hasWebGL();
const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");
document.documentElement.style.cssText = "overflow: hidden; opacity: 0"; // Ebitengine starts out black.

/** @type {any} */ (window).mistaraHost = {
  ...host,
  webgl,
  get still() {
    return reducedMotion.matches;
  },
  redraw() {
    wanted = true;
    scheduleFrame();
  },
  /** @param {Stage} started */
  started(started) {
    nativeSetTimeout(() => {
      stage = started;
      resize();
      host.started(started);
    });
  },
  /** @type {Host["viewed"]} */
  viewed(view) {
    document.documentElement.style.opacity = "1";
    host.viewed(view);
  },
  /** @param {string} message */
  failed(message) {
    if (!webgl) return host.failed(message);
    stage = undefined;
    host.stopped();
    location.replace("#svg");
    location.reload();
  },
};

try {
  if (!assets.viewer) throw new Error("this build has no viewer.wasm");
  const go = new Go();
  const response = await fetch(assets.viewer.url, { integrity: assets.viewer.integrity });
  const typed = response.headers.get("Content-Type") === "application/wasm"; // Plain hosts may not know the type.
  const module = typed ? response : new Response(response.body, { headers: { "Content-Type": "application/wasm" } });
  await go.run((await WebAssembly.instantiateStreaming(module, go.importObject)).instance);
  if (!webgl || location.hash !== "#svg") host.failed("its program stopped; reload the page");
} catch (error) {
  host.failed(/** @type {Error} */ (error).message);
}
