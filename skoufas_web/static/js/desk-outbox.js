// What the desk has not yet had an answer to, in order. It is kept in the browser, so that it outlives a reload, a
// sign-in or a crash. An item is a request, {url, fields, at}, or the opening or closing of a patron, {card}.
// A request's `key` never changes, so the server applies it once however often, and from whichever tab, it is sent.

const deskOutbox = (() => {
  const PREFIX = `skoufas.${document.currentScript.dataset.name ?? "outbox"}.`; // a stocktake keeps its scans apart
  const ABANDONED_AFTER = 150_000; // a hidden tab's timers run only once a minute
  const newKey = () => [...crypto.getRandomValues(new Uint32Array(4))].map((part) => part.toString(36)).join("-");
  const name = PREFIX + newKey();

  const outbox = {
    card: "", // the patron who is open for the first item
    items: [],
    newKey,

    save(left = false) {
      if (!outbox.items.some((item) => item.url)) return localStorage.removeItem(name);
      localStorage.setItem(name, JSON.stringify({ card: outbox.card, items: outbox.items, left, seen: Date.now() }));
    },

    // Take over what a page that is gone did not send. One that left in good order is for the next page to load.
    adopt({ loading }) {
      const abandoned = Object.keys(localStorage)
        .filter((key) => key.startsWith(PREFIX) && key !== name)
        .map((key) => ({ key, ...JSON.parse(localStorage.getItem(key)) }))
        .filter((kept) => (loading && kept.left) || Date.now() - kept.seen > ABANDONED_AFTER)
        .sort((a, b) => a.seen - b.seen);
      if (!abandoned.length) return;
      for (const kept of abandoned) outbox.items.push({ card: kept.card }, ...kept.items);
      outbox.items.push({ card: outbox.card });
      outbox.save();
      for (const kept of abandoned) localStorage.removeItem(kept.key);
    },
  };

  addEventListener("pagehide", () => {
    outbox.save(true);
    outbox.save = () => {}; // a request that fails as the page goes must not claim the items again
  });
  addEventListener("pageshow", (event) => event.persisted && location.reload());
  return outbox;
})();
