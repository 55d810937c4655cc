// Buttons for what only the browser can do: copy a text, upload a file, download one.

const CHUNK = 2 ** 21; // bytes; a server refuses messages of more than ten megabytes

const actions = {
  async copy(model, button) {
    await navigator.clipboard.writeText(model.get("text"));
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = model.get("label")), 1500);
  },
  upload(model, button, ask) {
    const input = Object.assign(document.createElement("input"), { type: "file" });
    input.onchange = async () => {
      const [file] = input.files;
      for (let at = 0, wanted = true; wanted; at += CHUNK) {
        const chunk = await file.slice(at, at + CHUNK).arrayBuffer();
        [{ wanted }] = await ask({ name: file.name, size: file.size, at }, [chunk]);
      }
    };
    input.click();
  },
  async download(model, button, ask) {
    const [{ name }, buffers] = await ask({});
    const href = URL.createObjectURL(new Blob(buffers));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  },
};

function render({ model, el }) {
  const button = el.appendChild(document.createElement("button"));
  button.className = "jupyter-widgets jupyter-button";
  button.textContent = model.get("label");
  let answered = null;
  const received = (...reply) => (answered = answered?.(reply));
  const ask = (message, buffers) =>
    new Promise((resolve) => {
      answered = resolve;
      model.send(message, undefined, buffers);
    });
  button.onclick = () => actions[model.get("action")](model, button, ask);
  model.on("msg:custom", received);
  return () => model.off("msg:custom", received);
}

export default { render };
