// Sends the file with a progress bar, then shows the page that the server answers with.
"use strict";

const upload = document.getElementById("form");
const bar = upload.querySelector("progress");

upload.addEventListener("submit", (event) => {
  event.preventDefault();
  const request = new XMLHttpRequest();
  const input = upload.elements.file;
  if ([...input.files].reduce((sum, file) => sum + file.size, 0) > Number(bar.dataset.most)) {
    input.setCustomValidity(bar.dataset.tooLarge);
    input.addEventListener("change", () => input.setCustomValidity(""), { once: true });
    return input.reportValidity();
  }
  if (!busy.start(upload, upload.dataset.busy, event.submitter)) return;
  request.upload.onload = () => busy.say(bar.dataset.busy);
  request.upload.onprogress = (sent) => (bar.value = sent.loaded / sent.total);
  request.onloadend = () => {
    const next = request.getResponseHeader("X-Next");
    // Sent again as a plain form, a refusal comes back with its message.
    if (next) window.location = next;
    else upload.submit();
  };
  bar.hidden = false;
  request.open("POST", window.location.href);
  request.setRequestHeader("X-Upload", "1");
  request.send(new FormData(upload));
});

window.addEventListener("pageshow", () => (bar.hidden = true));
