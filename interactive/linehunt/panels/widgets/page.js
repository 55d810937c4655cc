// Marks a workbench whose kernel answers, holds its controls still, keeps errors in sight, and
// tells the kernel where each drag of a slider begins.

function render({ model, el }) {
  const errors = new MutationObserver(() => {
    const error = el.closest(".lh-bench:focus-within")?.querySelector(".lh-status .lh-error");
    error?.scrollIntoView({ block: "nearest" });
  });

  function reportSlider(event) {
    if (!event.repeat && event.target.closest(".widget-slider")) model.send({ type: "slider taken" });
  }

  // The notes above a slider come and go as it moves.
  function holdHeader(event) {
    const header = event.currentTarget.querySelector(".lh-news");
    header.style.height = `${header.offsetHeight}px`;
    const release = () => setTimeout(() => (header.style.height = ""));
    addEventListener("pointerup", release, { once: true });
  }

  function alive() {
    const bench = el.closest(".lh-bench");
    if (!bench) return;
    bench.classList.add("lh-live");
    const status = bench.querySelector(".lh-status");
    if (status) errors.observe(status, { childList: true, subtree: true });
    bench.addEventListener("pointerdown", holdHeader);
    bench.addEventListener("pointerdown", reportSlider, { capture: true });
    bench.addEventListener("keydown", reportSlider, { capture: true });
  }

  model.on("msg:custom", alive);
  model.send({ type: "shown" });
  return () => {
    errors.disconnect();
    model.off("msg:custom", alive);
  };
}

export default { render };
