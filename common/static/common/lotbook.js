// Behaviour that every page shares. Pages work without it.
"use strict";

const POPOVERS = "details.figure[open], details.menu[open]";

document.addEventListener("click", (event) => {
  for (const open of document.querySelectorAll(POPOVERS)) {
    if (!open.contains(event.target)) open.open = false;
  }
  if (event.target.closest("[data-print]")) window.print();
});

document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  for (const open of document.querySelectorAll(POPOVERS)) open.open = false;
});

// An opened figure is placed against the window, since a scrolling table would clip it.
function place(figure) {
  const box = figure.querySelector("div");
  const anchor = figure.querySelector("summary").getBoundingClientRect();
  const below = anchor.bottom + box.offsetHeight + 12 < window.innerHeight;
  box.style.left = Math.max(8, Math.min(anchor.left, window.innerWidth - box.offsetWidth - 24)) + "px";
  box.style.top = (below ? anchor.bottom + 4 : anchor.top - box.offsetHeight - 4) + "px";
}
for (const type of ["toggle", "scroll"]) {
  document.addEventListener(type, () => document.querySelectorAll("details.figure[open]").forEach(place), true);
}

// A preview follows its menus at once, so that nobody signs below a question that was changed but not asked.
document.addEventListener("change", (event) => {
  const form = event.target.closest("form[data-live]");
  if (!form) return;
  if (event.target.matches("select")) form.requestSubmit();
  else document.querySelector("form[method=post].sheet")?.setAttribute("hidden", "");
});

document.querySelector("[data-focus]")?.focus();
