// Shows the pictures that the kernel draws, and tells it the plot's size and what the mouse does.

const NOTCHES_MS = 60; // the wheel's turns in this time are sent as one

function render({ model, el }) {
  const [canvas, box, tip] = ["canvas", "div", "div"].map((tag) => document.createElement(tag));
  box.className = "lh-rubberband";
  tip.className = "lh-tip mathjax_ignore tex2jax_ignore";
  box.hidden = tip.hidden = true;
  el.append(canvas, box, tip);
  el.dataset.jpSuppressContextMenu = "";
  let [pictures, notches, press, pointer, asked] = [0, 0, null, null, null];

  // As shares of the plot, from its top left corner.
  const at = (event) => {
    const { left, top, width, height } = el.getBoundingClientRect();
    return [(event.clientX - left) / width, (event.clientY - top) / height];
  };
  const percent = (share) => `${100 * share}%`;
  const ask = () => model.send({ type: "hover", at: (asked = pointer) });

  async function received(message, buffers) {
    if (message.type === "picture") {
      const number = ++pictures;
      const picture = await createImageBitmap(new Blob(buffers));
      if (number < pictures) return;
      [canvas.width, canvas.height] = [picture.width, picture.height];
      canvas.getContext("2d").drawImage(picture, 0, 0);
    } else if (asked) {
      const [x, y] = asked;
      tip.textContent = message.text;
      tip.hidden = !(message.text && pointer);
      Object.assign(tip.style, { left: percent(x), top: percent(y) });
      tip.style.translate = x > 0.5 ? "calc(-100% - 12px) 12px" : "12px 12px";
      // One question at a time, so that a busy kernel is not left with a queue of them.
      if (pointer && pointer !== asked) ask();
      else asked = null;
    }
  }

  el.onpointerdown = (event) => {
    press = at(event);
    el.setPointerCapture(event.pointerId);
    el.classList.add("lh-armed");
  };
  el.onpointermove = (event) => {
    pointer = at(event);
    if (!asked) ask();
    box.hidden = !(press && event.buttons === 1);
    if (box.hidden) return;
    const [left, top] = [0, 1].map((i) => percent(Math.min(press[i], pointer[i])));
    const [width, height] = [0, 1].map((i) => percent(Math.abs(press[i] - pointer[i])));
    Object.assign(box.style, { left, top, width, height });
  };
  el.onpointerup = (event) => {
    if (press) model.send({ type: "drag", at: press, to: at(event), button: event.button + 1 });
    press = null;
    box.hidden = true;
  };
  el.onpointerleave = () => {
    pointer = asked = null;
    tip.hidden = true;
    el.classList.remove("lh-armed");
  };
  el.oncontextmenu = (event) => event.preventDefault();
  el.onwheel = (event) => {
    if (!el.matches(".lh-armed.lh-zooms")) return; // the page scrolls
    event.preventDefault();
    const send = () => {
      if (notches) model.send({ type: "wheel", at: at(event), step: notches });
      notches = 0;
    };
    if (!notches) setTimeout(send, NOTCHES_MS);
    notches -= event.deltaMode ? Math.sign(event.deltaY) : event.deltaY / 100;
  };

  const observer = new ResizeObserver(() => {
    const size = [el.clientWidth, el.clientHeight].map((n) => Math.round(n * devicePixelRatio));
    if (size[0] && (size[0] !== canvas.width || size[1] !== canvas.height))
      model.send({ type: "size", size, ratio: devicePixelRatio });
  });
  observer.observe(el);
  model.on("msg:custom", received);
  return () => {
    observer.disconnect();
    model.off("msg:custom", received);
  };
}

export default { render };
