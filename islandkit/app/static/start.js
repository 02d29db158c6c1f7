// A new study. What is typed and dropped is kept in the tab, so that no failure or reload loses it.
import {action, ask, draw, element, failureLine, field, filePicker, fill, form, link, paragraphs, recall, remember, select, takesFiles, upload} from "./parts.js";

export const JOBS = {
  island: {title: "Start an island", says: "Find the PV, wind and battery that cost least beside its diesels.", files: ["load", "pv", "wind"]},
  village: {title: "Start a village", says: "From a list of customers to a mini-grid, and the tariff at which it pays.", files: ["customers", "pv"]},
  site: {title: "Start a site on the grid", says: "What do PV and a battery take off its bill?", files: ["load", "pv", "urdb"]},
  log: {title: "Match a log", says: "Does the model replay what the diesels really did?", files: ["load", "log", "pv", "wind"]},
};
const POWER = ["", "kW", "MW", "W", "kWh", "MWh"];
const FILES = {
  load: {title: "Load", figure: "peak_mw", units: POWER}, pv: {title: "Sun", figure: "latitude", units: ["", "W/kWp", "kW/kWp", "%"]},
  wind: {title: "Wind", figure: "wind_speed_ms", units: ["", "m/s", "kW", "MW", "kW/kWp", "%"]}, log: {title: "The diesels' logged output", units: POWER},
  customers: {title: "Customers", says: "A table with the columns customer and customers, like “tier 2, 150”, or with their appliances."},
  urdb: {title: "Tariff", says: "A record of the U.S. Utility Rate Database. Without one, you type the rates on the next page.", isUnseen: true},
};
const RARE = {
  timezone: "Time zone", start: "First date", step_h: "Step (h)", fill_gaps_h: "Fill gaps up to (h)", sheet: "Sheet", encoding: "Encoding",
  date_order: ["Dates", {"": "", day_first: "day first", month_first: "month first"}],
  decimal: ["Decimal mark", {"": "", ".": "point", ",": "comma"}],
  stamps: ["A stamp marks", {"": "", start: "its step's start", end: "its step's end"}],
  repeats: ["Repeats", {"": "", first: "keep the first", last: "keep the last", drop: "leave a gap"}],
};
const valueOf = ({input}) => input.type === "checkbox" ? input.checked : input.value.trim();
const setTo = ({input}, value) => { input[input.type === "checkbox" ? "checked" : "value"] = value ?? ""; };

function optionsOf(kind, job) {
  if (!FILES[kind].units) return [{}, {}];
  const own = {column: field("Column", select([])), unit: field("Unit", select(FILES[kind].units))}, rare = {};
  if (kind === "pv") own.is_weather = field("This is a weather file", element("input", {type: "checkbox"}));
  if (kind === "wind") own.height_m = field("Measured at (m)", element("input"));
  if (kind === "wind" || (kind === "pv" && job === "log"))
    own.rating_kw = field("Rating (kW)", element("input", {placeholder: job === "log" ? "of the plant" : "if it is turbines' output"}));
  for (const [name, how] of Object.entries({...RARE, ...(kind === "pv" ? {latitude: "Latitude", longitude: "Longitude"} : {})}))
    rare[name] = Array.isArray(how) ? field(how[0], select(how[1])) : field(how, element("input"));
  return [own, rare];
}

