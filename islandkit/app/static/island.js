// The study's form. What is typed is kept in the tab until it is saved, so that no failure or reload loses it.
import {action, ask, element, failureLine, field, fill, link, paragraphs, select, studyPath} from "./parts.js";

const COLUMNS = {model: "Model", count: "How many", kw: "Size of one (kW)", minimum: "Minimum load (%)",
  fuel_l_per_kwh_25: "Litres per kWh at 25% load", fuel_l_per_kwh_100: "Litres per kWh at full load"};
const exampleMark = () => element("span", {class: "example"}, "example");

function entry(shown, typed, onEdit) {
  const {value, unit} = {...shown, ...typed}, mark = shown.is_example && !typed && exampleMark();
  const input = shown.kind === "choice" ? select(shown.choices, value)
    : element("input", shown.kind === "switch" ? {type: "checkbox", checked: value} : {value, placeholder: shown.kind.endsWith("s") ? "a list" : null});
  const units = shown.units.length > 0 && select(shown.units, unit, {"aria-label": `Unit of ${shown.label}`});
  const made = field([shown.label, mark], input, units, shown.kind.startsWith("percent") && element("span", {}, "%"));
  made.addEventListener("input", () => {
    if (mark) mark.remove();
    onEdit({value: shown.kind === "switch" ? input.checked : input.value, unit: units ? units.value : ""});
  });
  return made;
}

function gensetTable(rows, models, field_errors, onEdit) {
  const table = element("table"), change = work => () => { work(); onEdit(rows); redraw(); };
  function cell(row, at, key) {
    const shared = {"aria-label": `${COLUMNS[key]}, row ${at + 1}`, "data-key": key};
    const isGiven = row.model && !["model", "count", "minimum"].includes(key);
    const input = key === "model" ? select({"": "Own figures", ...Object.fromEntries(models.map(each => [each, each]))}, row.model, shared)
      : element("input", {...shared, value: isGiven ? "" : row[key], disabled: Boolean(isGiven), placeholder: isGiven && "the model's"});
    input.addEventListener("input", () => {
      row[key] = input.value;
      onEdit(rows);
      if (key === "model") { redraw(); table.querySelectorAll("[data-key=model]")[at].focus(); }
    });
    return element("td", {style: key === "model" && "min-width: 10rem"}, input);
  }
  const redraw = () => fill(table, element("tr", {}, Object.values(COLUMNS).map(text => element("th", {}, text))), rows.map((row, at) => [
    element("tr", {}, Object.keys(COLUMNS).map(key => cell(row, at, key)),
      element("td", {}, rows.length > 1 && element("button", {type: "button", onclick: change(() => rows.splice(at, 1))}, "Remove"))),
    field_errors[`gensets/${at}`] && element("tr", {}, element("td", {colspan: 7, class: "failure", tabindex: -1, "aria-invalid": "true"}, field_errors[`gensets/${at}`])) || null]));
  redraw();
  return [table, element("button", {type: "button", onclick: change(() => rows.push({...rows.at(-1), name: "", count: "1"}))}, "Add a kind of genset")];
}

export async function island(page, name, told = {}) {
  const form = await ask(`${studyPath(name)}/form`), key = `typed/${name}`, {field_errors = {}, status = ""} = told;
  const typed = JSON.parse(sessionStorage.getItem(key)) ?? {version: form.version, changes: {}};
  const failure = failureLine(), state = element("span", {class: "aside", role: "status"}, sessionStorage.getItem(key) ? "Not saved yet." : status);
  const keep = () => { sessionStorage.setItem(key, JSON.stringify(typed)); state.textContent = "Not saved yet."; };

  async function save() {
    state.textContent = "Checking…";
    const found = await ask(`${studyPath(name)}/form`, typed).catch(error => {
      if (error.status !== 409) { state.textContent = ""; throw error; }
      typed.version = null;
      return {field_errors: {"": `${error.message} The form now shows those files, with your edits on top. Look it over, and save again.`}};
    });
    const isSaved = !Object.keys(found.field_errors).length;
    if (typed.version === null) typed.version = (await ask(`${studyPath(name)}/form`)).version;
    if (isSaved) sessionStorage.removeItem(key); else keep();
    await island(page, name, {...found, status: "Saved."});
    (page.querySelector("[aria-invalid=true]") ?? page.querySelector(".actions button")).focus();
    return isSaved;
  }

  const groups = Object.entries(Object.groupBy(form.fields, each => each.group)).map(([group, shown]) => [
    element("h2", {}, group),
    element("div", {class: "grid"}, shown.map(each => {
      const made = entry(each, typed.changes[each.name], value => { typed.changes[each.name] = value; keep(); });
      made.blame(field_errors[each.name]);
      return made;
    }))]);
  if (form.gensets) groups.splice(1, 0, [
    element("h2", {}, "The island's gensets", form.gensets_are_examples && !typed.gensets && exampleMark()),
    gensetTable(typed.gensets ?? form.gensets, form.models, field_errors, rows => { typed.gensets = rows; keep(); })]);
  const run = action(form.can_search ? "Save, and ask what to buy" : "Save and run", failure, async () => {
    if (!await save()) return;
    location.hash = link(name, "runs", "start");
  }, {class: "main"});
  failure.textContent = field_errors[""] ?? (Object.keys(field_errors).length ? "Nothing was saved. See what is marked in red." : "");
  const notes = told.warnings ?? JSON.parse(sessionStorage.getItem(`remarks/${name}`)) ?? [];
  fill(page, element("h1", {}, "Island and prices"), element("p", {class: "aside"}, form.description),
    element("div", {class: "notice"}, paragraphs(notes)), groups,
    element("div", {class: "actions fixed"}, run, action("Save", failure, save), state, failure));
}
