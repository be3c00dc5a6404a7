// The readout grid: Enter moves down, a column pastes, and the server judges each row as it is typed.
"use strict";

const form = document.getElementById("grid");
const rows = [...form.querySelectorAll("table.grid tbody tr")];
const inputs = rows.map((row) => [...row.querySelectorAll("input.number")]);
const notice = document.getElementById("grid-notice");
let timer = 0;
let asked = 0;
let unsaved = form.hasAttribute("data-unsaved");

function position(input) {
  const row = input.closest("tr").sectionRowIndex;
  return [row, inputs[row].indexOf(input)];
}

function tell(text) {
  notice.textContent = text;
  notice.hidden = !text;
}

async function judge() {
  const mine = ++asked;
  const body = new URLSearchParams(new FormData(form));
  body.set("hours", form.elements.hours.value);
  let verdicts;
  try {
    const response = await fetch(form.dataset.judge, { method: "POST", body, redirect: "error" });
    verdicts = await response.json();
  } catch {
    tell(form.dataset.offline);
    return;
  }
  if (mine !== asked) return;
  if (notice.textContent === form.dataset.offline) tell("");
  for (const input of inputs.flat()) {
    const [text, state] = verdicts[input.name];
    const output = input.closest("td").nextElementSibling.firstElementChild;
    if (output.textContent !== text) output.textContent = text;
    output.className = state;
    input.setAttribute("aria-invalid", state === "problem");
  }
}

function changed() {
  unsaved = true;
  clearTimeout(timer);
  timer = setTimeout(judge, 120);
}

form.addEventListener("input", changed);

form.addEventListener("keydown", (event) => {
  const input = event.target;
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    return form.requestSubmit();
  }
  if (!input.matches("table.grid input")) {
    if (event.key === "Enter" && input.matches("[name=hours], [name=measured_on]")) {
      event.preventDefault();
      (input.name === "hours" ? form.elements.measured_on : inputs[0][0]).focus();
    }
    return;
  }
  const step = { Enter: event.shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  const [row, found] = position(input);
  const column = Math.max(found, 0);
  const wraps = step > 0 && event.key === "Enter";
  const next = inputs[row + step]?.[column] ?? (wraps ? inputs[0][column + 1] ?? form.querySelector("button.primary") : null);
  next?.focus();
  next?.select?.();
});

form.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain");
  if (!event.target.matches("table.grid input.number") || !/[\t\r\n]/.test(text)) return;
  event.preventDefault();
  const [top, left] = position(event.target);
  const lines = text.replace(/(\r\n|\r|\n)$/, "").split(/\r\n|\r|\n/).map((line) => line.split("\t").map((cell) => cell.trim()));
  // With serial numbers in its first column, a block goes to those specimens in whatever order it has.
  const rowOf = new Map(rows.map((row, at) => [row.cells[0].textContent.trim(), at]));
  const named = lines.every((cells) => cells.length > 1 && rowOf.has(cells[0]));
  const placed = lines.map((cells, at) => (named ? [rowOf.get(cells[0]), cells.slice(1)] : [top + at, cells]));
  const twice = new Set(placed.map(([row]) => row)).size < placed.length;
  if (twice || placed.some(([row, cells]) => !inputs[row]?.[left + cells.length - 1])) return tell(form.dataset.overflow);
  tell("");
  for (const [row, cells] of placed) cells.forEach((cell, at) => (inputs[row][left + at].value = cell));
  changed();
});

// A note that was not touched is not sent, so it cannot undo what someone else has written since.
form.addEventListener("formdata", (event) => {
  for (const note of form.querySelectorAll("input[name^=note-]")) {
    if (note.value === (note.dataset.stored ?? "")) event.formData.delete(note.name);
  }
});

form.addEventListener("submit", () => (unsaved = false));
window.addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

if (!document.querySelector("[data-focus]")) {
  const first = inputs.flat().find((input) => !input.value) ?? inputs[0][0];
  (form.elements.hours.value ? first : form.elements.hours).focus();
}
