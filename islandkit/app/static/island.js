// The study's form. Its edits are kept in the tab, in order, until they are saved. So no failure or reload loses them.
import {action, ask, draw, element, failureLine, filePicker, fill, form, link, paragraphs, question, recall, remember, studyPath, takesFiles, upload} from "./parts.js";
import {part, parts} from "./form.js";

const ORDER = ["set", "network/Generator", "network/StorageUnit", "schedule", "plugins", "questions", "series", "network"];
const rank = node => (ORDER.findIndex(each => node.name === each || node.name.startsWith(`${each}/`)) + 1) || ORDER.length + 1;

// Saves the edits that are there now. Any that come meanwhile stay. Gives the problems, or the notes.
async function save(name) {
  const key = `typed/${name}`, sent = recall(key);
  if (!sent) return {problems: {}};
  remember(key, {...sent, sealed: sent.edits.length});
  const found = await ask(`${studyPath(name)}/save`, sent).catch(error => {
    if (error.status !== 409) throw error;
    remember(key, {...recall(key), version: null});
    return {problems: {"": `${error.message} The form now shows those files, with your edits on top. Look it over, and save again.`}};
  });
  if (Object.keys(found.problems).length) return found;
  const later = recall(key)?.edits.slice(sent.edits.length).map(each => ({...each, rows_version: found.rows_version})) ?? [];
  remember(key, later.length ? {version: found.version, edits: later} : null);
  remember(`notes/${name}`, {version: found.version, texts: found.notes});
  return found;
}

// Before a run. Gives whether to go on.
export async function settleEdits(name) {
  if (!recall(`typed/${name}`)) return true;
  const answer = await question("The form has edits that are not saved.", ["Save them, and run", "Run without them"]);
  if (answer !== "Save them, and run") return Boolean(answer);
  if (Object.keys((await save(name)).problems).length) throw new Error("The edits could not be saved. See why under “Plant and prices”.");
  return true;
}

