// The readout grid. The page saves without any of this.
import "./grid/judging.js";
import "./grid/pasting.js";
import { recover } from "./grid/drafts.js";
import { focusFirst } from "./grid/keys.js";
import { form } from "./grid/sheet.js";

for (const aid of form.querySelectorAll("[data-scripted]")) aid.hidden = false;

// A note that was not touched is not sent, so it cannot undo what someone else has written since.
form.addEventListener("formdata", (event) => {
  for (const note of form.querySelectorAll("input[name^=note-]")) {
    if (note.value === (note.dataset.stored ?? "")) event.formData.delete(note.name);
  }
});

recover();
if (!document.querySelector("[data-focus]")) focusFirst();
