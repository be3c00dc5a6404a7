// The server judges the cells as they are typed, one request at a time.
import { ask, field, form, readings, tell } from "./sheet.js";

let timer = 0;
let busy = false;
let again = false;

async function judge() {
  again = busy;
  if (busy) return;
  busy = true;
  const body = new URLSearchParams(new FormData(form));
  const verdicts = await ask(form.dataset.judge, body);
  busy = false;
  if (verdicts) show(verdicts, body);
  if (again) judge();
}

function show(verdicts, body) {
  const sent = new Map(body);
  tell(verdicts.instrument?.[0] ?? "", { box: document.getElementById("grid-instrument") });
  if (verdicts.limits) document.getElementById("grid-limits").textContent = verdicts.limits[0];
  for (const input of readings) {
    if (input.value !== sent.get(input.name) || !verdicts[input.name]) continue;
    const [text, state] = verdicts[input.name];
    const output = input.parentElement.nextElementSibling.firstElementChild;
    if (output.textContent === text && output.className === state) continue;
    output.textContent = text;
    output.className = state;
    input.setAttribute("aria-invalid", state === "problem");
    // A long verdict makes its row taller.
    if (input.closest("tr").contains(document.activeElement)) document.activeElement.closest("td").scrollIntoView({ block: "nearest", inline: "nearest" });
  }
}

form.addEventListener("input", (event) => {
  if (event.target !== form && !event.target.name) return;
  clearTimeout(timer);
  timer = setTimeout(judge, 120);
});

if (field("instrument")?.value) judge();
