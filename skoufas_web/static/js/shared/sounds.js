// Each outcome of a scan has its own sound, so that a clerk can work without looking up.

const TUNES = {
  opened: [523, 659], lent: [880], returned: [587], held: [659, 880, 1175], noted: [392],
  confirm: [587, 784, 587], choose: [784, 587, 784], refused: [196, 147],
  alert: [988, 0, 988], closed: [440, 330], trouble: [220, 0, 220, 0, 220],
};
const BEAT = 0.11;
const toggle = document.getElementById("sound");
let audio;

toggle.checked = localStorage.getItem("skoufas.silent") !== "yes";
toggle.addEventListener("change", () => localStorage.setItem("skoufas.silent", toggle.checked ? "no" : "yes"));

export function play(...names) {
  if (!toggle.checked || navigator.userActivation?.hasBeenActive === false) return;
  audio ??= new AudioContext();
  const harsh = names.includes("refused") || names.includes("trouble");
  names.flatMap((name) => [...TUNES[name], 0]).forEach((frequency, index) => {
    if (!frequency) return;
    const start = audio.currentTime + index * BEAT;
    const tone = new OscillatorNode(audio, { frequency, type: harsh ? "sawtooth" : "triangle" });
    const volume = new GainNode(audio);
    volume.gain.setValueAtTime(0.25, start);
    volume.gain.exponentialRampToValueAtTime(0.01, start + 1.6 * BEAT);
    tone.connect(volume).connect(audio.destination);
    tone.start(start);
    tone.stop(start + 1.6 * BEAT);
  });
}
