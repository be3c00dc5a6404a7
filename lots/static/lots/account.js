// A choice counts once the file has been read with it, so the preview from before cannot be accepted meanwhile.
"use strict";

const options = document.getElementById("options");

options.addEventListener("input", () => {
  options.classList.add("changed");
  options.querySelector(".again button").classList.add("primary");
  document.querySelector("#accept button")?.setAttribute("disabled", "");
  document.getElementById("stale")?.removeAttribute("hidden");
});

// The address stays short: a proxy may refuse a long one.
options.addEventListener("formdata", ({ formData }) => {
  for (const [name, value] of [...formData]) {
    if (!value && !/^(role|time)-/.test(name)) formData.delete(name);
  }
});
