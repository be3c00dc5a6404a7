// Moving about the grid by keyboard, and by serial number.
import { unsaved } from "./drafts.js";
import { ask, changed, field, form, inputs, marks, parameters, position, readings, recall, remember, rows, serials, tell, visit } from "./sheet.js";

const finder = document.getElementById("grid-find");
const order = document.getElementById("grid-order");
const save = form.querySelector("button.primary");
const ORDER = `lotbook-order:${form.dataset.user}`;
// Such as 12, 4.7k or 1e-3: in a cell these are readings, even where a specimen is so named.
const READING = /^[<>]?[-+]?[\d\s.,]+([eE][-+]?\d+)?\s*([pnuµμmkKMGR]\d*)?$/;
let onArrival = "";

order.value = recall(ORDER) ?? "down";
order.addEventListener("change", () => remember(ORDER, order.value));
// Tab runs through the readings; → reaches the note.
for (const row of inputs) row.at(-1).tabIndex = -1;
// ← reaches the box that marks a control.
for (const box of marks) box.tabIndex = -1;

function visitRow(at) {
  visit(inputs[at].slice(0, -1).find((input) => !input.value) ?? inputs[at][0]);
}

export function focusFirst() {
  const asked = rows.findIndex((row) => `#to-${row.id}` === location.hash);
  if (asked >= 0) return visitRow(asked);
  if (!field("hours").value) return field("hours").focus();
  visit(order.value === "scan" ? finder : (readings.find((input) => !input.value) ?? readings[0]));
}

function rowOf(serial) {
  const alike = serials.filter((one) => one.toLowerCase() === serial.toLowerCase());
  return serials.indexOf(alike.length === 1 ? alike[0] : serial);
}

// Whether the test has this specimen. `leave` runs before the move. What was typed is saved before another page opens.
async function jump(serial, leave) {
  const at = rowOf(serial);
  const found = at < 0 && form.dataset.find && (await ask(`${form.dataset.find}?${new URLSearchParams({ serial })}`));
  if (at < 0 && !found?.address) return false;
  leave();
  if (at >= 0) {
    visitRow(at);
  } else if (unsaved()) {
    field("go_to").value = serial;
    form.requestSubmit();
    field("go_to").value = "";
  } else {
    location.assign(found.address);
  }
  return true;
}

async function find() {
  const serial = finder.value.trim();
  tell("");
  if (!serial || (await jump(serial, () => (finder.value = "")))) return;
  if (document.getElementById("grid-notice").hidden) tell(`${form.dataset.unknown} ${serial}`);
  finder.select();
}

function afterEnter(row, column, step) {
  const last = parameters.length - 1;
  if (column > last) return inputs[row + step]?.[0] ?? (step > 0 ? save : null);
  if (order.value === "down") return inputs[row + step]?.[column] ?? (step < 0 ? null : column < last ? inputs[0][column + 1] : save);
  if (order.value === "scan" && column === last && step > 0) return finder;
  return readings[row * parameters.length + column + step] ?? (step > 0 ? save : null);
}

// A scanner types into whichever cell has the focus.
function enter(input, step) {
  const [row, column] = position(input);
  const [text, before] = [input.value.trim(), onArrival];
  const named = column < parameters.length && text && text !== before && !READING.test(text);
  if (!named || rowOf(text) < 0) visit(afterEnter(row, column, step));
  if (!named) return;
  jump(text, () => {
    input.value = before;
    changed();
  });
}

function afterArrow(input, key) {
  const [row, column] = position(input);
  const [start, end, length] = [input.selectionStart, input.selectionEnd, input.value.length];
  if (key === "ArrowDown") return inputs[row + 1]?.[column];
  if (key === "ArrowUp") return inputs[row - 1]?.[column];
  if (key === "ArrowLeft" && start === 0 && (end === 0 || end === length)) return inputs[row][column - 1] ?? marks[row];
  if (key === "ArrowRight" && end === length && (start === 0 || start === length)) return inputs[row][column + 1];
}

form.addEventListener("focusin", (event) => (onArrival = event.target.value));

form.addEventListener("keydown", (event) => {
  const { target: input, key } = event;
  const inGrid = input.matches(".readout td:not(.control) input");
  let act;
  if (event.ctrlKey || event.metaKey || event.altKey) {
    if (key === "Enter") act = () => form.requestSubmit();
  } else if (key === "Enter") {
    if (inGrid) act = () => enter(input, event.shiftKey ? -1 : 1);
    else if (marks.includes(input)) act = () => visitRow(marks.indexOf(input));
    else if (input === finder) act = find;
    else if (input.name === "hours") act = () => field("measured_on").focus();
    else if (input.matches("[name=measured_on], [name=instrument], #grid-order")) act = () => visit(readings[0]);
  } else if (key === "/" && input.matches(".readout input.number") && input.value === onArrival) {
    act = () => visit(finder);
  } else if (key === "F2" && inGrid) {
    act = () => input.setSelectionRange(input.value.length, input.value.length);
  } else if (marks.includes(input)) {
    const row = marks.indexOf(input);
    const next = { ArrowDown: marks[row + 1], ArrowUp: marks[row - 1], ArrowRight: inputs[row][0] }[key];
    if (next) act = () => visit(next);
  } else if (inGrid && !event.shiftKey) {
    const next = afterArrow(input, key);
    if (next) act = () => visit(next);
  }
  if (!act) return;
  event.preventDefault();
  act();
});
