// What every page does. The content security policy allows no inline script, so pages ask with data attributes.

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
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
const problems = document.getElementById("problems");

function showProblem(html) {
  if (html) problems.innerHTML = html;
  else problems.replaceChildren(Object.assign(document.createElement("p"), { className: "notice error", textContent: problems.dataset.offline }));
  problems.scrollIntoView({ block: "nearest" });
}

document.addEventListener("htmx:responseError", ({ detail }) => {
  showProblem(detail.xhr.responseText.startsWith('<p class="notice') && detail.xhr.responseText);
});
document.addEventListener("htmx:sendError", () => showProblem());
document.addEventListener("htmx:afterSwap", () => problems.replaceChildren());

document.querySelector("[aria-invalid=true]")?.focus();
