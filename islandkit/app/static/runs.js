// Runs under way and done, a run's report, and two runs side by side.
import {action, ask, element, failureLine, fill, link, paragraphs, studyPath, tiles} from "./parts.js";

const STATUS = {running: "under way", done: "done", failed: "failed", cancelled: "cancelled", stopped: "stopped before its end"};
const fileOf = (name, number, what) => `/api/${studyPath(name)}/runs/${number}/${what}`;
const downloads = (name, number) => [["report.html", "Download the report"], ["report.xlsx", "Download the workbook"]].map(
  ([file, text]) => element("a", {class: "button", href: fileOf(name, number, file)}, text));

export async function runs(page, name, wish) {
  const failure = failureLine(), list = element("div"), path = `${studyPath(name)}/runs`, drawn = new Map();
  const then = (target, body = {}) => async () => { await ask(target, body); await refresh(); };

  function card(run, all) {
    const {number, status} = run, others = all.filter(each => each.status === "done" && each !== run);
    return element("section", {class: "card", "aria-label": `Run ${number}`},
      element("h2", {}, `Run ${number}: ${STATUS[status]}`), element("p", {class: "aside"}, `${run.label}, ${run.began}`),
      status === "running" && [element("progress", {"aria-label": "Under way"}), element("div", {class: "log", role: "status"}),
        element("div", {class: "actions"}, action("Cancel", failure, then(`${path}/${number}/cancel`)),
          element("span", {class: "aside"}, "It goes on if you close this tab."))],
      status === "failed" && element("p", {class: "failure"}, run.failure),
      ["cancelled", "stopped", "failed"].includes(status) && element("div", {class: "actions"}, action("Go on with it", failure, then(`${path}/${number}/resume`))),
      status === "done" && [element("div", {class: "notice"}, paragraphs(run.warnings)), element("div", {class: "answer"}, paragraphs(run.answers)),
        element("dl", {class: "figures"}, tiles(run.figures).slice(0, 7)),
        element("div", {class: "actions"}, element("a", {class: "button main", href: link(name, "report", number)}, "Read the report"), downloads(name, number),
          others.map(each => element("a", {href: link(name, "compare", each.number, number)}, `Compare with run ${each.number}`)))]);
  }

  // Cards are drawn anew only when a run's status changes, so that the keyboard keeps its place.
  async function refresh() {
    const {runs: all} = await ask(path), shape = all.map(run => run.number + run.status).join();
    if (drawn.get("shape") !== shape) {
      all.forEach(run => drawn.set(run.number, card(run, all)));
      fill(list, all.length ? all.map(run => drawn.get(run.number)) : element("p", {}, "Nothing has been run yet."));
      drawn.set("shape", shape);
    }
    for (const run of all.filter(each => each.status === "running")) {
      const log = drawn.get(run.number).querySelector(".log"), text = run.log.at(-1)?.replace(/^best: /, "") ?? "Reading the island, and scheduling it as it stands…";
      if (log.textContent !== text) log.textContent = text;
    }
  }

  const start = action("Run the study", failure, then(path), {class: "main"});
  fill(page, element("h1", {}, "Runs"),
    element("div", {class: "actions"}, start, element("a", {class: "button", href: `/api/${studyPath(name)}/study.zip`}, "Download the whole study")), failure, list);
  if (wish === "start") { history.replaceState(null, "", link(name, "runs")); start.click(); }
  await refresh();
  const timer = setInterval(() => page.isConnected ? refresh().catch(error => { failure.textContent = error.message; }) : clearInterval(timer), 1000);
}

export function report(page, name, number) {
  fill(page, element("div", {class: "actions"}, element("a", {href: link(name, "runs")}, "All runs"), downloads(name, Number(number))),
    element("iframe", {src: fileOf(name, Number(number), "view"), title: `The report of run ${number}`}));
}

export async function compare(page, name, ...numbers) {
  const {runs: both, differences} = await ask(`${studyPath(name)}/runs/${Number(numbers[0])}/beside/${Number(numbers[1])}`);
  const table = rows => element("table", {class: "compared"},
    element("tr", {}, ["", ...both.map(run => `Run ${run.number}`)].map(text => element("th", {}, text))),
    rows.map(row => element("tr", {}, row.map(cell => element("td", {}, Array.isArray(cell) ? paragraphs(cell) : String(cell ?? "–"))))));
  const names = Object.keys({...both[0].figures, ...both[1].figures});
  fill(page, element("h1", {}, `Runs ${both[0].number} and ${both[1].number}`),
    table([["Answer", ...both.map(run => run.answers)], ...names.map(key => [key, ...both.map(run => run.figures[key])])]),
    element("h2", {}, "What differs in their inputs"), differences.length ? table(differences) : element("p", {}, "Nothing."));
}
