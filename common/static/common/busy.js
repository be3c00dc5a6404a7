// Says what the server is doing, once that takes a noticeable time, and stops a second click meanwhile.
// Every form that posts has it. A link or another form asks for it with data-busy, which also gives the words.
"use strict";

const busy = (() => {
  const note = document.getElementById("busy");
  const [words, clock] = note.querySelectorAll("span");
  const lastDownload = () => document.cookie.match(/\blotbook_download=(\w+)/)?.[1];
  let waiting = null;

  function stop() {
    if (!waiting) return;
    clearInterval(waiting.timer);
    waiting.control?.removeAttribute("aria-disabled");
    note.classList.remove("shown");
    words.textContent = clock.textContent = "";
    waiting = null;
  }

  // `asked` tells one request from another. The answer is false if that one is already under way.
  function start(asked, text, control) {
    if (waiting?.asked === asked) return false;
    stop();
    const [since, download] = [Date.now(), lastDownload()];
    const timer = setInterval(() => {
      if (lastDownload() !== download) return stop();
      const seconds = (Date.now() - since) / 1000;
      if (seconds < 0.4) return;
      note.classList.add("shown");
      if (words.textContent !== waiting.text) words.textContent = waiting.text;
      clock.textContent = seconds < 2 ? "" : `${Math.floor(seconds)} s`;
    }, 100);
    waiting = { asked, text: text || note.dataset.text, control, timer };
    control?.setAttribute("aria-disabled", "true");
    return true;
  }

  // On the window, so that a page's own script can take a click or a form over first.
  window.addEventListener("click", (event) => {
    const link = event.target.closest("a[data-busy]");
    if (!link || event.defaultPrevented || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    if (!start(link.href, link.dataset.busy, link)) event.preventDefault();
  });

  // A second click would only abandon the answer to the first, which may be a token that is shown once.
  window.addEventListener("submit", (event) => {
    const form = event.target;
    const posts = form.method === "post";
    if (event.defaultPrevented || !(posts || form.dataset.busy)) return;
    const asked = posts ? form : `?${new URLSearchParams(new FormData(form, event.submitter))}`;
    if (!start(asked, form.dataset.busy, posts ? event.submitter : null)) event.preventDefault();
  });

  document.addEventListener("htmx:beforeSend", ({ detail: { elt, xhr } }) => {
    if (!elt.dataset.busy) return;
    start(xhr, elt.dataset.busy);
    xhr.addEventListener("loadend", () => waiting?.asked === xhr && stop());
  });

  // A page is not told when the browser's Stop button ends a request, so the note can be closed.
  note.querySelector("button").addEventListener("click", stop);
  document.addEventListener("keydown", (event) => event.key === "Escape" && stop());
  window.addEventListener("pagehide", stop);
  return { start, stop, say: (text) => waiting && (waiting.text = text) };
})();
