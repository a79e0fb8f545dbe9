// Scanning in a stocktake. As at the desk, a scan goes into the outbox at once and is sent when its turn comes.

(() => {
  const [form, box, scans, counted, waiting, trouble] =
    ["scan", "code", "scans", "counted", "waiting", "trouble"].map((id) => document.getElementById(id));
  const outbox = deskOutbox, token = form.elements.csrf_token;
  const RETRY_MS = 3000, PATIENCE_MS = 20_000, SCANS_SHOWN = 30;
  const TROUBLES = { 400: "signed-out", 401: "signed-out", 403: "signed-out", 500: "failed", 503: "failed" };
  let sending = false, afterSending = null;

  async function ask(url, options) {
    const response = await fetch(url, { headers: { "HX-Request": "true" }, signal: AbortSignal.timeout(PATIENCE_MS), ...options });
    return { status: response.status, page: new DOMParser().parseFromString(await response.text(), "text/html") };
  }

  // Returns the kind of trouble, if the scan must be sent again.
  async function post(item) {
    const waited = Math.max(0, Math.round((Date.now() - item.at) / 1000));
    const body = new URLSearchParams({ ...item.fields, waited, csrf_token: token.value });
    const { status, page } = await ask(item.url, { method: "POST", body });
    if (status === 400) { // someone has signed in again, which changes the token
      token.value = (await ask(location.href)).page.querySelector("[name=csrf_token]")?.value ?? "";
    }
    const answer = status === 404 ? discarded(item) : page.querySelector(".scan");
    if (!answer) return TROUBLES[status] ?? "offline";
    scans.prepend(answer);
    scans.children[SCANS_SHOWN]?.remove();
    if (answer.dataset.counted && item.url === form.action) counted.textContent = answer.dataset.counted;
    deskSounds.play(answer.dataset.sound ?? "refused");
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
      const kind = outbox.items[0].url && await post(outbox.items[0]).catch(() => "offline");
      if (kind && trouble.hidden) deskSounds.play("trouble");
      trouble.hidden = !kind;
      for (const part of trouble.querySelectorAll("[data-trouble]")) part.hidden = part.dataset.trouble !== kind;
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
    const fields = { key: outbox.newKey(), code, rack: rack?.value ?? "", shelf: shelf?.value ?? "" };
    outbox.items.push({ url: form.action, fields, at: Date.now() });
    if (!trouble.hidden) deskSounds.play("trouble");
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

  setInterval(() => {
    if (!outbox.items.length && !document.hidden) outbox.adopt({ loading: false });
    send();
  }, RETRY_MS);
  addEventListener("online", send);

  outbox.adopt({ loading: true });
  send();
})();
