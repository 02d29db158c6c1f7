// Sliders, and the figures that follow them. Only the latest position is asked for.
import {action, ask, draw, element, failureLine, fill, link, studyPath, tiles} from "./parts.js";
import {settleEdits} from "./island.js";

export async function sizes(page, name, notice) {
  fill(page, element("h1", {}, "Try sizes"), element("p", {role: "status"}, "Reading the island… ", element("progress")));
  const {ranges} = await ask(`${studyPath(name)}/sliders`), key = `sizes/${name}/${JSON.stringify(ranges)}`;  // a new price or range starts afresh
  const before = JSON.parse(sessionStorage.getItem(key)) ?? {};
  const values = {}, failure = failureLine(), figures = element("dl", {class: "figures", "aria-live": "polite"}), chart = element("div");
  const control = element("span", {class: "example"});
  let isAsking = false, isStale = false;

  async function follow() {
    sessionStorage.setItem(key, JSON.stringify(values));
    if ((isStale = isAsking)) return;
    isAsking = true;
    try {
      const found = await ask(`${studyPath(name)}/estimate`, values);
      fill(figures, tiles(found.figures));
      control.textContent = `under ${found.control}`;
      failure.textContent = "";
      await draw(chart, found.figure);
    } catch (error) {
      failure.textContent = error.message;
    }
    isAsking = false;
    if (isStale) follow();
  }

  const sliders = ranges.map(({name: own, label, min, max, step, value, unit, scale}, at) => {
    const input = element("input", {type: "range", id: `slider-${at}`, min, max, step, value: before[own] ?? value}), output = element("output");
    const read = () => {
      values[own] = Math.abs(input.value - value) < 1e-6 * step ? value : Math.min(Math.max(Number(input.value), min), max);
      output.textContent = `${(values[own] * scale).toLocaleString("en", {maximumSignificantDigits: 4})} ${unit}`;
    };
    input.addEventListener("input", () => { read(); follow(); });
    read();
    return element("div", {class: "slider"}, element("label", {for: input.id}, label, output), input);
  });
  const run = action("Run this design in full", failure, async () => {
    if (!await settleEdits(name)) return;
    if (JSON.stringify((await ask(`${studyPath(name)}/sliders`)).ranges) !== JSON.stringify(ranges))
      return sizes(page, name, "The study's ranges or fuel price have changed, so nothing was run. Choose the design again.");
    await ask(`${studyPath(name)}/runs`, {design: values});
    location.hash = link(name, "runs");
  }, {class: "main"});
  fill(page, element("h1", {}, "Try sizes"), element("div", {class: "notice"}, notice, sessionStorage.getItem(`typed/${name}`) && "The form has edits that are not saved, and so are not in these figures."),
    element("div", {class: "two"}, element("div", {}, sliders, run, failure), element("div", {},
      element("h2", {style: "margin-top: .6rem"}, "Figures", control), figures, chart,
      element("p", {class: "aside"}, "These keep every constraint of the case. A controller has no foresight, so optimal dispatch does some percent better. The full run uses the case's own dispatch, and is checked."))));
  await follow();
}
