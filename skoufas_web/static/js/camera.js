// A camera as a scanner, for each input with `data-camera`: the code goes into the input, and its form is sent.
// "many" keeps the camera on for the next code; "isbn" prefers the publisher's barcode to the library's label.
// Browsers allow a live camera only on HTTPS and on the server itself. Elsewhere a photo is taken.

const panel = document.getElementById("camera"), words = panel.dataset;
const [video, status, photo] = ["video", "[role=status]", "[type=file]"].map((part) => panel.querySelector(part));
const PAUSE_MS = 120, LIVE_PIXELS = 1280, PHOTO_PIXELS = 2400;
const OUT_OF_VIEW_FRAMES = 12; // a code counts again only after it has been away for so long
let box, button, worker, stream;

// `part` is the left, top, width and height of what is looked at.
async function codesIn(source, part, most) {
  const [, , width, height] = part;
  const scale = Math.min(1, most / Math.max(width, height));
  const canvas = Object.assign(document.createElement("canvas"), { width: width * scale, height: height * scale });
  const context = canvas.getContext("2d", { willReadFrequently: true });
  context.drawImage(source, ...part, 0, 0, canvas.width, canvas.height);
  const picture = context.getImageData(0, 0, canvas.width, canvas.height), { port1, port2 } = new MessageChannel();
  worker ??= new Worker(words.worker);
  const codes = await new Promise((resolve) => {
    port1.onmessage = ({ data }) => resolve(data);
    worker.onerror = () => resolve(null);
    worker.postMessage({ picture, decoder: words.decoder, wasm: words.wasm }, [port2, picture.data.buffer]);
  });
  if (codes) return codes;
  worker.terminate();
  worker = null;
  throw new Error("The decoder did not load");
}

// The viewfinder crops the picture, and a book outside it must not be lent unseen.
function inView() {
  const zoom = Math.max(video.clientWidth / video.videoWidth, video.clientHeight / video.videoHeight);
  const width = video.clientWidth / zoom, height = video.clientHeight / zoom;
  return [(video.videoWidth - width) / 2, (video.videoHeight - height) / 2, width, height];
}

function preferred(codes) {
  const wanted = codes.filter((code) => /^97[789]\d{10}$/.test(code) === (box.dataset.camera === "isbn"));
  return wanted.length ? wanted : codes;
}

function enter(code) {
  navigator.vibrate?.(60);
  if (box.dataset.camera !== "many") close();
  box.value = code;
  box.dispatchEvent(new Event("input", { bubbles: true }));
  box.form?.requestSubmit();
}

function tell(text) {
  if (status.textContent !== text) status.textContent = text;
}

// A code counts once two frames agree on it, and then not again while it, or another on the same book, stays in view.
async function watch(own) {
  const taken = new Map();
  let before;
  for (let frame = 0; stream === own; frame++) {
    const all = video.videoWidth && video.clientWidth ? await codesIn(video, inView(), LIVE_PIXELS) : [];
    if (stream !== own) return;
    for (const [code, seen] of taken) if (frame - seen > OUT_OF_VIEW_FRAMES) taken.delete(code);
    const codes = preferred(all), only = codes.length === 1 ? codes[0] : undefined;
    const counts = only && only === before && !taken.has(only);
    for (const code of all) if (counts || taken.has(code)) taken.set(code, frame);
    tell(codes.length > 1 ? words.several : words.aim);
    if (counts) enter(only);
    before = only;
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
  }
}

async function open() {
  panel.hidden = false;
  button.ariaExpanded = "true";
  box.inputMode = "none"; // a phone's keyboard would cover the picture
  tell(navigator.mediaDevices ? words.aim : words.denied);
  if (!navigator.mediaDevices) return photo.click();
  const wish = { video: { facingMode: "environment", width: { ideal: LIVE_PIXELS } } };
  const own = await navigator.mediaDevices.getUserMedia(wish).catch(() => null);
  if (!own) return tell(words.denied);
  stop();
  stream = video.srcObject = own;
  if (panel.hidden) return stop();
  video.hidden = false;
  if (innerWidth < innerHeight) (box.closest("section, article") ?? box).scrollIntoView(); // room for the answer
  await video.play().then(() => watch(own)).catch(() => {
    if (stream !== own) return;
    stop();
    tell(words.failed);
  });
}

function stop() {
  for (const track of stream?.getTracks() ?? []) track.stop();
  stream = video.srcObject = null;
  video.hidden = true;
}

function close() {
  stop();
  panel.hidden = true;
  button.ariaExpanded = "false";
  box.removeAttribute("inputmode");
}

photo.addEventListener("change", async (event) => {
  event.stopPropagation(); // it is not an upload
  const [file] = photo.files;
  if (!file) return;
  try {
    const picture = await createImageBitmap(file);
    const codes = preferred(await codesIn(picture, [0, 0, picture.width, picture.height], PHOTO_PIXELS));
    tell(codes.length > 1 ? words.several : codes.length ? "" : words.none);
    if (codes.length === 1) enter(codes[0]);
  } catch {
    tell(words.failed);
  }
  photo.value = "";
});
panel.querySelector("[data-photo]").addEventListener("click", () => photo.click());
document.addEventListener("visibilitychange", () => document.hidden && stream && close());

for (const input of document.querySelectorAll("input[data-camera]")) {
  const own = Object.assign(document.createElement("button"), { type: "button", className: "secondary outline", textContent: words.label, ariaExpanded: "false" });
  own.toggleAttribute("data-camera-button");
  own.addEventListener("click", () => {
    const wasOpen = !panel.hidden;
    if (wasOpen) close();
    if (wasOpen && box === input) return;
    [box, button] = [input, own];
    open();
  });
  (input.closest("label") ?? input).after(own);
}
