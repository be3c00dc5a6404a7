// The specification form: names that other fields refer to follow as they are typed. The form works without this.
"use strict";

const form = document.querySelector("#form");
const named = (table, column) => [...form.querySelectorAll(`input[name^="${table}-"][name$="-${column}"]`)];
const option = (value, label = value) => new Option(label, value);

function offerParameters() {
  const names = named("parameters", "name").map((input) => input.value.trim()).filter(Boolean);
  document.querySelector("#parameter-names").replaceChildren(...names.map((name) => option(name)));
}

// A renamed parameter takes its limits along.
for (const input of named("parameters", "name")) {
  let was = input.value.trim();
  input.addEventListener("change", () => {
    const now = input.value.trim();
    const shared = named("parameters", "name").some((other) => other !== input && [was, now].includes(other.value.trim()));
    if (!now) return;
    for (const limit of named("criteria", "parameter")) {
      if (was && !shared && limit.value.trim() === was) limit.value = now;
    }
    was = now;
    offerParameters();
  });
}

// The levels' criterion stays the same one when it is renamed.
const choice = form.elements.criterion;
const total = document.querySelector("[data-total]").dataset;
let chosen = named("criteria", "name").find((input) => input.value.trim() === choice.value && choice.value);
choice.addEventListener("change", () => {
  chosen = named("criteria", "name").find((input) => input.value.trim() === choice.value);
});
function offerCriteria() {
  const wanted = chosen ? chosen.value.trim() : choice.value;
  const names = new Set(named("criteria", "name").map((input) => input.value.trim()).filter(Boolean));
  const options = [...names].map((name) => option(name));
  if (form.elements.with_total.checked) options.push(option(total.total, total.label));
  choice.replaceChildren(...options);
  if (options.some((one) => one.value === wanted)) choice.value = wanted;
}
for (const input of [...named("criteria", "name"), form.elements.with_total]) input.addEventListener("input", offerCriteria);

// The browser can point at a missing value only where it is not folded away.
form.addEventListener("invalid", (event) => event.target.closest("details")?.setAttribute("open", ""), true);
offerParameters();

// The answer to Save starts at the top, where its refusal or its preview is, even if this page opened at the criteria.
form.action = location.pathname + location.search;
