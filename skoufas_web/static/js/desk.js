// The desk. A scan goes into the outbox at once and the box is free again; the outbox is sent one item at a time,
// and each scan is for whoever is open when its turn comes. While a question shows, the scans behind it wait.

import { ask, Outbox, post, request, showTrouble, troubleOf } from "./shared/outbox.js";
import { play } from "./shared/sounds.js";

const [desk, form, box, answers, patron, account, trouble, waiting] =
  ["desk", "scan", "barcode", "answers", "patron", "account", "trouble", "waiting"].map((id) => document.getElementById(id));
const outbox = new Outbox("outbox");
const { due_on: dueOn, note, returned_on: returnedOn, csrf_token: token } = form.elements;
const ANSWERS_SHOWN = 12, SCANNER_GAP_MS = 40;
let sending = false, question = null, idleTimer, accountAsked = 0, accountStale = false;

// Sending

function add(item) {
  outbox.items.push(item);
  changed();
  if (!trouble.hidden || question) play(question ? "confirm" : "trouble");
  send();
}

function scan(typed) {
  const barcode = typed.replace(/\p{Cc}/gu, "").trim();
  if (!barcode) return;
  const terms = { due_on: dueOn.value, note: note.value, proxy: form.elements.proxy?.value ?? "" };
  add(request(form.action, { barcode, returned_on: returnedOn.value }, { terms, termsFor: outbox.card }));
  note.value = "";
  stayOpen();
}

async function send() {
  if (sending) return;
  sending = true;
  while (outbox.items.length && !question) {
    const item = outbox.items[0];
    if (item.url) {
      const reply = await deliver(item);
      if (item !== outbox.items[0]) continue; // thrown away meanwhile
      showTrouble(trouble, reply.trouble);
      if (reply.trouble) break;
      show(reply.page);
    } else {
      reopen(item.card);
    }
    if (!question) outbox.items.shift();
    changed();
  }
  sending = false;
  changed();
  if (trouble.hidden && accountStale) loadAccount();
}

async function deliver(item, freshToken = false) {
  const terms = item.termsFor === outbox.card ? item.terms : {};
  try {
    const reply = await post({ ...item, fields: { ...terms, ...item.fields, card: outbox.card } }, token);
    if (reply.status === 400 && !freshToken) { // someone has signed in again, which changes the token
      token.value = (await ask(desk.dataset.url)).page.querySelector("#scan [name=csrf_token]")?.value ?? "";
      return deliver(item, true);
    }
    if (reply.page.querySelector(".answer")) return reply;
    return { trouble: troubleOf(reply.status) };
  } catch {
    return { trouble: "offline" };
  }
}

// Showing

function changed() {
  outbox.save();
  const unsent = outbox.items.slice(question ? 1 : 0).filter((item) => item.fields?.barcode);
  const slow = unsent.length && Date.now() - unsent[0].at > 1500;
  const listed = unsent.map((item) => item.fields.barcode).join(", ");
  waiting.hidden = !unsent.length || !(question || slow || !trouble.hidden);
  if (waiting.lastChild.textContent !== listed) waiting.lastChild.textContent = listed;
  for (const field of [dueOn, note, returnedOn]) field.classList.toggle("set", field.value !== "");
}

function announce(text) {
  const announcer = document.getElementById("announcer");
  announcer.append(Object.assign(document.createElement("p"), { textContent: text }));
  if (announcer.children.length > ANSWERS_SHOWN) announcer.firstChild.remove();
}

function show(page) {
  const answer = page.querySelector(".answer"), opened = page.querySelector(".open-patron");
  const { outcome, undid, closes } = answer.dataset;
  if (answer.matches(".asks")) question = answer;
  else if (opened || closes !== undefined) setPatron(opened);
  for (const undone of answers.querySelectorAll(`[data-action="${undid}"]`)) {
    undone.classList.add("undone");
    undone.querySelector(".actions").replaceChildren();
  }
  answers.prepend(answer);
  answers.children[ANSWERS_SHOWN]?.remove();
  const spoken = answer.querySelectorAll(question ? "p, button" : "p");
  announce([...spoken].map((part) => part.textContent.replace(/\s+/g, " ").trim()).join(" – "));
  play(outcome, ...(answer.matches(".alert") ? ["alert"] : []));
  accountStale = true;
}

// The open patron

function setPatron(head) {
  const card = head?.dataset.card ?? "";
  if (card !== outbox.card) {
    dueOn.value = note.value = "";
    account.replaceChildren();
  }
  if (card !== outbox.card || !patron.firstElementChild || head?.className !== patron.firstElementChild.className) {
    patron.replaceChildren(...(head ? [head] : []));
  }
  outbox.card = form.elements.card.value = card;
  history.replaceState(null, "", desk.dataset.url + (card && `?card=${card}`)); // so that a reload keeps the patron
  stayOpen();
}

function reopen(card) {
  if (card === outbox.card) return;
  setPatron(null);
  if (card) { // for scans taken over from another page; scanning their card again changes nothing
    outbox.items.splice(1, 0, request(form.action, { barcode: card, chosen: 1 }));
  } else {
    announce(desk.dataset.closed);
    play("closed");
  }
}

