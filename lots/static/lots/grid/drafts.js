// What was typed stays in this browser, for its user and readout, until it is saved or discarded.
import { changed, field, form, inputs, marks, parameters, recall, remember, remembered, serials, stored, tell } from "./sheet.js";

const PREFIX = "lotbook-draft:";
const LIFE = 30 * 24 * 3600 * 1000;
const key = `${PREFIX}${form.dataset.user}:${form.dataset.sheet}`;
const box = document.getElementById("grid-draft");
const fields = ["hours", "measured_on", "instrument", "reason", "change"].map(field).filter((one) => one && !one.disabled);
const opened = new Map(fields.map((one) => [one, one.value]));
// By serial number and parameter, which outlast a change of the rows' order.
const cells = new Map(
  inputs.flatMap((row, at) => row.map((input, column) => [JSON.stringify([serials[at], parameters[column]]), input])),
);
// Differs once anybody has saved this readout or added another.
const state = `${field("seen_version").value}/${form.dataset.held}`;
const refused = form.hasAttribute("data-unsaved");
let leaving = false;

const typedCells = () => [...cells].filter(([, input]) => input.value !== stored(input));
export const unsaved = () => typedCells().length > 0 || marks.some((box) => box.checked !== box.defaultChecked);

function keep() {
  const typed = typedCells().map(([name, input]) => [name, input.value]);
  const at = Date.now();
  const id = (field("draft").value = `${at}${Math.floor(Math.random() * 1e6)}`);
  // A new readout's values mean nothing without its hours and date.
  const own = fields.filter((one) => refused || !field("hours").disabled || one.value !== opened.get(one));
  remember(key, typed.length ? { id, at, state, typed, fields: own.map((one) => [one.name, one.value]) } : null);
}

function dropSaved() {
  const saved = [...document.cookie.matchAll(/grid_saved_(\d+)=/g)].map((found) => found[1]);
  for (const one of remembered(PREFIX)) {
    const draft = recall(one);
    if (!draft || saved.includes(draft.id) || Date.now() - draft.at > LIFE) remember(one, null);
  }
  for (const id of saved) document.cookie = `grid_saved_${id}=; path=/; max-age=0`;
}

function restore(draft) {
  const values = [
    ...draft.typed.map(([name, value]) => [cells.get(name), value]),
    ...draft.fields.map(([name, value]) => [field(name), value]),
  ].filter(([input]) => input);
  const before = values.map(([input]) => input.value);
  for (const [input, value] of values) input.value = value;
  const discard = () => {
    values.forEach(([input, value], at) => input.value === value && (input.value = before[at]));
    tell("", { box });
    changed();
  };
  tell(form.dataset.restored, { box, choices: { [form.dataset.discard]: discard } });
  changed();
}

const adds = (draft) => draft?.typed.some(([name, value]) => cells.has(name) && cells.get(name).value !== value);

// A draft from before someone's save is only offered, and waits apart from what is typed meanwhile.
export function recover() {
  dropSaved();
  if (refused) return keep();
  const draft = recall(key);
  remember(key, null);
  if (adds(draft) && draft.state === state) return restore(draft);
  if (adds(draft)) remember(`${key}:older`, draft);
  const older = recall(`${key}:older`);
  if (!adds(older)) return;
  const settle = (then) => () => {
    remember(`${key}:older`, null);
    then();
  };
  const choices = {
    [form.dataset.restore]: settle(() => restore(older)),
    [form.dataset.discard]: settle(() => tell("", { box })),
  };
  tell(`${form.dataset.outdated} (${new Date(older.at).toLocaleString(document.documentElement.lang)})`, { box, choices });
}

form.addEventListener("input", (event) => {
  leaving = false;
  if (event.target === form || event.target.name) keep();
});
form.addEventListener("submit", (event) => (leaving = !event.defaultPrevented));
window.addEventListener("beforeunload", (event) => !leaving && unsaved() && event.preventDefault());
