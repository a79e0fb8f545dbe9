// The desk. A scan goes into the outbox at once and the box is free again; the outbox is sent one item at a time,
// and each scan is for whoever is open when its turn comes. While a question shows, the scans behind it wait.
// Those that meet an outage are `queued`: the server asks nothing about them, and keeps what needs a person.

import { NOBODY, remember, showForecast } from "./shared/forecast.js";
import { ask, Outbox, post, request, showTrouble, troubleOf } from "./shared/outbox.js";
import { play } from "./shared/sounds.js";

const [desk, form, box, answers, patron, account, trouble, waiting] =
  ["desk", "scan", "barcode", "answers", "patron", "account", "trouble", "waiting"].map((id) => document.getElementById(id));
const summary = document.getElementById("summary"), unsettled = document.getElementById("unsettled");
const outbox = new Outbox("outbox");
const { due_on: dueOn, note, returned_on: returnedOn, csrf_token: token } = form.elements;
const ANSWERS_SHOWN = 12, SCANNER_GAP_MS = 40;
let sending = false, question = null, idleTimer, accountAsked = 0, accountStale = false, unsettledStale = false;
let caughtUp = null; // how the queued scans have gone so far

// Sending

function add(item) {
  if (item.url) item.fields.clerk = desk.dataset.clerk;
  if (!trouble.hidden) item.queued = true;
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
      if (!item.queued) forgetNobody();
      const reply = await deliver(item);
      if (item !== outbox.items[0]) continue; // thrown away meanwhile
      showTrouble(trouble, reply.trouble);
      if (reply.trouble) {
        for (const unsent of outbox.items) unsent.queued = true;
        break;
      }
      show(reply.page, item);
    } else {
      reopen(item);
    }
    if (!question) outbox.items.shift();
    changed();
  }
  sending = false;
  if (!outbox.items.length) forgetNobody();
  changed();
  if (!trouble.hidden) return;
  if (caughtUp) sumUp();
  if (accountStale) loadAccount();
  if (unsettledStale) loadUnsettled();
}

async function deliver(item, freshToken = false) {
  const terms = item.termsFor === outbox.card ? item.terms : {};
  const whose = outbox.card.startsWith(NOBODY) ? { after: outbox.card.slice(NOBODY.length) } : { card: outbox.card };
  try {
    const reply = await post({ ...item, fields: { ...terms, ...item.fields, ...whose, queued: item.queued ? 1 : "" } }, token);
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
  showForecast(trouble.hidden ? null : outbox, patron.querySelector("h2 a")?.textContent);
  for (const field of [dueOn, note, returnedOn]) field.classList.toggle("set", field.value !== "");
}

function announce(text) {
  const announcer = document.getElementById("announcer");
  announcer.append(Object.assign(document.createElement("p"), { textContent: text }));
  if (announcer.children.length > ANSWERS_SHOWN) announcer.firstChild.remove();
}

function show(page, item) {
  const answer = page.querySelector(".answer"), opened = page.querySelector(".open-patron");
  const { outcome, undid, closes, waits, clerk } = answer.dataset, { barcode, settles } = item.fields;
  if (clerk) desk.dataset.clerk = clerk;
  if (answer.matches(".asks")) question = answer;
  else if (opened || closes !== undefined) setPatron(opened);
  if (waits !== undefined && closes !== undefined) outbox.card = NOBODY + barcode; // its books must not count as returns
  if (opened) remember([barcode, opened.dataset.card], opened.querySelector("h2 a").textContent);
  if (item.queued && barcode && !opened) {
    caughtUp ??= { done: 0, left: 0 };
    caughtUp[waits === undefined ? "done" : "left"]++;
  }
  if (settles) summary.hidden = true;
  unsettledStale ||= waits !== undefined || Boolean(settles);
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

function sumUp() {
  summary.textContent = summary.dataset.text.replace(/\{(\w+)\}/g, (_, name) => caughtUp[name]);
  summary.className = `notice ${caughtUp.left ? "warning" : "good"}`;
  summary.hidden = false;
  caughtUp = null;
}

async function loadUnsettled() {
  unsettledStale = false;
  const reply = await ask(desk.dataset.unsettled).catch(() => null);
  if (reply?.status === 200) unsettled.replaceChildren(...reply.page.body.children);
  else unsettledStale = true;
}

// The open patron

function setPatron(head) {
  const card = head?.dataset.card ?? "";
  if (card !== outbox.card) {
    dueOn.value = note.value = "";
    account.replaceChildren();
  }
  if (card !== outbox.card || head?.className !== patron.firstElementChild?.className || head?.querySelector(":checked:not([value=''])")) {
    patron.replaceChildren(...(head ? [head] : []));
  }
  outbox.card = form.elements.card.value = card;
  history.replaceState(null, "", desk.dataset.url + (card && `?card=${card}`)); // so that a reload keeps the patron
  stayOpen();
}

function forgetNobody() {
  if (outbox.card.startsWith(NOBODY)) setPatron(null);
}

function reopen({ card, queued }) {
  if (card === outbox.card) return;
  setPatron(null);
  if (card.startsWith(NOBODY)) {
    outbox.card = card;
  } else if (card) { // scanning a card again changes nothing
    outbox.items.splice(1, 0, request(form.action, { barcode: card, chosen: 1 }, { queued }));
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

function settle(fields, url) {
  const asked = question, item = outbox.items[0];
  question = null;
  if (fields) {
    Object.assign(item.fields, fields);
    item.url = url;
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
  const { action } = event.target, fields = Object.fromEntries(new FormData(event.target));
  delete fields.csrf_token; // both are as they stand when it is sent
  delete fields.card;
  if (event.target === form) {
    box.value = "";
    scan(fields.barcode);
  } else if (kind === "reply") {
    if (question) settle({ accepted: "", ...fields }, action);
  } else {
    if (kind === "again" && event.target.dataset.card !== undefined) add({ card: event.target.dataset.card });
    add(request(action, fields));
    if (kind === "pay") for (const way of event.target.parentElement.querySelectorAll("[data-kind=pay]")) way.remove();
    else if (kind === "follow-up" || kind === "undo") event.target.remove();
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
  const busy = event.target.closest("input:not([type=radio], [type=checkbox]), label, details, [data-camera-button], #camera") || !getSelection().isCollapsed;
  if (!busy && event.detail) box.focus({ preventScroll: true });
});
desk.addEventListener("input", changed);

// A scan may land in another field. It is known by its speed: the field gets its value back, and the scan counts.
let burst = { text: "", last: 0 };

function catchStrayScan(event) {
  const field = event.target, quick = event.timeStamp - burst.last < SCANNER_GAP_MS && field === burst.field;
  if (["Enter", "Tab"].includes(event.key) && quick && burst.text.length >= 4) {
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
