// Reading a large file takes a few seconds, so the button that asked for it shows that it is working.

document.addEventListener("submit", (event) => {
  if (!event.defaultPrevented && event.submitter?.matches("[data-slow]")) event.submitter.ariaBusy = "true";
});

addEventListener("pageshow", () => {
  for (const button of document.querySelectorAll("[data-slow]")) button.ariaBusy = null;
});

for (const input of document.querySelectorAll(".upload input[type=file]")) {
  for (const name of ["dragenter", "dragleave", "drop"]) {
    input.addEventListener(name, () => input.classList.toggle("dragging", name === "dragenter"));
  }
}
