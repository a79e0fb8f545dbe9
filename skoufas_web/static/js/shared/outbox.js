// The scans that the server has not yet answered, in order. They are kept in the browser, so that they outlive a reload,
// a sign-in or a crash. An item is a request, {url, fields, at}, or the opening or closing of a patron, {card}.
// A request's `key` never changes, so the server applies it once however often, and from whichever tab, it is sent.

import { play } from "./sounds.js";

const RETRY_MS = 3000, PATIENCE_MS = 20_000;
const ABANDONED_AFTER = 150_000; // a hidden tab's timers run only once a minute
const TROUBLES = { 400: "signed-out", 401: "signed-out", 403: "signed-out", 500: "failed", 503: "failed" };

const newKey = () => [...crypto.getRandomValues(new Uint32Array(4))].map((part) => part.toString(36)).join("-");

// The queue

export class Outbox {
  card = ""; // the patron who is open for the first item
  items = [];
  #prefix;
  #name;
  #gone = false;

  // Pages take over only from outboxes of their own kind. A kind keeps its name, or an upgrade would strand scans.
  constructor(kind) {
    this.#prefix = `skoufas.${kind}.`;
    this.#name = this.#prefix + newKey();
    addEventListener("pagehide", () => {
      this.save(true);
      this.#gone = true; // a request that fails as the page goes must not claim the items again
    });
    addEventListener("pageshow", (event) => event.persisted && location.reload());
  }

  save(left = false) {
    if (this.#gone) return;
    if (!this.items.some((item) => item.url)) return localStorage.removeItem(this.#name);
    localStorage.setItem(this.#name, JSON.stringify({ card: this.card, items: this.items, left, seen: Date.now() }));
  }

  // Calls `send` now, every few seconds, and when the network is back.
  keepSending(send) {
    setInterval(() => {
      if (!this.items.length && !this.card && !document.hidden) this.#adopt({ loading: false });
      send();
    }, RETRY_MS);
    addEventListener("online", send);
    this.#adopt({ loading: true });
    send();
  }

  // Take over what a page that is gone did not send. One that left in good order is for the next page to load.
  #adopt({ loading }) {
    const abandoned = Object.keys(localStorage)
      .filter((key) => key.startsWith(this.#prefix) && key !== this.#name)
      .map((key) => ({ key, ...JSON.parse(localStorage.getItem(key)) }))
      .filter((kept) => (loading && kept.left) || Date.now() - kept.seen > ABANDONED_AFTER)
      .sort((a, b) => a.seen - b.seen);
    if (!abandoned.length) return;
    for (const kept of abandoned) this.items.push({ card: kept.card }, ...kept.items);
    this.items.push({ card: this.card });
    this.save();
    for (const kept of abandoned) localStorage.removeItem(kept.key);
  }
}

// Requests

export function request(url, fields, more = {}) {
  return { url, fields: { key: newKey(), ...fields }, at: Date.now(), ...more };
}

export async function ask(url, options) {
  const response = await fetch(url, { headers: { "HX-Request": "true" }, signal: AbortSignal.timeout(PATIENCE_MS), ...options });
  return { status: response.status, page: new DOMParser().parseFromString(await response.text(), "text/html") };
}

// Sends a request, with how long it has waited. `token` is the page's CSRF field.
export function post({ url, fields, at }, token) {
  const waited = Math.max(0, Math.round((Date.now() - at) / 1000));
  return ask(url, { method: "POST", body: new URLSearchParams({ ...fields, waited, csrf_token: token.value }) });
}

// Trouble: why a request must be sent again

export const troubleOf = (status) => TROUBLES[status] ?? "offline";

// Shows the parts of `panel` that explain this kind of trouble, or hides it when there is none.
export function showTrouble(panel, kind) {
  if (kind && panel.hidden) play("trouble");
  for (const part of panel.querySelectorAll("[data-trouble]")) part.hidden = part.dataset.trouble !== kind;
  panel.hidden = !kind;
}
