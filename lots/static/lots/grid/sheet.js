// The grid's rows and cells, and what its other scripts share.
export const form = document.getElementById("grid");
export const rows = [...form.querySelectorAll("table.readout tbody tr")];
// Each row's readings, then its note.
export const inputs = rows.map((row) => [...row.querySelectorAll("td:not(.control) input")]);
export const marks = [...form.querySelectorAll("td.control input")];
export const parameters = [...form.querySelectorAll("[data-parameter]")].map((header) => header.dataset.parameter);
export const serials = rows.map((row) => row.cells[0].textContent);
export const readings = inputs.flatMap((row) => row.slice(0, -1));
export const notice = document.getElementById("grid-notice");
// `form.elements` searches every cell each time.
export const field = (name) => form.querySelector(`[name=${name}]`);
export const stored = (input) => input.dataset.stored ?? "";

export function position(input) {
  const row = input.closest("tr").sectionRowIndex;
  return [row, inputs[row].indexOf(input)];
}

export function visit(input) {
  input?.focus({ preventScroll: true });
  input?.select?.();
  input?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

// `choices` maps a button's label to what it does.
export function tell(text, { choices = {}, calm = false, box = notice } = {}) {
  const buttons = Object.entries(choices).map(([textContent, onclick]) =>
    Object.assign(document.createElement("button"), { type: "button", textContent, onclick }),
  );
  box.replaceChildren(text, ...buttons);
  box.classList.toggle("warning", !calm);
  box.hidden = !text;
}

// For values that a script has set.
export const changed = () => form.dispatchEvent(new Event("input"));

// The server's answer, or null once the user is told that there is none.
export async function ask(url, body) {
  body?.set("csrfmiddlewaretoken", field("csrfmiddlewaretoken").value);
  body?.set("hours", field("hours").value);
  try {
    const response = await fetch(url, { method: body ? "POST" : "GET", body, redirect: "error" });
    if (response.status === 413) {
      tell(form.dataset.tooLarge);
      return null;
    }
    const answer = await response.json();
    if (notice.textContent === form.dataset.offline) tell("");
    return answer;
  } catch {
    tell(form.dataset.offline);
    return null;
  }
}

// A browser may refuse storage, or have none left. The grid then works without it.
export function remember(key, value) {
  try {
    if (value === null) localStorage.removeItem(key);
    else localStorage.setItem(key, JSON.stringify(value));
  } catch {}
}

export function recall(key) {
  try {
    return JSON.parse(localStorage.getItem(key));
  } catch {
    return null;
  }
}

export function remembered(prefix) {
  try {
    return Object.keys(localStorage).filter((key) => key.startsWith(prefix));
  } catch {
    return [];
  }
}
