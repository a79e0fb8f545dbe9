// The kiosk's screen. Scans go out in order and are never sent again later, when someone else may stand there.

import { play } from "./shared/sounds.js";

const PATIENCE = 15_000;
const form = document.getElementById("scan");
const box = form.elements.code;
const facts = () => document.getElementById("top").dataset;
const waiting = [];
let deadline;
let span;

function countDown(seconds) {
  span = seconds * 1000;
  deadline = performance.now() + span;
}

function begin() {
  deadline = undefined;
  if ("forgets" in facts()) countDown(Number(facts().seconds));
  box.focus();
}

// Without the visit's key, the server lends nothing until a card is scanned again.
function blank() {
  form.elements.visit.value = "";
  for (const part of document.querySelectorAll("[data-personal]")) part.replaceChildren();
}

function trouble() {
  blank();
  const notice = Object.assign(document.createElement("p"), { className: "notice error", textContent: facts().trouble });
  document.getElementById("reply").append(notice);
  play("trouble");
  countDown(10);
}

async function exchange(code) {
  const body = new URLSearchParams(new FormData(form));
  body.set("code", code ?? "");
  const url = code ? form.action : form.dataset.finish;
  const answer = await fetch(url, { method: "POST", body, signal: AbortSignal.timeout(PATIENCE) });
  const page = new DOMParser().parseFromString(await answer.text(), "text/html");
  if (!page.getElementById("scan")) {
    if (!code && answer.status < 500) location.replace(form.action); // its token is stale, or it is a kiosk no more
    throw new Error(answer.statusText);
  }
  document.documentElement.lang = page.documentElement.lang;
  for (const part of page.querySelectorAll("[data-part]")) document.getElementById(part.id).replaceWith(part);
  if (facts().outcome) play(facts().outcome);
  begin();
}

// `code` is null to end the visit.
async function send(code) {
  if (waiting.push(code) > 1) return;
  try {
    for (; waiting.length; waiting.shift()) await exchange(waiting[0]);
  } catch {
    const scanned = waiting.splice(0).some(Boolean);
    if (scanned) trouble();
    else countDown(10);
  }
}

function finish() {
  if (facts().step === "pin") box.value = "";
  blank();
  send(null);
}

document.addEventListener("submit", (event) => {
  event.preventDefault();
  if (event.target !== form) return finish();
  const code = box.value.trim();
  box.value = "";
  if (code) send(code);
});

document.addEventListener("keydown", (event) => {
  if (event.key.length === 1 && event.key !== " ") box.focus();
});

document.addEventListener("click", ({ target }) => {
  if (target.dataset.digit) box.value += target.dataset.digit;
  if ("clear" in target.dataset) box.value = "";
  if (!target.closest("a, .keypad")) box.focus();
});

// What someone typed and left would spoil the next scan.
let tidying;
box.addEventListener("input", () => {
  clearTimeout(tidying);
  tidying = setTimeout(() => {
    if (facts().step !== "pin") box.value = "";
  }, 10_000);
});

setInterval(() => {
  if (deadline === undefined || waiting.length) return;
  const left = deadline - performance.now();
  document.querySelector("progress")?.setAttribute("value", Math.max(0, left / span));
  if (left <= 0) finish();
}, 200);

begin();