export async function island(screen, name) {
  const key = `typed/${name}`, edits = () => recall(key)?.edits ?? [];
  const failure = failureLine(), state = element("span", {class: "aside", role: "status"}), body = element("div"), notice = element("div", {class: "notice"});
  let version, rows_version, turn = 0;

  function keep(all) {
    remember(key, all.length ? {...recall(key), version: recall(key)?.version ?? version, edits: all} : null);
    [failure.textContent, state.textContent, undo.hidden, discard.hidden] = ["", all.length ? "Not saved yet." : "", !all.length, !all.length];
  }

  async function changed(all) {
    keep(all);
    body.inert = true;  // its rows may have other numbers now
    await refresh().catch(error => { failure.textContent = error.message; });
    body.inert = false;
  }

  const page = {
    open: new Map(),
    edit(node, value, unit) {
      const all = edits(), isOpen = all.length > (recall(key)?.sealed ?? 0) && all.at(-1).name === node.name && !all.at(-1).action;
      keep([...all.slice(0, all.length - isOpen), {name: node.name, label: node.label, value, unit, rows_version}]);
      if (node.kind === "switch" && node.name.startsWith("questions/") || node.name.endsWith("/model")) refresh();
    },
    async act(node, action, text = "") {
      const before = edits();
      page.open.set(node.name, true);
      await changed([...before, {name: node.name, label: node.label, action, text, rows_version}]);
      const problem = action !== "upload" && page.problems[node.name];
      if (problem) { keep(before); showProblems(); }
    },
    async take(node, files) {
      try {
        for (const file of files) await page.act(node, "upload", await upload(file));
      } catch (error) {
        failure.textContent = error.message;
      }
    },
    async draw(node, place) {
      place.closest("details").open = true;
      fill(place, element("p", {class: "aside"}, "Reading…"));
      const found = await ask(`${studyPath(name)}/series`, {name: node.name, edits: edits()}).catch(error => ({problems: {"": error.message}}));
      const chart = element("div");
      fill(place, element("p", {class: found.figure ? "aside" : "failure"}, found.facts ?? Object.values(found.problems).join("\n")), chart);
      if (found.figure) draw(chart, found.figure);
    },
  };

  function showProblems() {
    failure.textContent = page.problems[""] ?? (Object.keys(page.problems).length ? "Nothing was saved. See what is marked in red." : "");
    body.querySelector("[aria-invalid=true]")?.focus();
  }

  // It asks again if anything was typed while it waited, and gives the keyboard its place back.
  async function refresh(problems = {}) {
    const mine = ++turn;
    let found, sent;
    do found = await ask(`${studyPath(name)}/form`, {edits: JSON.parse(sent = JSON.stringify(edits()))});
    while (sent !== JSON.stringify(edits()));
    if (mine !== turn) return;
    ({version, rows_version} = found);
    const dropped = Object.values(found.dropped), told = recall(`notes/${name}`);
    if (dropped.length) keep(edits().filter((_, at) => !(at in found.dropped)));
    if (told) remember(`notes/${name}`, {version, ...told});
    Object.assign(page, {problems: {...found.problems, ...problems}, examples: found.examples, lists: found.lists, edited: new Set(edits().map(each => each.name))});
    const {dataset: {name: focused}, selectionStart, selectionEnd} = document.activeElement;
    const nodes = found.parts.filter(each => each.name !== "files").sort((a, b) => rank(a) - rank(b));
    const isField = each => !each.children, isPlugin = each => each.kind === "absent";
    const addFiles = files => page.take({name: "files"}, files);
    fill(body,
      element("section", {class: "card", "aria-label": "Project"}, element("h2", {}, "Project"), parts(nodes.filter(isField), "project", page, 0)),
      nodes.filter(each => !isField(each) && each.is_common).map(each => part(each, page)),
      element("h2", {}, "More to add"),
      nodes.filter(each => !isField(each) && !each.is_common && !isPlugin(each)).map(each => part({...each, is_folded: true}, page)),
      part({name: "plugins", label: "Constraints and analyses", kind: "group", is_folded: true, actions: [], children: nodes.filter(isPlugin).map(each => ({...each, is_common: true}))}, page),
      takesFiles(element("details", {class: "card", role: "group", "aria-label": "Files", open: page.open.get("files")}, element("summary", {}, element("h2", {}, "Files")),
        element("p", {class: "aside"}, "Add those that a table of sites or a plugin names. One of the same name is replaced when you save."),
        paragraphs(found.files), filePicker(addFiles, {multiple: true, "aria-label": "Add files"})), addFiles),
      Object.entries(found.lists).map(([list, pairs]) => element("datalist", {id: `list-${list}`}, pairs.map(([value, text]) => element("option", {value}, text)))));
    fill(notice, paragraphs([...dropped, ...found.notes, ...(told?.version ?? version) === version ? told?.texts ?? [] : []]));
    run.textContent = found.can_search ? "Save, and ask what to buy" : "Save and run";
    const again = focused && [...body.querySelectorAll("[data-name]")].find(each => each.dataset.name === focused);
    if (dropped.length) notice.scrollIntoView({block: "center"});
    again?.focus?.({preventScroll: true});
    if (/^text/.test(again?.type)) again.setSelectionRange(selectionStart, selectionEnd);
    if (recall(key)?.version === null) remember(key, {...recall(key), version});
  }

  async function saved() {
    state.textContent = "Checking…";
    const {problems, notes = []} = await save(name).finally(() => { state.textContent = ""; });
    await refresh(problems);
    keep(edits());
    showProblems();
    if (Object.keys(problems).length) return false;
    if (!edits().length) state.textContent = `Saved.${notes.length ? " See the notes at the top." : ""}`;
    if (notes.length && !edits().length) notice.scrollIntoView({block: "center"});
    return true;
  }

  const run = action("Save and run", failure, async () => {
    if (!await saved() || !await settleEdits(name)) return;
    await ask(`${studyPath(name)}/runs`, {});
    location.hash = link(name, "runs");
  }, {class: "main"});
  const store = action("Save", failure, saved), undo = action("Undo", failure, () => changed(edits().slice(0, -1)));
  const discard = action("Discard the edits", failure, async () => { if (await question("Discard all that is not saved?", ["Discard"])) await changed([]); });
  await refresh();
  keep(edits());
  fill(screen, element("h1", {}, "Plant and prices"), notice, form(store, body, element("div", {class: "actions fixed"}, run, store, undo, discard, state, failure)));
}
