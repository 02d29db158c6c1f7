// The plant as it stands, for a plan of the next days.
import {action, ask, element, failureLine, field, fill, form, link, recall, remember, studyPath} from "./parts.js";
import {settleEdits} from "./island.js";

export async function plan(page, name) {
  const {units, stores, first_day, last_day} = await ask(`${studyPath(name)}/plant`), failure = failureLine();
  const kept = recall(`plan/${name}`) ?? {}, inputs = new Map();
  function entry(label, attributes) {
    const property = attributes.type === "checkbox" ? "checked" : "value", input = element("input", attributes);
    if (label in kept) input[property] = kept[label];
    input.addEventListener("input", () => { kept[label] = input[property]; remember(`plan/${name}`, kept); failure.textContent = ""; });
    inputs.set(label, () => input[property]);
    return field(label, input);
  }
  const typed = label => inputs.get(label)();
  const start = action("Plan", failure, async () => {
    if (!await settleEdits(name)) return;
    const plant = Object.fromEntries([...units.map(unit => [unit, {runs: typed(`${unit} is running`), hours: typed(`${unit}: hours so far`)}]),
      ...stores.map(store => [store, {charge: typed(`${store}: charge (%)`)}])]);
    await ask(`${studyPath(name)}/runs`, {plan: {day: typed("First day"), days: typed("Days"), plant}});
    location.hash = link(name, "runs");
  }, {class: "main"});
  fill(page, element("h1", {}, "Plan a day"),
    element("p", {class: "aside"}, `When should each genset start and stop? The study's series are the forecast, and cover ${first_day} to ${last_day}. Replace them under “Plant and prices”.`),
    form(start, element("div", {class: "grid"}, entry("First day", {type: "date", value: first_day}), entry("Days", {value: 1})),
      element("h2", {}, "The plant as that day begins"),
      units.map(unit => element("div", {class: "grid"}, entry(`${unit} is running`, {type: "checkbox"}), entry(`${unit}: hours so far`, {value: 24}))),
      element("div", {class: "grid"}, stores.map(store => entry(`${store}: charge (%)`, {}))), element("div", {class: "actions fixed"}, start, failure)));
}
