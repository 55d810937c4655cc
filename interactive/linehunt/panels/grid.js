// The table of lines, in DataTables. A row has `cells` of text, and the `keys` of its lines.

const ROW = 22; // pixels, as in style.css

// The kernel sends the library once for each page, so that nothing comes from the network.
function library(model) {
  return new Promise((resolve) => {
    if (window.linehuntDataTables) return resolve(window.linehuntDataTables);
    model.on("msg:custom", (_, buffers) => {
      const url = URL.createObjectURL(new Blob(buffers, { type: "text/javascript" }));
      resolve((window.linehuntDataTables ??= import(url)));
    });
    model.send({ type: "library" });
  });
}

function start(DataTable, model, el) {
  const text = DataTable.render.text().display;
  const columns = model.get("columns").map(({ title, numeric, room, rank }, i) => ({
    title,
    room,
    rank,
    data: (row) => row.cells[i],
    type: numeric ? "num" : "string",
    className: numeric ? "lh-number" : "",
    orderSequence: ["asc", "desc"],
    createdCell: (td, cell) => (td.title = numeric ? "" : cell),
    render: (cell, use) =>
      use === "display" ? text(cell) : use === "sort" && numeric ? number(cell) : cell,
  }));
  const number = (cell) => (isNaN(parseFloat(cell)) ? -Infinity : parseFloat(cell));
  const table = new DataTable(el.appendChild(document.createElement("table")), {
    columns,
    layout: { topStart: "search", topEnd: "info", bottomStart: null, bottomEnd: null },
    language: {
      search: "",
      searchPlaceholder: "Search",
      info: "_TOTAL_ rows",
      infoEmpty: "0 rows",
      infoFiltered: "of _MAX_",
      emptyTable: "No lines",
    },
    autoWidth: false,
    scrollY: `clamp(${17 * ROW}px, 25vw, ${21 * ROW}px)`,
    scroller: { rowHeight: ROW, displayBuffer: 4 },
    select: { style: "os", info: false },
    createdRow: (tr, row) => tr.classList.add(`lh-${row.kind}`),
  });
  const body = el.querySelector(".dt-scroll-body");
  const listed = () => table.rows({ search: "applied" }).data().toArray();
  const position = () => listed().findIndex((row) => row.keys.includes(model.get("selected")[0]));

  function select() {
    const keys = new Set(model.get("selected"));
    table.rows().deselect();
    table.rows((_, row) => row.keys.some((key) => keys.has(key))).select();
    const top = position() * ROW;
    if (top >= 0 && (top < body.scrollTop || top + ROW > body.scrollTop + body.clientHeight))
      body.scrollTop = top - ROW * Math.floor(body.clientHeight / 2 / ROW);
  }
  // Show the columns that hold something, as far as there is room.
  function fit() {
    const rows = model.get("rows");
    let left = body.clientWidth || Infinity;
    for (const i of [...columns.keys()].sort((a, b) => columns[a].rank - columns[b].rank)) {
      const filled = rows.filter((row) => row.cells[i]).length;
      const wordy = i === columns.length - 1 && filled > rows.length / 10; // labels, not a comb or two
      const shown = filled > 0 && (left -= columns[i].room * (wordy ? 2 : 1)) >= 0;
      if (table.column(i).visible() !== shown) table.column(i).visible(shown, false);
    }
    table.columns.adjust();
    for (const col of el.querySelectorAll("col")) {
      const { room, type } = columns[col.dataset.dtColumn];
      if (col.nextSibling || type === "num") col.style.setProperty("--lh-room", `${room}px`);
    }
  }
  function fill() {
    table.clear().rows.add(model.get("rows")).draw(false);
    fit();
    select();
  }
  const sort = () => table.order(model.get("order")).draw();
  const choose = (rows) => model.send({ type: "chosen", keys: rows.flatMap((row) => row.keys) });

  el.addEventListener("click", ({ target }) => {
    const clicked = target.closest("tbody tr") && table.row(target.closest("tr"));
    if (!clicked?.any()) return;
    const rows = table.rows({ selected: true }).data().toArray();
    if (rows.length) choose(clicked.selected() ? [clicked.data(), ...rows] : rows);
    else select();
  });
  body.tabIndex = 0;
  body.dataset.lmSuppressShortcuts = "true";
  body.onkeydown = (event) => {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    const from = position();
    const rows = listed().filter((row, i) => row.keys.length && (i - from) * step > 0);
    if (rows.length) choose([rows.at(step > 0 ? 0 : -1)]);
  };
  model.on("change:rows", fill);
  model.on("change:selected", select);
  model.on("change:order", sort);
  sort();
  fill();
  // A hidden tab has no size, and forgets how far it was scrolled.
  const observer = new ResizeObserver(() => {
    if (!el.clientWidth) return;
    fit();
    table.scroller.measure(false);
    select();
  });
  observer.observe(el);
  return () => (observer.disconnect(), table.destroy());
}

function render({ model, el }) {
  const started = library(model).then(({ jQuery }) => start(jQuery.fn.dataTable, model, el));
  return () => started.then((stop) => stop());
}

export default { render };
