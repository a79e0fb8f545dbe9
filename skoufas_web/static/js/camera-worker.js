// Finds the barcodes in a picture. It is a worker so that the page stays quick, and needs no leave to run WebAssembly.

const FORMATS = ["EAN13", "EAN8", "UPCA", "Code128", "Code39", "Code93", "Codabar", "ITF", "QRCode", "DataMatrix"];

self.onmessage = async ({ data: { picture, decoder, wasm }, ports: [reply] }) => {
  try {
    if (!self.ZXingWASM) {
      self.importScripts(decoder);
      self.ZXingWASM.prepareZXingModule({ overrides: { locateFile: () => wasm } }); // or it would ask another site
    }
    const found = await self.ZXingWASM.readBarcodes(picture, { formats: FORMATS, maxNumberOfSymbols: 4 });
    reply.postMessage([...new Set(found.map((one) => one.text))]);
  } catch {
    reply.postMessage(null);
  }
};
