// Scanning in a stocktake. As at the desk, a scan goes into the outbox at once and is sent when its turn comes.

import { ask, Outbox, post, request, showTrouble, troubleOf } from "./shared/outbox.js";
import { play } from "./shared/sounds.js";

const [form, box, scans, counted, waiting, trouble] =
  ["scan", "code", "scans", "counted", "waiting", "trouble"].map((id) => document.getElementById(id));
const outbox = new Outbox("stocktake"), token = form.elements.csrf_token;
const SCANS_SHOWN = 30;
let sending = false, afterSending = null;

// Returns the kind of trouble, if the scan must be sent again.
async function deliver(item) {
  const { status, page } = await post(item, token);
  if (status === 400) { // someone has signed in again, which changes the token
    token.value = (await ask(location.href)).page.querySelector("[name=csrf_token]")?.value ?? "";
  }
  const answer = status === 404 ? discarded(item) : page.querySelector(".scan");
  if (!answer) return troubleOf(status);
  scans.prepend(answer);
  scans.children[SCANS_SHOWN]?.remove();
  if (answer.dataset.counted && item.url === form.action) counted.textContent = answer.dataset.counted;
  play(answer.dataset.sound ?? "refused");
}

function discarded(item) {
  const textContent = form.dataset.discarded.replace("{code}", () => item.fields.code);
  return Object.assign(document.createElement("p"), { className: "scan notice error", textContent });
}

function changed() {
  outbox.save();
  const unsent = outbox.items.filter((item) => item.url).length;
  waiting.hidden = !unsent;
  waiting.lastElementChild.textContent = unsent;
}

async function send() {
  changed();
  if (sending) return;
  sending = true;
  while (outbox.items.length) {
    const kind = outbox.items[0].url && await deliver(outbox.items[0]).catch(() => "offline");
    showTrouble(trouble, kind);
    if (kind) break;
    outbox.items.shift();
    changed();
  }
  sending = false;
  if (!outbox.items.length) afterSending?.click();
  afterSending = null;
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const code = box.value.replace(/\p{Cc}/gu, "").trim(), { rack, shelf } = form.elements;
  box.value = "";
  box.focus();
  if (!code) return;
  outbox.items.push(request(form.action, { code, rack: rack?.value ?? "", shelf: shelf?.value ?? "" }));
  if (!trouble.hidden) play("trouble");
  send();
});

// Pausing and the results wait for the last scan, so that no copy that was scanned shows as missing.
document.addEventListener("click", (event) => {
  const leaving = event.target.closest("main .actions :is(a, button)");
  if (!leaving || !outbox.items.length) return;
  event.preventDefault();
  afterSending = leaving;
  send();
});

// Wherever the focus has strayed, a scan goes into the box and presses no button.
document.addEventListener("keydown", (event) => {
  if (event.key?.length === 1 && event.key !== " " && !event.ctrlKey && !event.metaKey) box.focus();
}, true);

outbox.keepSending(send);
