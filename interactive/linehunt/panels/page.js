// Marks a workbench whose kernel answers, and holds its controls still under the hand.

function render({ model, el }) {
  function alive() {
    const bench = el.closest(".lh-bench");
    if (!bench) return;
    bench.classList.add("lh-live");
    // The notes above a slider come and go as it moves.
    bench.onpointerdown = () => {
      const news = bench.querySelector(".lh-news");
      news.style.height = `${news.offsetHeight}px`;
      addEventListener("pointerup", () => setTimeout(() => (news.style.height = "")), { once: true });
    };
  }
  model.on("msg:custom", alive);
  model.send({});
  return () => model.off("msg:custom", alive);
}

export default { render };
