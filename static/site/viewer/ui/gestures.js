// Hands the mouse, the pen, fingers and the wheel to the canvas. Its frame takes no input itself.

import { byId } from "./dom.js";

/** @import { App } from "../app.js" */

/**
 * @param {App} app
 * @param {boolean} embedded Scrolling then belongs to the host's page, unless the reader clearly means the picture.
 */
export function bindGestures({ canvas, view, selection, editor }, embedded) {
  const surface = byId("stage");
  /** @param {MouseEvent} event */
  const position = ({ clientX, clientY }) => {
    const { left, top } = surface.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  };
  /** @param {PointerEvent} event */
  const pointer = (event) => ({
    ...position(event),
    id: event.pointerId,
    time: event.timeStamp / 1000,
    touch: event.pointerType === "touch",
    middle: event.button === 1,
    shift: event.shiftKey,
  });

  surface.addEventListener("pointerdown", (event) => {
    if (event.button > 1 || !view.picture) return;
    surface.setPointerCapture(event.pointerId);
    canvas.stage?.down(pointer(event));
  });
  surface.addEventListener("pointermove", (event) => canvas.stage?.move(pointer(event)));
  surface.addEventListener("pointerup", (event) => canvas.stage?.up(pointer(event)));
  surface.addEventListener("pointercancel", () => canvas.stage?.abandon());
  surface.addEventListener("pointerleave", () => canvas.stage?.leave());
  canvas.pointed.on((cursor) => (surface.style.cursor = cursor));

  const wheelHint = byId("wheel-hint");
  byId("viewport").addEventListener(
    "wheel",
    (event) => {
      if (/** @type {Element} */ (event.target).closest("#credit")) return;
      // A pinch on a trackpad comes as the wheel with Ctrl, in small steps.
      const pinch = event.ctrlKey || event.metaKey;
      if (embedded && !pinch && !document.fullscreenElement) {
        wheelHint.getAnimations().forEach((animation) => animation.cancel());
        wheelHint.animate({ visibility: ["visible", "visible"], opacity: [1, 1, 1, 0] }, 1600);
        return;
      }
      event.preventDefault();
      const { x, y } = position(event);
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 33);
      canvas.stage?.zoom(x, y, Math.exp(-Math.max(-0.35, Math.min(0.35, pixels * (pinch ? 0.012 : 0.003)))));
    },
    { passive: false },
  );

  if (!embedded) return;
  let fitted = true;
  const shareTouch = () => surface.classList.toggle("scrolls", fitted && !(view.editable && (selection.ids.length > 0 || editor.tool !== "select")));
  canvas.viewed.on((seen) => {
    fitted = seen.fitted;
    shareTouch();
  });
  editor.changed.on(shareTouch);
}
