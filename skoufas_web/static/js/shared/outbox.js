// The scans that the server has not yet answered, in order. They are kept in the browser, so that they outlive a reload,
// a sign-in or a crash. An item is a request, {url, fields, at}, or the opening or closing of a patron, {card}.
// A request's `key` never changes, so the server applies it once however often, and from whichever tab, it is sent.
// The queue is kept twice: localStorage is written at once, even as the page goes, but reaches the disk late;
// IndexedDB takes a moment, and is then on the disk.

import { play } from "./sounds.js";

const RETRY_MS = 3000, PATIENCE_MS = 20_000;
const ABANDONED_AFTER = 150_000, ROLL_CALL_MS = 1500;
const TROUBLES = { 400: "signed-out", 401: "signed-out", 403: "signed-out", 500: "failed", 503: "failed" };

const newKey = () => [...crypto.getRandomValues(new Uint32Array(4))].map((part) => part.toString(36)).join("-");

// The disk

const database = new Promise((resolve, reject) => {
  const opening = indexedDB.open("skoufas");
  opening.onupgradeneeded = () => opening.result.createObjectStore("outboxes", { keyPath: "key" });
  opening.onsuccess = () => resolve(opening.result);
  opening.onerror = reject;
}).catch(() => null);

// Gives the result of the request that `use` makes, or nothing where the browser keeps no database.
async function onDisk(use) {
  const opened = await database;
  return new Promise((resolve, reject) => {
    const transaction = opened.transaction("outboxes", "readwrite", { durability: "strict" });
    const asked = use(transaction.objectStore("outboxes"));
    transaction.oncomplete = () => resolve(asked.result);
    transaction.onabort = reject;
    transaction.commit?.();
  }).catch(() => undefined);
}

function forget(key) {
  localStorage.removeItem(key);
  onDisk((store) => store.delete(key));
}

// The queue

export class Outbox {
  card = ""; // the patron who is open for the first item
  items = [];
  #prefix;
  #name;
  #gone = false;
  #saved = "";
  #tabs;
  #present = new Set();

  // Pages take over only from outboxes of their own kind. A kind keeps its name, or an upgrade would strand scans.
  constructor(kind) {
    this.#prefix = `skoufas.${kind}.`;
    this.#name = this.#prefix + newKey();
    this.#tabs = new BroadcastChannel(this.#prefix);
    this.#tabs.onmessage = ({ data }) => (data ? this.#present.add(data) : this.#tabs.postMessage(this.#name));
    addEventListener("pagehide", () => {
      this.save(true);
      this.#gone = true; // a request that fails as the page goes must not claim the items again
    });
    addEventListener("pageshow", (event) => event.persisted && location.reload());
  }

  save(left = false) {
    const state = this.items.some((item) => item.url) ? JSON.stringify({ card: this.card, items: this.items, left }) : "";
    if (this.#gone || state === this.#saved) return;
    this.#saved = state;
    if (!state) return forget(this.#name);
    const kept = { key: this.#name, ...JSON.parse(state), seen: Date.now() };
    onDisk((store) => store.put(kept));
    localStorage.setItem(this.#name, JSON.stringify(kept));
  }

  // Calls `send` now, every few seconds, and when the network is back.
  keepSending(send) {
    setInterval(async () => {
      send();
      if (!this.items.length && !this.card && !document.hidden && await this.#adoptOrphans({ loading: false })) send();
    }, RETRY_MS);
    addEventListener("online", send);
    this.#adopt(this.#others().filter((kept) => kept.left));
    send();
    this.#adoptOrphans({ loading: true }).then(send);
  }

  // The later of each other outbox's two copies, the oldest outbox first.
  #others(fromDisk = []) {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(this.#prefix));
    const both = [...fromDisk, ...keys.map((key) => ({ key, ...JSON.parse(localStorage.getItem(key)) }))]
      .filter(({ key, items }) => items && key.startsWith(this.#prefix) && key !== this.#name)
      .sort((a, b) => a.seen - b.seen);
    return [...new Map(both.map((kept) => [kept.key, kept])).values()];
  }

  // An outbox whose page does not answer has crashed. One that left in good order is for the next page to load.
  async #adoptOrphans({ loading }) {
    const orphans = async () => this.#others(await onDisk((store) => store.getAll()))
      .filter((kept) => !this.#present.has(kept.key) && (loading || !kept.left || Date.now() - kept.seen > ABANDONED_AFTER));
    this.#present.clear();
    const called = new Set((await orphans()).map((kept) => kept.key));
    if (!called.size) return false;
    this.#tabs.postMessage("");
    await new Promise((resolve) => setTimeout(resolve, ROLL_CALL_MS));
    const silent = (await orphans()).filter((kept) => called.has(kept.key));
    return !this.items.length && this.#adopt(silent);
  }

  #adopt(abandoned) {
    if (!abandoned.length) return false;
    const items = abandoned.flatMap((kept) => [{ card: kept.card }, ...kept.items]);
    this.items.push(...items.map((item) => ({ ...item, queued: true })), { card: this.card });
    this.save();
    for (const kept of abandoned) forget(kept.key);
    return true;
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
