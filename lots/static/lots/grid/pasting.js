// The server says where a pasted block goes. Ctrl+Z takes it back.
import { ask, changed, form, notice, position, rows, tell, visit } from "./sheet.js";

// Each paste as its [input, before, after].
const pastes = [];
let pending = null;

async function paste(input, text, answers = {}) {
  const [row, column] = position(input);
  const body = new URLSearchParams({ text, column, row: rows[row].id.replace("row-", ""), ...answers });
  const answer = await ask(form.dataset.paste, body);
  if (!answer) return false;
  if (!answer.cells) {
    const choices = Object.entries(answer.answers ?? {}).map(([label, more]) => [
      label,
      () => {
        visit(input);
        start(input, text, { ...answers, ...more });
      },
    ]);
    tell(answer.text, { choices: Object.fromEntries(choices) });
    notice.querySelector("button")?.focus();
    return false;
  }
  const cells = Object.entries(answer.cells).map(([name, after]) => [document.getElementById(name), after]);
  pastes.push(cells.map(([cell, after]) => [cell, cell.value, after]));
  for (const [cell, after] of cells) cell.value = after;
  tell(answer.text, { choices: { [form.dataset.undo]: undo }, calm: answer.clean });
  changed();
  return answer.clean;
}

function start(...block) {
  const mine = (pending = Promise.resolve(pending).then(() => paste(...block)));
  mine.finally(() => pending === mine && (pending = null));
}

// A cell that was typed over since keeps what was typed.
function undo() {
  for (const [cell, before, after] of pastes.pop() ?? []) {
    if (cell.value === after) cell.value = before;
  }
  tell("");
  changed();
}

form.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain");
  if (!event.target.matches(".readout input.number") || !/[\t\r\n]/.test(text)) return;
  event.preventDefault();
  typedIn = null;
  start(event.target, text);
});

// In a cell that is being typed in, Ctrl+Z stays the browser's own.
let typedIn = null;
form.addEventListener("input", (event) => {
  if (event.target !== form) typedIn = event.inputType === "historyUndo" ? null : event.target;
});

document.addEventListener("keydown", (event) => {
  const wanted = (event.ctrlKey || event.metaKey) && !event.shiftKey && event.key.toLowerCase() === "z";
  if (!wanted || event.target === typedIn || !(pending || pastes.length)) return;
  event.preventDefault();
  Promise.resolve(pending).then(undo);
});

// A save waits for the paste, and does not go ahead past its warning.
form.addEventListener("submit", (event) => {
  if (!pending) return;
  event.preventDefault();
  pending.then((clean) => clean && setTimeout(() => form.requestSubmit()));
});
