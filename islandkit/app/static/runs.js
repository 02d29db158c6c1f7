// Runs under way and done, and two runs side by side.
import {action, ask, element, failureLine, fill, link, paragraphs, question, select, studyPath, tiles} from "./parts.js";
import {settleEdits} from "./island.js";

const STATUS = {running: "under way", done: "done", failed: "failed", cancelled: "cancelled", stopped: "stopped before its end"};
const PAGES = {"report.html": "Read the report", "plan.html": "Read the plan"};
const DOWNLOADS = {"report.html": "the report", "report.xlsx": "the workbook", "orders.csv": "the orders", "state.csv": "the state at its end"};
const duration = seconds => seconds < 90 ? `${Math.round(seconds)} s` : `${Math.round(seconds / 60)} min`;

export async function runs(page, name) {
  const failure = failureLine(), list = element("div"), path = `${studyPath(name)}/runs`, drawn = new Map();

  function card(run, all) {
    const {number, status} = run, own = failureLine(), others = all.filter(each => each.files.includes("report.html") && each !== run);
    const post = async (what, body = {}) => { await ask(`${path}/${number}/${what}`, body); await refresh(); };
    const scenarios = run.scenarios && select(run.scenarios, run.scenario, {"aria-label": "Scenario"});
    const comparison = select([["", "Compare with…"], ...others.map(each => [each.number, `Run ${each.number}: ${each.label}`])], "",
      {"aria-label": "Compare with", onchange() { location.hash = link(name, "compare", comparison.value, number); }});
    return element("section", {class: "card", "aria-label": `Run ${number}`},
      element("h2", {}, `Run ${number}: ${STATUS[status]}`,
        action("Rename", own, async () => {
          const wanted = await question("The run's new name", ["Rename"], run.label);
          if (wanted !== null) await post("rename", {name: wanted});
        }, {class: "small"}),
        status !== "running" && action("Delete", own, async () => {
          if (await question(`Delete run ${number} and its results? This cannot be undone.`, ["Delete"])) await post("delete");
        }, {class: "small"})),
      element("p", {}, element("strong", {}, run.label ?? ""), element("span", {class: "aside"}, ` ${run.began ?? ""}`, status === "done" && run.took_s ? `, in ${duration(run.took_s)}` : "")),
      status === "running" && [element("progress", {"aria-label": "Under way"}), element("div", {class: "log", role: "status"}),
        element("div", {class: "actions"}, action("Cancel", own, () => post("cancel")), element("span", {class: "aside"}, "It goes on if you close this tab."))],
      status === "failed" && element("p", {class: "failure"}, run.failure),
      ["cancelled", "stopped", "failed"].includes(status) && run.is_frozen && element("div", {class: "actions"},
        action("Go on with it", own, () => post("resume")), element("span", {class: "aside"}, "It keeps the inputs that it began with.")),
      status === "done" && [element("p", {class: "aside"}, run.description ?? ""), element("div", {class: "notice"}, paragraphs(run.warnings)),
        element("div", {class: "answer"}, paragraphs(run.answers)), element("p", {class: "aside"}, run.shown ?? ""), element("dl", {class: "figures"}, tiles(run.figures)),
        element("div", {class: "actions"},
          run.files.filter(file => file in PAGES).map(file => element("a", {class: "button main", href: `/api/${path}/${number}/view/${file}`}, PAGES[file])),
          run.files.filter(file => file in DOWNLOADS).map(file => element("a", {class: "button", href: `/api/${path}/${number}/${file}`}, `Download ${DOWNLOADS[file]}`)),
          others.length > 0 && run.files.includes("report.html") && comparison),
        scenarios && element("div", {class: "actions"}, scenarios, action("Run again to show this scenario", own, () => post("show", {scenario: scenarios.value}))) || null],
      own);
  }

  function tellProgress(run, all) {
    const {step, done, total, news} = run.progress ?? {}, shown = drawn.get(run.number), bar = shown.querySelector("progress");
    const earlier = all.find(each => each.status === "done" && each.label === run.label && each.took_s);
    if (total) Object.assign(bar, {max: total, value: done}); else bar.removeAttribute("value");
    const doing = !step ? "Reading the study" : `${step[0].toUpperCase()}${step.slice(1).replaceAll("_", " ")}${total ? `: ${Math.round(100 * done / total)}%` : ""}`;
    fill(shown.querySelector(".log"), paragraphs([`${doing}. ${duration(run.took_s)} so far${earlier ? `, where run ${earlier.number} took ${duration(earlier.took_s)}` : ""}.`, news ?? ""]));
  }

  // Cards are drawn anew only when a run's status or name changes, so that the keyboard keeps its place.
  async function refresh() {
    const {runs: all} = await ask(path), shape = all.map(run => run.number + run.status + run.label).join();
    if (drawn.get("shape") !== shape) {
      all.forEach(run => drawn.set(run.number, card(run, all)));
      fill(list, all.length ? all.map(run => drawn.get(run.number)) : element("p", {}, "Nothing has been run yet."));
      drawn.set("shape", shape);
      failure.textContent = "";
    }
    for (const run of all.filter(each => each.status === "running")) tellProgress(run, all);
  }

  const start = action("Run the study", failure, async () => {
    if (await settleEdits(name)) await ask(path, {});
    await refresh();
  }, {class: "main"});
  const lost = failureLine();
  fill(page, element("h1", {}, "Runs"),
    element("div", {class: "actions"}, start, element("a", {class: "button", href: `/api/${studyPath(name)}/study.zip`}, "Download the whole study")), failure, lost, list);
  await refresh();
  const timer = setInterval(() => page.isConnected
    ? refresh().then(() => "", error => error.message).then(text => { lost.textContent = text; }) : clearInterval(timer), 1000);
}

export async function compare(page, name, ...numbers) {
  const {runs: both, differences} = await ask(`${studyPath(name)}/runs/${Number(numbers[0])}/beside/${Number(numbers[1])}`);
  const table = rows => element("table", {class: "compared"},
    element("tr", {}, ["", ...both.map(run => `Run ${run.number}: ${run.label}`)].map(text => element("th", {}, text))),
    rows.map(row => element("tr", {}, row.map(cell => element("td", {}, Array.isArray(cell) ? paragraphs(cell) : String(cell ?? "–"))))));
  const names = Object.keys({...both[0].figures, ...both[1].figures});
  fill(page, element("h1", {}, `Runs ${both[0].number} and ${both[1].number}`),
    table([["Answer", ...both.map(run => run.answers)], ...names.map(key => [key, ...both.map(run => run.figures?.[key])])]),
    element("h2", {}, "What differs in their inputs"), differences?.length ? table(differences)
      : element("p", {}, differences ? "Nothing." : "That is not known, as one of them kept no copy of its inputs."));
}
