// The table of lines, in DataTables. A row has `cells` of text, and the `keys` of its lines.
// `priorities` lists claims for room in order of importance: a column, and the pixels that it needs.

const ROW = 22; // pixels, as in style.css
const DIGIT = 7.7; // pixels, in the widest of the usual fonts
const HOLD_MS = 500; // after a choice, answers to the ones before it must not move the selection

// A per cent sign is nearly two digits wide.
const digitsWide = (cell) => (cell.endsWith("%") ? cell.length + 1 : cell.length);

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
  const columns = model.get("columns").map(({ title, numeric }, i) => ({
    title,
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
    select: { style: "api", info: false },
    createdRow: (tr, row) => tr.classList.add(`lh-${row.kind}`),
  });
  const body = el.querySelector(".dt-scroll-body");
  const listed = () => table.rows({ search: "applied" }).data().toArray();
  const position = () => listed().findIndex((row) => row.keys.includes(selected[0]));
  let selected = model.get("selected");
  let heldUntil = 0;
  let timer = null;
  model.get("columns").forEach(({ meaning }, i) => (table.column(i).header().title = meaning));

  // Scrolls to the leading line, unless some selected row is in sight.
  function select() {
    const keys = new Set(selected);
    table.rows().deselect();
    table.rows((_, row) => row.keys.some((key) => keys.has(key))).select();
    const [top, first] = [position() * ROW, Math.ceil(body.scrollTop / ROW)];
    const inSight = listed().slice(first, (body.scrollTop + body.clientHeight) / ROW);
    if (top >= 0 && !inSight.some((row) => row.keys.some((key) => keys.has(key))))
      body.scrollTop = top - ROW * Math.floor(body.clientHeight / 2 / ROW);
  }
  // Show the columns that hold something, as far as there is room. The last takes what is left.
  function fit() {
    const rows = model.get("rows");
    const widths = new Map();
    let left = body.clientWidth || Infinity;
    for (const [i, room] of model.get("priorities")) {
      const longest = rows.reduce((most, row) => Math.max(most, digitsWide(row.cells[i])), 0);
      if (longest === 0) continue;
      const need = columns[i].type === "num" ? Math.max(room, DIGIT * (longest + 1.5)) : room;
      left -= need - (widths.get(i) ?? 0);
      if (left < 0) break;
      widths.set(i, need);
    }
    for (const i of columns.keys())
      if (table.column(i).visible() !== widths.has(i)) table.column(i).visible(widths.has(i), false);
    widths.delete(columns.length - 1);
    table.columns.adjust();
    for (const col of el.querySelectorAll("col")) {
      const width = widths.get(Number(col.dataset.dtColumn));
      col.style.setProperty("--lh-room", width ? `${width}px` : "auto");
    }
  }
  function fill() {
    table.clear().rows.add(model.get("rows")).draw(false);
    fit();
    select();
  }
  const sort = () => table.order(model.get("order")).draw();
  function choose(keys) {
    if (!keys.length) return;
    clearTimeout(timer);
    [selected, heldUntil] = [keys, Date.now() + HOLD_MS];
    select();
    model.send({ type: "chosen", keys });
  }
  function follow() {
    clearTimeout(timer);
    const wait = Math.max(heldUntil - Date.now(), 0);
    timer = setTimeout(() => ((selected = model.get("selected")), select()), wait);
  }

  el.addEventListener("click", ({ target, shiftKey, ctrlKey, metaKey }) => {
    const row = target.closest("tbody tr") && table.row(target.closest("tr")).data();
    if (!row) return;
    const [rows, from] = [listed(), position()];
    if (shiftKey && from >= 0) {
      const to = rows.indexOf(row);
      const between = rows.slice(Math.min(from, to), Math.max(from, to) + 1);
      choose([selected[0], ...between.flatMap(({ keys }) => keys)]);
    } else if (ctrlKey || metaKey) {
      const others = selected.filter((key) => !row.keys.includes(key));
      choose(others.length < selected.length ? others : [...row.keys, ...others]);
    } else choose(row.keys);
  });
  body.tabIndex = 0;
  body.dataset.lmSuppressShortcuts = "true";
  body.onkeydown = (event) => {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    const from = position();
    const rows = listed().filter((row, i) => row.keys.length && (i - from) * step > 0);
    if (rows.length) choose(rows.at(step > 0 ? 0 : -1).keys);
  };
  model.on("change:rows", fill);
  model.on("change:priorities", fit);
  model.on("change:selected", follow);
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
  return () => (observer.disconnect(), clearTimeout(timer), table.destroy());
}

function render({ model, el }) {
  const started = library(model).then(({ jQuery }) => start(jQuery.fn.dataTable, model, el));
  return () => started.then((stop) => stop());
}

export default { render };
