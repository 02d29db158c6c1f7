// The list of studies, and a new island.
import {action, ask, draw, element, failureLine, field, fill, link, paragraphs, select} from "./parts.js";

export async function home(page) {
  const {folder, studies, cases} = await ask("home"), failure = failureLine();
  const cards = Object.entries(studies).map(([name, [last]]) => element("div", {class: "card"},
    element("h2", {}, element("a", {href: link(name, last ? "runs" : "island")}, name)),
    element("p", {class: "aside"}, last ? last.answers?.[0] ?? `Its last run is ${last.status}.` : "Not run yet.")));
  const examples = Object.entries(cases).map(([name, title]) => action(title || name, failure, async () => {
    location.hash = link((await ask(`cases/${name}`, {})).name, "island");
  }));
  fill(page, element("h1", {}, "What should the island buy?"),
    element("p", {}, "Describe an island, and find the PV, wind and battery that cost least."),
    element("a", {class: "button main", href: "#/new"}, "Start an island"),
    element("h2", {}, "Your studies"), element("p", {class: "aside"}, cards.length ? `In ${folder}` : `There are none yet in ${folder}.`),
    element("div", {class: "grid"}, cards),
    element("h2", {}, "Or open an example"), element("p", {class: "aside"}, "You get a copy to change. Their series are synthetic."),
    failure, element("div", {class: "actions"}, examples));
}

const UNITS = {load: ["", "kW", "MW", "W", "kWh", "MWh"], pv: ["", "W/kWp", "kW/kWp", "%"], wind: ["", "m/s", "kW", "MW", "kW/kWp", "%"]};
const RARE = {
  timezone: "Time zone", start: "First date", step_h: "Step (h)", fill_gaps_h: "Fill gaps up to (h)", sheet: "Sheet", encoding: "Encoding",
  date_order: ["Dates", {"": "", day_first: "day first", month_first: "month first"}],
  decimal: ["Decimal mark", {"": "", ".": "point", ",": "comma"}],
  stamps: ["A stamp marks", {"": "", start: "its step's start", end: "its step's end"}],
};

// One series: a figure to make it up from, or a file and how to read it.
function series(kind, title, figure, mostMb) {
  const failure = failureLine(), chart = element("div"), facts = element("div", {class: "aside", role: "status"});
  const own = {column: field("Column", select([]))}, rare = {};
  own.unit = field("Unit", select(UNITS[kind]));
  if (kind === "pv") own.is_weather = field("This is a weather file", element("input", {type: "checkbox"}));
  if (kind === "wind") own.height_m = field("Measured at (m)", element("input"));
  if (kind === "wind") own.rating_kw = field("Turbines' rating (kW)", element("input", {placeholder: "if it is their output"}));
  for (const [name, how] of Object.entries({...RARE, ...(kind === "pv" ? {latitude: "Latitude", longitude: "Longitude"} : {})}))
    rare[name] = Array.isArray(how) ? field(how[0], select(how[1])) : field(how, element("input"));
  const more = element("details", {}, element("summary", {}, "Dates, time zone and gaps"), element("div", {class: "grid narrow"}, Object.values(rare)));
  const options = element("div", {hidden: true, onchange: look}, element("div", {class: "grid narrow"}, Object.values(own)), more);
  let upload = null, turn = 0;
  const given = () => upload && {kind, upload, ...Object.fromEntries(Object.entries({...own, ...rare}).map(
    ([name, {input}]) => [name, input.type === "checkbox" ? input.checked : input.value]))};

  async function look() {
    const mine = ++turn;
    fill(facts, "Reading…");
    const found = await ask("preview", given()).catch(error => ({failure: error.message, columns: []}));
    if (mine !== turn) return;
    const chosen = own.column.input.value;
    fill(own.column.input, ["", ...found.columns].map(value => element("option", {value}, value))).value = chosen;
    failure.textContent = found.failure ?? "";
    more.open ||= Object.values(rare).some(each => found.failure?.includes(`“${each.firstChild.textContent}”`));
    fill(facts, found.facts ? paragraphs([found.facts, ...found.notes]) : []);
    if (!(chart.hidden = !found.figure)) draw(chart, found.figure);
  }

  async function take(file) {
    [upload, failure.textContent, chart.hidden, options.hidden, figure.hidden, remove.hidden] = [null, "", true, true, false, !file];
    fill(facts);
    fill(own.column.input);
    if (!file) return;
    try {
      if (file.size > mostMb * 2 ** 20) throw new Error(`That is too large. A file may have ${mostMb} MB.`);
      upload = (await ask(`uploads?name=${encodeURIComponent(file.name)}`, file)).upload;
    } catch (error) {
      failure.textContent = error.message;
      return;
    }
    [options.hidden, figure.hidden] = [false, true];
    look();
  }

  const picker = element("input", {type: "file", onchange: () => take(picker.files[0])});
  const remove = element("button", {type: "button", hidden: true, onclick() { picker.value = ""; take(null); }}, "Remove");
  const card = element("section", {class: "card", "aria-label": title,
    ondragover(event) { event.preventDefault(); card.classList.add("over"); },
    ondragleave: () => card.classList.remove("over"),
    ondrop(event) { event.preventDefault(); card.classList.remove("over"); picker.files = event.dataTransfer.files; take(picker.files[0]); },
  }, element("h2", {}, title), element("div", {class: "grid"}, figure, Object.assign(field(`Or drop a file here, of up to ${mostMb} MB`, picker, remove), {style: "grid-column: span 2"})),
  options, failure, facts, chart);
  return Object.assign(card, {given, hasError: () => Boolean(failure.textContent)});
}

