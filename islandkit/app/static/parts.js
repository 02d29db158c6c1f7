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

// What a tab keeps over a reload. Null forgets it.
export const recall = key => JSON.parse(sessionStorage.getItem(key));
export const remember = (key, value) => value == null ? sessionStorage.removeItem(key) : sessionStorage.setItem(key, JSON.stringify(value));

const MOST_MB = 64;

// Gives the key by which the server knows the file.
export async function upload(file) {
  if (file.size > MOST_MB * 2 ** 20) throw new Error(`That is too large. A file may have ${MOST_MB} MB.`);
  return (await ask(`uploads?name=${encodeURIComponent(file.name)}`, file)).upload;
}

export function takesFiles(place, take) {
  place.addEventListener("dragover", event => { event.preventDefault(); place.classList.add("over"); });
  place.addEventListener("dragleave", () => place.classList.remove("over"));
  place.addEventListener("drop", event => {
    if (!event.dataTransfer.files.length || event.defaultPrevented) return;
    event.preventDefault();
    place.classList.remove("over");
    take([...event.dataTransfer.files]);
  });
  return place;
}

export function filePicker(take, attributes = {}) {
  const picker = element("input", {type: "file", ...attributes, onchange() { const files = [...picker.files]; picker.value = ""; take(files); }});
  return picker;
}

// Gives the text of the button that was pressed, or null. With `typed`, the first button gives what its field holds.
export function question(text, answers, typed, list) {
  const input = typed !== undefined && element("input", {value: typed, list, "aria-label": text});
  const box = element("dialog", {}, element("form", {method: "dialog"}, element("p", {}, text), input,
    element("div", {class: "actions"}, answers.map((each, at) => element("button", {value: each, class: !at && "main"}, each)), element("button", {value: ""}, "Cancel"))));
  document.body.append(box);
  box.showModal();
  return new Promise(done => box.addEventListener("close", () => { box.remove(); done(box.returnValue ? (input ? input.value : box.returnValue) : null); }));
}

// A form whose Enter key presses `button`.
export const form = (button, ...children) => element("form", {novalidate: true, onsubmit(event) { event.preventDefault(); button.click(); }},
  element("button", {hidden: true}), children);

export function select(choices, chosen, attributes = {}) {
  const pairs = Array.isArray(choices) ? choices.map(each => Array.isArray(each) ? each : [each, each]) : Object.entries(choices);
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
  const blame = text => { failure.textContent = text ?? ""; input.setAttribute("aria-invalid", Boolean(text)); };
  box.addEventListener("input", () => blame());
  return Object.assign(box, {input, blame});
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
