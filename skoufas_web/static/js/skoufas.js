// What every page does. The content security policy allows no inline script, so pages ask with data attributes.

const problems = document.getElementById("problems");

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
  // Sending or reading a large file takes a while, so the button that asked for it shows that it is working.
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

// The server hangs up on an upload that is too large, so the browser says so before sending it.
document.addEventListener("change", ({ target }) => {
  if (!target.files) return;
  const size = [...target.files].reduce((sum, file) => sum + file.size, 0);
  target.setCustomValidity(size > Number(problems.dataset.uploadBytes) ? problems.dataset.tooLarge : "");
  if (target.validity.customError) target.reportValidity();
});

// A scanner may end with Tab. In a box for scans that always sends it; in a search box, only at a scanner's speed.
const SCANNER_GAP_MS = 40;
let quickKeys = 0, lastKeyAt = 0;

document.addEventListener("keydown", (event) => {
  if (event.key === "Shift") return;
  const box = event.target;
  quickKeys = event.timeStamp - lastKeyAt < SCANNER_GAP_MS ? quickKeys + 1 : 0;
  lastKeyAt = event.timeStamp;
  if (event.key !== "Tab" || event.shiftKey || event.defaultPrevented || !box.value) return;
  if (!box.matches(quickKeys >= 4 ? "[data-scan], input[name=q]" : "[data-scan]")) return;
  event.preventDefault();
  box.form.requestSubmit();
});

function closeMenus(except) {
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if (!menu.contains(except)) menu.open = false;
  }
}

document.addEventListener("click", (event) => {
  closeMenus(event.target);
  if (event.target.closest("[data-print]")) print();
});
document.addEventListener("focusin", (event) => closeMenus(event.target));
document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  event.target.closest?.("details.menu[open]")?.querySelector("summary").focus();
  closeMenus(null);
});

// htmx swaps nothing when a request fails, so the reason is shown at the top of the page.
function showProblem(html) {
  if (html) problems.innerHTML = html;
  else problems.replaceChildren(Object.assign(document.createElement("p"), { className: "notice error", textContent: problems.dataset.offline }));
  problems.scrollIntoView({ block: "nearest" });
}

document.addEventListener("htmx:responseError", ({ detail }) => {
  showProblem(detail.xhr.responseText.startsWith('<p class="notice') && detail.xhr.responseText);
});
document.addEventListener("htmx:sendError", () => showProblem());
document.addEventListener("skoufas:offline", () => showProblem()); // from a script that sends a request itself
document.addEventListener("htmx:afterSwap", () => problems.replaceChildren());

// On a slow line a box can be typed in before the scripts arrive. Those that follow the typing hear of it now.
addEventListener("DOMContentLoaded", () => {
  const box = document.activeElement;
  if (box.matches("input") && box.value !== box.defaultValue) box.dispatchEvent(new Event("input", { bubbles: true }));
});

// Passwords never come back from the server, so one that stands before the first error is typed again first.
document.querySelector("[aria-invalid=true], form:has([aria-invalid=true]) [type=password][required]")?.focus();
