// Marks a workbench whose kernel answers, holds its controls still, and keeps errors in sight.

function render({ model, el }) {
  const errors = new MutationObserver(() =>
    el.closest(".lh-bench:focus-within")?.querySelector(".lh-error")?.scrollIntoView({ block: "nearest" }),
  );
  function alive() {
    const bench = el.closest(".lh-bench");
    if (!bench) return;
    bench.classList.add("lh-live");
    const status = bench.querySelector(".lh-status");
    if (status) errors.observe(status, { childList: true, subtree: true });
    // The notes above a slider come and go as it moves.
    bench.onpointerdown = () => {
      const news = bench.querySelector(".lh-news");
      news.style.height = `${news.offsetHeight}px`;
      addEventListener("pointerup", () => setTimeout(() => (news.style.height = "")), { once: true });
    };
  }
  model.on("msg:custom", alive);
  model.send({});
  return () => (errors.disconnect(), model.off("msg:custom", alive));
}

export default { render };
