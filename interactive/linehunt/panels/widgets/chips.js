// A row of small buttons. The kernel is told the text of the one that is pressed.

function render({ model, el }) {
  function fill() {
    const buttons = model.get("chips").map(({ text, tip, style }) => {
      const button = document.createElement("button");
      Object.assign(button, { textContent: text, title: tip, className: `lh-chip ${style}` });
      button.onclick = () => model.send({ text });
      return button;
    });
    el.replaceChildren(...buttons);
  }
  fill();
  model.on("change:chips", fill);
  return () => model.off("change:chips", fill);
}

export default { render };
