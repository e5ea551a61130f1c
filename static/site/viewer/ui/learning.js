// "Learn from my corrections": its dialog with the user's models, its progress and its outcome.

import { Learning } from "../state/learning.js";
import { suggestedPages } from "../state/suggestions.js";
import { language, t } from "../words.js";
import { answered, batched, byId, confirmed, make, save, setText } from "./dom.js";
import { icon } from "./icons.js";
import { dismiss, notify } from "./notices.js";

/** @import { App } from "../app.js" */
/** @import { Progress } from "../state/learning.js" */
/** @import { Gain, OwnModel } from "../state/models.js" */
/** @import { Commands } from "./commands.js" */

/** @param {Gain} gain */
function describeGain({ heldOut, before, after }) {
  if (heldOut === 0) return t("There are too few checked pages to tell what was gained.");
  const figure = new Intl.NumberFormat(language.tag, { maximumFractionDigits: 1 }).format;
  return t("Corrections a page: {before} before and {after} after, on {count} checked pages that it did not learn from.", { before: figure(before), after: figure(after), count: heldOut });
}

/** @param {Progress} progress */
function describeProgress({ stage, secondsLeft }) {
  const doing = stage === "read" ? t("Reading the checked pages…") : stage === "check" ? t("Measuring the gain…") : t("Learning…");
  if (!secondsLeft) return doing;
  const [unit, amount] = secondsLeft > 55 ? ["minute", Math.round(secondsLeft / 60)] : ["second", 5 * Math.ceil(secondsLeft / 5)];
  return `${doing} ${t("About {time} left.", { time: new Intl.NumberFormat(language.tag, { style: "unit", unit, unitDisplay: "short" }).format(amount) })}`;
}

/**
 * @param {App} app
 * @returns {{ commands: Commands, resume(): Promise<unknown> }}
 */
export function learning(app) {
  const { pageList, view, pool, models, report } = app;
  const learner = new Learning(app);
  const dialog = byId("learn-dialog", HTMLDialogElement);
  const [name, seconds] = [byId("learn-name", HTMLInputElement), byId("learn-time", HTMLSelectElement)];
  const findAgain = () => app.findUncorrected().catch(report);

  /** @param {OwnModel} [model] Without one, the row is that of the site's own model. */
  function rowOf(model) {
    const { model: inUse, method = "fcn" } = pool.settings;
    const checked = inUse instanceof File ? inUse.name === model?.file.name : !model && method === "fcn" && (inUse ?? "default") === "default";
    const onchange = () => app.configure({ method: model?.method, layout: undefined, model: model?.file });
    const words = make("span", {}, make("bdi", {}, model?.file.name ?? t("The default model")), make("small", {}, model?.gain ? describeGain(model.gain) : ""));
    const row = make("li", {}, make("label", {}, make("input", { type: "radio", name: "model", checked, onchange }), words));
    if (!model) return row;
    const values = { model: model.file.name };
    const remove = async () => {
      if (!(await confirmed(t("Delete {model}?", values), t("It is lost unless you have downloaded it."), t("Delete")))) return;
      await models.remove(model);
      if (pool.settings.model instanceof File && pool.settings.model.name === model.file.name) app.configure({ model: undefined });
    };
    row.append(
      make("button", { type: "button", ariaLabel: t("Download {model}", values), onclick: () => save(model.file) }, icon("export")),
      make("button", { type: "button", ariaLabel: t("Delete {model}?", values), onclick: () => remove().catch(report) }, icon("trash")),
    );
    return row;
  }
  const listModels = () => byId("models").replaceChildren(rowOf(), ...models.all.map(rowOf));
  models.changed.on(listModels);

  async function show() {
    await Promise.all([models.refresh(), app.corrections.idle()]);
    const count = app.checkedPages.length;
    setText("learn-pages", count > 0 ? t("It learns from the {count} pages that you have marked as checked. They stay on this computer.", { count }) : t("Correct a page or a few, and mark each as checked. The rest then come out better."));
    byId("learn-start", HTMLButtonElement).disabled = count === 0 || Boolean(learner.progress);
    name.value = t("My model {number}", { number: models.all.length + 1 });
    const next = suggestedPages(pageList.entries, 3).map((entry) => make("button", { className: "link", dir: "auto", onclick: () => app.turnTo(pageList.entries.indexOf(entry)) }, entry.label));
    byId("learn-next").replaceChildren(...(next.length > 0 ? [t("Best to correct next:"), ...next] : []));
    if (!(await answered("learn-dialog"))) return;
    dismiss("model");
    learner.start(name.value.replace(/[\\/:*?"<>|]/g, "_").trim() || "model", Number(seconds.value)).catch(report);
  }

  learner.changed.on(batched(() => {
    const { progress } = learner;
    if (byId("learning").hidden !== (byId("learning").hidden = !progress)) view.changed.emit();
    if (!progress) return;
    setText("learning-status", describeProgress(progress));
    if (progress.done === undefined) byId("learning-progress").removeAttribute("value");
    else byId("learning-progress", HTMLProgressElement).value = progress.done;
  }));
  learner.refused.on(() => notify(t("Another tab is learning. Wait for it, or stop it there."), { topic: "model" }));
  learner.finished.on(({ gain, model }) => {
    const [next] = suggestedPages(pageList.entries, 1);
    const verdict = model ? t("Lines are now found with {model}.", { model: model.file.name }) : t("The new model is no better, so the old one stays.");
    const text = [verdict, describeGain(gain), next && `${t("Best to correct next:")} ${next.label}`].filter(Boolean).join(" ");
    const action = model && app.uncorrectedPages.length > 0 ? { label: t("Find the unchecked pages again"), run: findAgain } : undefined;
    notify(text, { topic: "model", lasting: true, plain: true, action });
    if (dialog.open) byId("learn-start", HTMLButtonElement).disabled = false;
  });

  return {
    resume: () => learner.resume(),
    commands: {
      learn: { label: "Learn from my corrections", run: show },
      learnNow: { label: "Learn from my corrections", icon: "learn", enabled: () => app.checkedPages.length && !learner.progress, run: show },
      stopLearning: { label: "Stop, and keep the best so far", run: () => learner.stop() },
      findUncorrected: { label: "Find the unchecked pages again", enabled: () => app.uncorrectedPages.length, run: findAgain },
    },
  };
}
