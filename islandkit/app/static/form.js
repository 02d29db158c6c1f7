// Draws the parts that the server describes. It knows of no plugin, and of no key of a case.
import {element, failureLine, field, filePicker, question, select, takesFiles} from "./parts.js";

const HOLDERS = ["group", "entries", "items"];
const width = node => HOLDERS.includes(node.kind) ? 2 : Number(node.kind === "file" || (node.kind === "text" && (node.value.length > 60 || node.value.includes("\n"))));
const small = (text, label, onclick) => element("button", {type: "button", class: "small", "aria-label": `${text}: ${label}`, onclick}, text);

// `page` has: problems, examples and lists, the names of what is `open` or `folded`, and edit, act, take and draw.
export function part(node, page, depth = 0) {
  return node.kind === "absent" ? absent(node, page) : HOLDERS.includes(node.kind) ? holder(node, page, depth) : entry(node, page);
}

function buttons(node, page, chart) {
  const texts = {remove: "Remove", copy: "Copy", rename: node.actions.includes("draw") ? "Move" : "Rename", draw: "Draw", add: "Use a series"};
  return node.actions.map(action => small(texts[action], node.label, async event => {
    event.preventDefault();
    if (action === "draw") return page.draw(node, chart);
    const asked = node.actions.includes("draw") ? ["What is it to be the series of?", ["Move"]] : ["Its new name", ["Rename"]];
    const text = action === "rename" ? await question(...asked, node.name.split("/").at(-1), node.name.startsWith("series/") && "list-series") : "";
    if (text !== null) page.act(node, action, text);
  }));
}

const absent = (node, page) => element("div", {class: "field"},
  element("button", {type: "button", title: node.help, onclick: () => page.act(node, "add")}, `Add: ${node.label}`), element("p", {class: "aside"}, node.help));

function entry(node, page) {
  const {kind, value} = node, chart = element("div", {class: "wide"}), take = files => page.take(node, files.slice(0, 1));
  const mark = page.examples.includes(node.name) && element("span", {class: "example"}, "example");
  const blank = ["", node.default ? `${new Map(node.choices).get(node.default) ?? node.default} (default)` : ""];
  const input = kind === "file" ? filePicker(take)
    : kind === "choice" ? select([blank, ...node.choices, ...!value || node.choices.some(([each]) => each === value) ? [] : [value]], value)
    : kind === "text" && width(node) ? element("textarea", {rows: value.split("\n").length + 1}, value)
    : element("input", kind === "switch" ? {type: "checkbox", checked: value}
      : {value, disabled: kind === "fixed", list: node.names && `list-${node.names}`, placeholder: node.default || (kind === "list" ? "1; 2; 3" : null)});
  input.dataset.name = node.name;
  const units = node.units?.length > 0 && select(node.units, node.unit, {"aria-label": `Unit of ${node.label}`, "data-name": `${node.name} unit`});
  const file = kind === "file" && value && [element("strong", {}, value), small("Remove", value, () => page.act(node, "remove"))];
  const made = field([node.label, mark], input, units || (node.unit ? element("span", {}, node.unit) : null), file || null);
  made.querySelector("label").after(...node.actions.length ? [element("div", {class: "tools"}, buttons(node, page, chart))] : []);
  made.title = node.help;
  made.classList.toggle("wide", width(node) > 0);
  made.blame(page.problems[node.name]);
  if (kind === "file") return takesFiles(made, take);
  made.addEventListener("input", () => {
    if (mark) mark.remove();
    for (const own of [input, units].filter(Boolean))  // a value may have a field in two places
      for (const twin of document.querySelectorAll(`[data-name="${CSS.escape(own.dataset.name)}"]`))
        if (twin !== own) Object.assign(twin, {value: own.value, checked: own.checked});
    page.edit(node, kind === "switch" ? input.checked : input.value, units ? units.value : "");
  });
  return node.actions.includes("draw") ? [made, chart] : made;
}

const hasProblem = (node, page) => Object.keys(page.problems).some(name => name === node.name || name.startsWith(`${node.name}/`));

function folding(key, isOpen, page, attributes, summary, ...children) {
  const made = element("details", {...attributes, open: isOpen, ontoggle: () => page.open.set(key, made.open)}, element("summary", {}, summary), children);
  return made;
}

// The common parts first, and the others on request.
export function parts(nodes, name, page, depth, words = "More") {
  const grid = some => some.length > 0 && element("div", {class: "grid"},
    [...some].sort((a, b) => width(a) - width(b)).map(each => part(each, page, depth + 1)));
  const isShown = each => each.is_common || page.edited.has(each.name) && page.open.get(`${name} more`) !== true;
  const rare = nodes.filter(each => !isShown(each)), key = `${name} more`;
  if (rare.length === nodes.length && depth > 0 || !rare.length) return grid(nodes);
  return [grid(nodes.filter(isShown)), folding(key, page.open.get(key) || rare.some(each => hasProblem(each, page)), page, {class: "more"}, words, grid(rare))];
}

function adder(node, page) {
  if (node.kind === "items") return small("Add a row", node.label, () => page.act(node, "add"));
  const list = page.lists[node.names], isFixed = node.name.split("/").length === 3 && node.name.startsWith("network/");
  const shared = {"aria-label": `New in ${node.label}`, "data-name": `${node.name} new`};
  const choices = () => [["", "Another value…"], ...[...list].sort((a, b) => a[1].localeCompare(b[1]))];
  if (isFixed) {
    const made = select([["", "Another value…"]], "", {...shared, onchange: () => page.act(node, "add", made.value)});
    made.addEventListener("focus", () => made.replaceChildren(...select(choices(), "").children), {once: true});
    return made;
  }
  const add = () => page.act(node, "add", input.value);
  const input = element("input", {...shared, list: list && `list-${node.names}`, placeholder: list ? "Another: choose or type" : "Another: its name",
    onkeydown(event) { if (event.key === "Enter") { event.preventDefault(); add(); } }});
  return [input, small("Add", node.label, add)];
}

function holder(node, page, depth) {
  const failure = failureLine(), chart = element("div"), problem = page.problems[node.name];
  failure.textContent = problem ?? "";
  failure.tabIndex = -1;
  failure.setAttribute("aria-invalid", Boolean(problem));
  const isOpen = hasProblem(node, page) || (page.open.get(node.name) ?? !node.is_folded);
  const isNarrow = node.kind === "group" && !node.is_folded && node.children.length < 4 && node.children.filter(each => each.is_common).length === 1;
  const made = folding(node.name, isOpen, page, {class: depth ? `inner ${isNarrow ? "" : "wide"}` : "wide card", role: "group", "aria-label": node.label, oninput() { failure.textContent = ""; }},
    [element(depth ? "h3" : "h2", {title: node.help}, node.label), buttons(node, page, chart)], !depth && node.name.startsWith("plugins/") && element("p", {class: "aside"}, node.help), failure,
    parts(node.children, node.name, page, depth), chart, node.kind !== "group" && element("div", {class: "actions"}, adder(node, page)));
  const file = node.children.find(each => each.kind === "file");
  return file && node.actions.includes("draw") ? takesFiles(made, files => page.take(file, files.slice(0, 1))) : made;
}
