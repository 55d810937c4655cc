// What the workbench needs of the page: to know that it is alive, to copy, and to download.

function render({ model, el }) {
  function received(message, buffers) {
    const bench = el.closest(".lh-bench");
    if (message.type === "download") {
      if (!model.asked) return; // of several views, only the one that was clicked
      model.asked = false;
      const href = URL.createObjectURL(new Blob(buffers));
      Object.assign(document.createElement("a"), { href, download: message.name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    } else if (bench) {
      bench.classList.add("lh-live");
    }
  }
  model.on("msg:custom", received);
  model.send({ type: "hello" });
  return () => model.off("msg:custom", received);
}

export default { render };
