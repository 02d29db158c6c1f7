// The jobs to start from, the user's studies, and the examples.
import {action, ask, element, failureLine, fill, link, question, recall, remember, studyPath} from "./parts.js";
import {JOBS} from "./start.js";

const KEPT = ["typed", "notes", "plan"];  // in the tab, by study

export async function home(page) {
  const {folder, studies, cases} = await ask("home"), failure = failureLine();

  async function rename(name) {
    const wanted = await question("The study's new name", ["Rename"], name);
    if (wanted === null) return;
    const {name: given} = await ask(`${studyPath(name)}/rename`, {name: wanted});
    for (const kept of KEPT) {
      const value = recall(`${kept}/${name}`);
      remember(`${kept}/${name}`, null);
      remember(`${kept}/${given}`, value);
    }
    await home(page);
  }

  async function remove(name) {
    if (!await question(`Delete “${name}”, with its files and all its runs? This cannot be undone.`, ["Delete"])) return;
    await ask(`${studyPath(name)}/delete`, {});
    for (const kept of KEPT) remember(`${kept}/${name}`, null);
    await home(page);
  }

  const cards = Object.entries(studies).map(([name, [last]]) => {
    const own = failureLine();
    return element("section", {class: "card", "aria-label": name},
      element("h2", {}, element("a", {href: link(name, last ? "runs" : "island")}, name)),
      element("p", {class: "aside"}, last ? last.answers?.[0] ?? `Its last run is ${last.status}.` : "Not run yet."),
      action("Rename", own, () => rename(name), {class: "small"}), action("Delete", own, () => remove(name), {class: "small"}), own);
  });
  const examples = Object.entries(cases).map(([name, title]) => action(title || name, failure, async () => {
    location.hash = link((await ask(`cases/${name}`, {})).name, "island");
  }));
  fill(page, element("h1", {}, "Which job is this?"),
    element("div", {class: "grid"}, Object.entries(JOBS).map(([job, {title, says}]) => element("div", {class: "card"},
      element("h2", {}, element("a", {href: `#/new-${job}`}, title)), element("p", {class: "aside"}, says)))),
    element("p", {class: "aside"}, "To run many sites, start one and give it a “Table of sites”. For tomorrow's plan, open a study and choose “Plan a day”."),
    element("h2", {}, "Your studies"), element("p", {class: "aside"}, cards.length ? `In ${folder}` : `There are none yet in ${folder}.`),
    element("div", {class: "grid"}, cards),
    element("h2", {}, "Or open an example"), element("p", {class: "aside"}, "You get a copy to change. Their series are synthetic."),
    failure, element("div", {class: "actions"}, examples));
}