function closePatron() {
  if ((outbox.card || outbox.items.length) && outbox.items.at(-1)?.card !== "") add({ card: "" });
}

function stayOpen() {
  const duration = 1000 * desk.dataset.idle, bar = document.getElementById("idle");
  clearTimeout(idleTimer);
  if (!duration) return;
  idleTimer = setTimeout(closePatron, duration);
  for (const running of bar.getAnimations()) running.cancel();
  if (outbox.card) bar.animate({ transform: ["scaleX(1)", "scaleX(0)"] }, { duration, easing: "steps(60)" });
}

async function loadAccount() {
  const card = outbox.card, turn = ++accountAsked;
  accountStale = false;
  const reply = card && await ask(`${desk.dataset.account}?card=${card}`).catch(() => null);
  if (reply?.status !== 200 || card !== outbox.card || turn !== accountAsked) return;
  account.replaceChildren(...reply.page.querySelectorAll(".ledger"));
}

// Questions

function settle(fields) {
  const asked = question, item = outbox.items[0];
  question = null;
  if (fields) {
    Object.assign(item.fields, fields);
    asked.remove();
  } else {
    outbox.items.shift();
    for (const buttons of asked.querySelectorAll(".options, .actions")) buttons.remove();
    asked.querySelector(".words").append(Object.assign(document.createElement("p"), { className: "remark", textContent: desk.dataset.skipped }));
    announce(desk.dataset.skipped);
    if ("closes" in asked.dataset) setPatron(null);
  }
  changed();
  send();
}

function stepThroughAnswers(step) {
  const buttons = [...question.querySelectorAll("button")], here = buttons.indexOf(document.activeElement);
  buttons.at(here < 0 ? Math.min(step, 0) : (here + step) % buttons.length).focus();
}

// Input

desk.addEventListener("submit", (event) => {
  const { kind } = event.target.dataset;
  if (event.target !== form && !kind) return;
  event.preventDefault();
  const { barcode, chosen, accepted, ...fields } = Object.fromEntries(new FormData(event.target));
  if (event.target === form) {
    box.value = "";
    scan(barcode);
  } else if (kind !== "reply") {
    add(request(event.target.action, fields));
    event.target.remove();
  } else if (question) {
    settle({ barcode, chosen, accepted: accepted ?? "" });
  }
  box.focus();
});

desk.addEventListener("click", (event) => {
  stayOpen();
  if (event.target.closest("[data-close]")) {
    event.preventDefault();
    closePatron();
  } else if (event.target.closest("[data-dismiss]") && question) {
    settle(null);
  } else if (event.target.id === "retry") {
    send();
  } else if (event.target.id === "discard" && confirm(event.target.dataset.question)) {
    outbox.items.length = 0;
    showTrouble(trouble, null);
    setPatron(null);
    changed();
  }
  const busy = event.target.closest("input:not([type=radio], [type=checkbox]), label, details") || !getSelection().isCollapsed;
  if (!busy && event.detail) box.focus({ preventScroll: true });
});
desk.addEventListener("input", changed);

// A scan may land in another field. It is known by its speed: the field gets its value back, and the scan counts.
let burst = { text: "", last: 0 };

function catchStrayScan(event) {
  const field = event.target, quick = event.timeStamp - burst.last < SCANNER_GAP_MS && field === burst.field;
  if (event.key === "Enter" && quick && burst.text.length >= 4) {
    event.preventDefault();
    field.value = burst.before;
    scan(burst.text);
    box.focus();
  } else if (event.key === "Enter" && field.form === form) {
    event.preventDefault();
    box.focus();
  } else if (event.key?.length === 1) {
    if (!quick) burst = { field, before: field.value, text: "" };
    burst.text += event.key;
    burst.last = event.timeStamp;
  }
}

document.addEventListener("keydown", (event) => {
  const inField = event.target !== box && event.target.matches("input:not([type=radio], [type=checkbox])");
  const command = event.ctrlKey || event.metaKey;
  stayOpen();
  if (event.key === "Escape") {
    if (event.target.closest("details[open]")) return;
    if (question) settle(null);
    else if (box.value) box.value = "";
    else if (!outbox.card && !outbox.items.length) returnedOn.value = "";
    else if (!inField) closePatron();
    changed();
    box.focus();
  } else if (event.key === "F2") {
    question?.querySelector(".yes")?.click();
  } else if (inField) {
    catchStrayScan(event);
  } else if (question && ["ArrowDown", "ArrowUp"].includes(event.key)) {
    event.preventDefault();
    stepThroughAnswers(event.key === "ArrowDown" ? 1 : -1);
  } else if (command && event.code === "KeyZ" && !box.value) {
    event.preventDefault();
    if (!outbox.items.length) answers.querySelector("[data-kind=undo]")?.requestSubmit();
  } else if (event.key?.length === 1 && event.key !== " " && !command) {
    box.focus(); // wherever the focus has strayed, a scan goes into the box and presses no button
  }
}, true);

outbox.card = form.elements.card.value;
stayOpen();
outbox.keepSending(() => {
  changed();
  send();
});
