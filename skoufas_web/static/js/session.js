// Typing in a form counts as activity, and a form is not sent into a sign-in that has ended, which would lose it.

const QUIET_MS = 60_000;
const lapsed = document.getElementById("lapsed"), problems = document.getElementById("problems");
const typedIn = new Set();
let asked = Date.now(), confirmed = Date.now();

// Signing in again, in another tab, changes the token that forms carry.
async function isSignedIn() {
  const started = Date.now();
  asked = started;
  const response = await fetch(lapsed.dataset.url, { headers: { "HX-Request": "true" } });
  if (response.status === 401) return false;
  const token = (await response.json()).csrf_token;
  for (const field of document.querySelectorAll("[name=csrf_token]")) field.value = token;
  document.body.setAttribute("hx-headers", JSON.stringify({ "X-CSRFToken": token }));
  confirmed = started;
  return true;
}

document.addEventListener("input", ({ target }) => {
  if (target.form?.getAttribute("method") !== "post") return;
  typedIn.add(target.form);
  if (Date.now() - asked > QUIET_MS) isSignedIn().catch(() => {});
});

function showLapsed() {
  problems.replaceChildren(lapsed.content.cloneNode(true));
  problems.firstElementChild.className = "notice warning";
  problems.scrollIntoView({ block: "nearest" });
}

// Without a second submit event, since the page's other scripts have had theirs.
function send(form, button) {
  const pressed = Object.assign(document.createElement("input"), { type: "hidden", name: button?.name ?? "", value: button?.value ?? "" });
  const action = form.getAttribute("action") ?? "";
  form.append(pressed);
  form.setAttribute("action", button?.getAttribute("formaction") ?? action);
  HTMLFormElement.prototype.submit.call(form);
  form.setAttribute("action", action);
  pressed.remove();
}

// On the window, so that it comes after the scripts that send a form themselves.
window.addEventListener("submit", async (event) => {
  if (event.defaultPrevented || !typedIn.has(event.target) || Date.now() - confirmed < QUIET_MS) return;
  event.preventDefault();
  try {
    if (await isSignedIn()) send(event.target, event.submitter);
    else showLapsed();
  } catch {
    document.dispatchEvent(new Event("skoufas:offline"));
  }
});

// htmx would leave for the sign-in page.
document.addEventListener("htmx:beforeOnLoad", (event) => {
  if (event.detail.xhr.status !== 401 || !typedIn.size) return;
  event.preventDefault();
  showLapsed();
});