// One file and how to read it, or else a figure to make the series up from. `kept.files[kind]` is all its state.
function fileCard(kind, job, figure, kept, keep) {
  const failure = failureLine(), refusal = failureLine(), chart = element("div"), facts = element("div", {class: "aside", role: "status"});
  const [own, rare] = optionsOf(kind, job), all = Object.entries({...own, ...rare}), name = element("strong");
  const more = element("details", {hidden: !all.length}, element("summary", {}, "Dates, time zone and gaps"), element("div", {class: "grid narrow"}, Object.values(rare)));
  const options = element("div", {onchange() {
    Object.assign(kept.files[kind], Object.fromEntries(all.map(([key, each]) => [key, valueOf(each)])));
    keep();
    look();
  }}, element("div", {class: "grid narrow"}, Object.values(own)), more);
  const read = given => FILES[kind].isUnseen ? {columns: []} : ask("preview", {kind, ...given}).catch(error => ({failure: error.message, columns: []}));
  let turn = 0;

  function show(found, isAnother) {
    const given = kept.files[kind];
    [options.hidden, remove.hidden, name.textContent, failure.textContent] = [!given, !given, given?.name ?? "", found.failure ?? ""];
    if (figure) figure.hidden = Boolean(given);
    if (own.column) fill(own.column.input, [...new Set(["", ...found.columns, given?.column ?? ""])].map(value => element("option", {value}, value)));
    for (const [key, each] of all) if (isAnother || key === "column") setTo(each, given?.[key]);
    more.open ||= Boolean(found.failure) && !found.failure.includes("“Unit”") && !found.failure.includes("“Column”");
    fill(facts, found.facts ? paragraphs([found.facts, ...found.notes]) : []);
    if (!(chart.hidden = !found.figure)) draw(chart, found.figure);
  }

  async function look(isAnother) {
    const mine = ++turn;
    refusal.textContent = "";
    fill(facts, kept.files[kind] && "Reading…");
    const found = kept.files[kind] ? await read(kept.files[kind]) : {columns: []};
    if (mine === turn) show(found, isAnother);
  }

  // A file that cannot be read at all does not take the place of an earlier one.
  async function take([file]) {
    if (!file) return;
    try {
      const given = {upload: await upload(file), name: file.name}, found = await read(given);
      if (kept.files[kind] && found.failure && !found.columns.length) throw new Error(found.failure);
      [kept.files[kind], refusal.textContent] = [given, ""];
      turn++;
      keep();
      show(found, true);
    } catch (error) {
      refusal.textContent = error.message + (kept.files[kind] ? ` ${kept.files[kind].name} stays.` : "");
    }
  }

  const remove = element("button", {type: "button", onclick() { delete kept.files[kind]; keep(); look(true); }}, "Remove");
  const picker = field(figure ? "Or drop a file on this card" : "Drop a file on this card", filePicker(take), name, remove);
  picker.classList.add("wide");
  const card = element("section", {class: "card", "aria-label": FILES[kind].title}, element("h2", {}, FILES[kind].title),
    FILES[kind].says && element("p", {class: "aside"}, FILES[kind].says), element("div", {class: "grid"}, figure, picker), refusal, options, failure, facts, chart);
  show({columns: []}, true);
  look();
  return Object.assign(takesFiles(card, take), {hasError: () => Boolean(kept.files[kind] && failure.textContent), blame(text) { if (text) refusal.textContent = text; }});
}

export async function newStudy(page, job) {
  job = job in JOBS ? job : "island";
  const key = `new/${job}`, kept = recall(key) ?? {figures: {}, files: {}}, keep = () => remember(key, kept);
  const failure = failureLine(), peakUnit = select(["kW", "MW"], kept.peak_unit ?? "kW", {"aria-label": "Unit of the peak"});
  const entry = (label, example, ...after) => field(label, element("input", {placeholder: example}), ...after);
  const general = {
    name: entry("Name of the study", ""), currency: entry("Currency", "EUR"), exchange_rate: entry("Your money per euro", ""),
    ...job !== "site" && {fuel_price: entry("Fuel price per litre", "1 euro")}, timezone: entry("The place's time zone", "if a file is in UTC"),
    ...job === "island" && {own_prices: field("I have my own prices", element("input", {type: "checkbox"}))},
  };
  const figures = job === "log" ? {} : {peak_mw: entry("Peak load", "2000", peakUnit), latitude: entry("Latitude, in degrees north", "36"),
    wind_speed_ms: entry("Mean speed at hub height (m/s)", "no wind")};
  const fields = {...general, ...figures};
  for (const [name, each] of Object.entries(fields)) {
    setTo(each, kept.figures[name]);
    each.addEventListener("input", () => { [kept.figures[name], kept.peak_unit] = [valueOf(each), peakUnit.value]; keep(); });
  }
  const cards = Object.fromEntries(JOBS[job].files.map(kind => [kind, fileCard(kind, job, figures[FILES[kind].figure], kept, keep)]));
  const create = action("Create the study", failure, async () => {
    const wrong = Object.values(cards).find(card => card.hasError());
    wrong?.scrollIntoView();
    if (wrong) throw new Error("Settle what is marked in red, or remove that file.");
    const {name, ...given} = Object.fromEntries(Object.entries(kept.figures).filter(([each]) => !fields[each].hidden));
    const made = await ask("studies", {job, name, figures: given, peak_unit: peakUnit.value, files: kept.files});
    if (made.name) {
      remember(key, null);
      remember(`notes/${made.name}`, {texts: made.notes});
      location.hash = link(made.name, "island");
      return;
    }
    for (const [each, own] of Object.entries({...fields, ...cards})) own.blame(made.problems[each]);
    page.querySelector("[aria-invalid=true]")?.focus();
    throw new Error(made.problems[""] ?? "See what is marked in red.");
  }, {class: "main"});
  const whole = form(create, element("div", {class: "grid"}, Object.values(general)), Object.values(cards), element("div", {class: "actions fixed"}, create, failure));
  whole.addEventListener("input", () => { failure.textContent = ""; });
  fill(page, element("h1", {}, JOBS[job].title), element("p", {class: "aside"},
    "Grey figures are examples, and stand for what you leave empty. A series without a file is made up: good for a first look, and no ground for an investment."), whole);
}