export async function newIsland(page) {
  const {upload_mb: mostMb} = await ask("home"), failure = failureLine(), peakUnit = select(["kW", "MW"], "kW", {"aria-label": "Unit of the peak"});
  const entry = (label, example, ...after) => field(label, element("input", {placeholder: example}), ...after);
  const fields = {
    name: entry("Name of the study", ""), currency: entry("Currency", "EUR"), fuel_price: entry("Fuel price per litre", "1 euro"),
    exchange_rate: entry("Your money per euro", ""), peak_mw: entry("Peak load", "2000", peakUnit),
    latitude: entry("Latitude, in degrees north", "36"), wind_speed_ms: entry("Mean speed at hub height (m/s)", "no wind"),
    own_prices: field("I have my own prices", element("input", {type: "checkbox"})),
  };
  const cards = {load: series("load", "Load", fields.peak_mw, mostMb), pv: series("pv", "Sun", fields.latitude, mostMb), wind: series("wind", "Wind", fields.wind_speed_ms, mostMb)};
  const create = action("Create the study", failure, async () => {
    if (Object.values(cards).some(card => card.hasError())) throw new Error("Settle what is marked in red above, or remove that file.");
    const {name, ...figures} = Object.fromEntries(Object.entries(fields).map(([key, each]) => [key, each.hidden ? "" : each.input.type === "checkbox" ? each.input.checked : each.input.value.trim()]));
    if (figures.peak_mw && peakUnit.value === "kW" && !isNaN(figures.peak_mw)) figures.peak_mw /= 1000;
    const files = Object.fromEntries(Object.entries(cards).map(([kind, card]) => [kind, card.given()]).filter(([, given]) => given));
    Object.values(fields).forEach(each => each.blame());
    try {
      const made = await ask("studies", {name, figures, files});
      sessionStorage.setItem(`remarks/${made.name}`, JSON.stringify(made.remarks));
      location.hash = link(made.name, "island");
    } catch (error) {
      const others = error.problems.filter(text => !(text.split(": ")[0] in fields));
      for (const text of error.problems) fields[text.split(": ")[0]]?.blame(text.replace(/^\w+: /, ""));
      page.querySelector("[aria-invalid=true]")?.focus();
      throw new Error(others.join("\n") || "See what is marked in red.");
    }
  }, {class: "main"});
  fill(page, element("h1", {}, "Start an island"),
    element("p", {class: "aside"}, "Grey figures are examples, and stand for what you leave empty. A series without a file is made up: good for a first look, and no ground for an investment."),
    element("div", {class: "grid"}, fields.name, fields.currency, fields.fuel_price, fields.exchange_rate, fields.own_prices),
    Object.values(cards), element("div", {class: "actions fixed"}, create, failure));
}
