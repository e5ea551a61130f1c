// Sets up what the stand-alone page and the embedded viewer both show.

import { correcting, finding, viewing } from "./commands.js";
import { bindControls } from "./controls.js";
import { byId } from "./dom.js";
import { exporting } from "./exporting.js";
import { bindGestures } from "./gestures.js";
import { bindLines, bindStrip } from "./lines.js";
import { notify } from "./notices.js";
import { bindPages } from "./pages.js";
import { bindPseudoColour } from "./pseudocolour.js";
import { bindFinding, bindLayers } from "./settings.js";
import { bindPreview, bindStatus } from "./status.js";

/** @import { App } from "../app.js" */
/** @import { Command, Commands } from "./commands.js" */
/** @import { Icon } from "./icons.js" */

const narrow = matchMedia("(max-width: 860px)"); // as in layout.css

/**
 * @param {App} app
 * @param {{ embedded: boolean, commands?: Commands }} options
 */
export async function bindShell(app, { embedded, commands }) {
  const { editor, pool } = app;
  const panels = [byId("pages"), byId("inspector")];
  /** @param {(panel: HTMLElement) => boolean} shown */
  const showPanels = (shown) => {
    for (const panel of panels) panel.hidden = !shown(panel);
    refresh();
  };
  /**
   * @param {HTMLElement} panel
   * @param {string} label
   * @param {Icon} icon
   * @returns {Command}
   */
  const toggle = (panel, label, icon) => ({
    label,
    icon,
    pressed: () => !panel.hidden,
    run: () => showPanels((other) => (other === panel ? Boolean(other.hidden) : !other.hidden && !narrow.matches)),
  });

  const refresh = bindControls(
    {
      ...viewing(app),
      ...correcting(app),
      ...finding(app),
      ...commands,
      ...exporting(app),
      pages: toggle(panels[0], "Pages", "pages"),
      inspector: toggle(panels[1], "Lines and layers", "panel"),
      fullscreen: {
        label: "Full screen",
        icon: "expand",
        enabled: () => document.fullscreenEnabled,
        run: () => (document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen()),
      },
      help: { label: "Help", icon: "help", keys: ["?"], run: () => byId("help", HTMLDialogElement).showModal() },
    },
    app.report,
  );

  // On a narrow screen a panel covers the picture, and gives way as soon as it has been used.
  const arrange = () => showPanels(() => !narrow.matches && !embedded);
  narrow.addEventListener("change", arrange);
  byId("page-list").addEventListener("click", () => narrow.matches && arrange());
  byId("stage").addEventListener("pointerdown", () => narrow.matches && arrange());
  arrange();

  bindGestures(app, embedded);
  bindStatus(app, refresh);
  bindPreview(app);
  bindPages(app);
  bindLines(app);
  bindStrip(app);
  bindPseudoColour(app);
  app.failed.on(({ message }) => notify(message));
  pool.failed.on(({ entry, error }) => entry === editor.entry || notify(error.message));
  await Promise.all([bindLayers(app), bindFinding(app)]);
}
