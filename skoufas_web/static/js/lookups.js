// The carton and the offers. A scan gets its row at once; the sources are then asked for one row after another.

const [form, rows, scan, box, unsent, problems] =
  ["lookups", "rows", "scan", "code", "unsent", "problems"].map((id) => document.getElementById(id));
const RETRY_MS = 3000;
const SAME_SCAN_MS = 150; // some scanners end with two Enters, and the second must not add the books
const queue = [], sounds = scan && import("./shared/sounds.js");
let sending = false, looking = false, lookAgain = false, scannedAt = 0, afterSending = null, later;

async function post(url, fields = {}) {
  const body = new URLSearchParams({ ...fields, csrf_token: form.elements.csrf_token.value });
  const response = await fetch(url, { method: "POST", headers: { "HX-Request": "true" }, body });
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  return { status: response.status, row: page.querySelector(".lookup"), notice: page.querySelector(".notice") };
}

// Signing in again changes the token.
async function renewToken() {
  const page = new DOMParser().parseFromString(await (await fetch(location.href)).text(), "text/html");
  form.elements.csrf_token.value = page.querySelector("[name=csrf_token]").value;
}

const unanswered = () => rows.querySelector(".lookup:has([aria-busy])")?.id.replace("lookup-", "") ?? "";

async function look() {
  lookAgain = true;
  if (looking || !form?.dataset.look) return;
  looking = true;
  while (lookAgain) {
    lookAgain = false;
    const { row } = await post(form.dataset.look, { row: unanswered() }).catch(() => ({}));
    if (row) document.getElementById(row.id)?.replaceWith(row);
    lookAgain ||= Boolean(row);
  }
  looking = false;
  clearTimeout(later);
  if (unanswered()) later = setTimeout(look, RETRY_MS); // an earlier page's request may be at work on it
}

// A scan keeps its key, so the server takes it once however often it is sent.
async function send() {
  if (sending) return;
  sending = true;
  while (queue.length) {
    const { status, row, notice } = await post(scan.action, queue[0]).catch(() => ({}));
    if (status === 400) await renewToken().catch(() => {});
    if (notice) problems.replaceChildren(notice);
    if (!row && status !== 422) break;
    queue.shift();
    if (row && !document.getElementById(row.id)) rows.prepend(row);
    sounds.then(({ play }) => play(row && row.dataset.state !== "refused" ? "noted" : "refused"));
    look();
  }
  sending = false;
  unsent.hidden = !queue.length;
  unsent.lastElementChild.textContent = queue.map(({ code }) => code).join(", ");
  if (!queue.length) afterSending?.click();
  afterSending = null;
}

scan?.addEventListener("submit", (event) => {
  event.preventDefault();
  const code = box.value.replace(/\p{Cc}/gu, "").trim();
  box.value = "";
  box.focus();
  if (code) {
    scannedAt = Date.now();
    queue.push({ code, key: crypto.getRandomValues(new Uint32Array(4)).join("-") });
    send();
  } else if (!queue.length && Date.now() - scannedAt > SAME_SCAN_MS && rows.querySelector(".ready")) {
    document.getElementById("add").click();
  }
});

if (scan) {
  form.addEventListener("submit", (event) => {
    if (!queue.length) return;
    event.preventDefault();
    afterSending = event.submitter;
    send();
  });
  form.addEventListener("change", ({ target }) => target.matches(".which select") && document.getElementById("keep").click());
  // Enter in a field goes back to the box. Wherever else the focus has strayed, a scan goes there and presses no button.
  document.addEventListener("keydown", (event) => {
    const inField = event.target.matches("input:not([type=checkbox]), select");
    if (inField && event.key === "Enter" && event.target !== box && !event.defaultPrevented) {
      event.preventDefault();
      box.focus();
    } else if (!inField && event.key?.length === 1 && event.key !== " " && !event.ctrlKey && !event.metaKey) {
      box.focus();
    }
  });
  addEventListener("beforeunload", (event) => queue.length && event.preventDefault());
  setInterval(() => queue.length && send(), RETRY_MS);
}

addEventListener("online", look);
look();
