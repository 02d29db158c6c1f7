// What every screen is made of. Text is only ever added as text.

export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) made.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) made.setAttribute(name, value === true ? "" : value);
  }
  return fill(made, ...children);
}

export function fill(parent, ...children) {
  parent.replaceChildren(...children.flat(Infinity).filter(child => child != null && child !== false));
  return parent;
}

// Throws an error with `problems` and `status` if the server refuses.
export async function ask(path, body) {
  const request = body === undefined ? {} : {method: "POST", body: body instanceof Blob ? body : JSON.stringify(body)};
  const lost = "The workbench does not answer. If it was restarted, open the address that it printed.";
  const response = await fetch(`/api/${path}`, request).catch(() => null);
  const found = await response?.json().catch(() => null);
  if (response?.ok) return found;
  const problems = found?.problems ?? [lost];
  throw Object.assign(new Error(problems.join("\n")), {problems, status: response?.status});
}

export const studyPath = name => `studies/${encodeURIComponent(name)}`;
export const link = (name, ...rest) => ["#", encodeURIComponent(name), ...rest].join("/");
export const paragraphs = texts => texts.map(text => element("p", {}, text));
export const failureLine = () => element("p", {class: "failure", role: "alert"});
export const tiles = figures => Object.entries(figures).map(
  ([name, text]) => element("div", {}, element("dt", {}, name), element("dd", {}, text)));
export const draw = (place, {data, layout}) => Plotly.react(place, data, layout, {displayModeBar: false, responsive: true});

export function select(choices, chosen, attributes = {}) {
  const pairs = Array.isArray(choices) ? choices.map(each => [each, each]) : Object.entries(choices);
  return element("select", attributes, pairs.map(([value, text]) => element("option", {value, selected: value === chosen}, text)));
}

let fields = 0;

// A label, an input, and a place for its failure.
export function field(label, input, ...after) {
  const failure = element("p", {class: "failure", id: `failure-${++fields}`});
  input.id = `field-${fields}`;
  input.setAttribute("aria-describedby", failure.id);
  const isSwitch = input.type === "checkbox";
  const box = element("div", {class: `field ${isSwitch ? "switch" : ""}`},
    isSwitch ? element("label", {}, input, " ", label) : [element("label", {for: input.id}, label), element("div", {class: "entry"}, input, after)],
    failure);
  return Object.assign(box, {input, blame(text) { failure.textContent = text ?? ""; input.setAttribute("aria-invalid", Boolean(text)); }});
}

// A button that cannot be pressed twice, and that tells in `failure` what went wrong.
export function action(label, failure, work, attributes = {}) {
  const button = element("button", {type: "button", ...attributes, async onclick() {
    button.disabled = true;
    failure.textContent = "";
    await work().catch(error => { failure.textContent = error.message; });
    button.disabled = false;
  }}, label);
  return button;
}
