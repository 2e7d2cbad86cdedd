// The explorer's state and controls. Its data is made by explorer.py.
const MOST_CURVES = 14;
const part = (name) => document.getElementById(`explorer-${name}`);
const data = JSON.parse(part("data").textContent);
const byName = (items) => new Map(items.map((item) => [item.name, item]));
const [axes, variables, statuses] = [data.axes, data.variables, data.statuses].map(byName);
for (const axis of data.axes) axis.values = axis.values && axis.values.map(Number);
// The position along every axis. Those along the two that are drawn are the cursor.
const held = new Map(data.axes.map((axis) => [axis.name, 0]));
let view, rows;

function valueAt(item, index) {
  if (!item.values) {
    const { buffer } = Uint8Array.from(atob(item.data), (character) => character.charCodeAt(0));
    item.values = new { "<f8": Float64Array, "<f4": Float32Array, i1: Int8Array }[item.type](buffer);
  }
  return item.values[item.dims.reduce((place, dim) => place * axes.get(dim).labels.length + index.get(dim), 0)];
}

function pointAt(index) {
  const status = statuses.get(view.variable.status);
  return { index, value: valueAt(view.variable, index), status: status ? status.meanings[valueAt(status, index)] : "" };
}

function offer(select, names, chosen) {
  select.replaceChildren(...names.map((name) => new Option(name || "none", name)));
  select.value = names.includes(chosen) ? chosen : names[0];
}

// Fits the lists and the sliders to the chosen output.
function choose(isNewOutput) {
  const variable = variables.get(part("output").value);
  const dims = variable.dims.filter((dim) => axes.get(dim).labels.length > 1);
  const length = (dim) => (axes.get(dim).values ? axes.get(dim).labels.length : 0);
  offer(part("x"), [...(dims.length ? dims : variable.dims)].sort((a, b) => length(b) - length(a)), part("x").value);
  const others = dims.filter((dim) => dim !== part("x").value);
  part("kind").options[1].disabled = !others.length;
  const isMap = (part("kind").value = others.length ? part("kind").value : "curves") === "map";
  const wanted = isNewOutput && !others.includes(part("second").value) ? undefined : part("second").value;
  offer(part("second"), [...[...others].sort((a, b) => (isMap ? -1 : 1) * (length(a) - length(b))), ...(isMap ? [] : [""])], wanted);
  part("second-name").textContent = isMap ? "y axis" : "a curve for each";
  view = { variable, isMap, x: axes.get(part("x").value), second: axes.get(part("second").value) };
  part("sliders").replaceChildren(...others.filter((dim) => dim !== view.second?.name).map((dim) => slider(axes.get(dim))));
  part("governing").textContent = variable.hasWorst ? "Go to the governing case" : "Go to the extreme case";
  draw();
}

function slider(axis) {
  const label = document.createElement("label"), words = label.appendChild(document.createElement("span"));
  const input = Object.assign(document.createElement("input"), { type: "range", name: axis.name, max: axis.labels.length - 1 });
  const show = () => {
    words.textContent = `${axis.name} = ${axis.labels[held.get(axis.name)]}`;
    input.setAttribute("aria-valuetext", axis.labels[held.get(axis.name)]);
  };
  input.value = held.get(axis.name);
  input.addEventListener("input", () => { held.set(axis.name, Number(input.value)); show(); draw(); });
  show();
  label.append(input);
  return label;
}

function slice(positions) {
  const { x, second } = view;
  return positions.map((j) => x.labels.map((_, k) => pointAt(new Map([...held, [x.name, k], ...(second ? [[second.name, j]] : [])]))));
}

const allRows = () => (view.second ? view.second.labels.map((_, j) => j) : [0]);

function draw() {
  const svg = part("plot"), width = svg.parentNode.clientWidth, height = Math.min(Math.max(0.6 * width, 300), 460);
  const every = view.isMap ? 1 : Math.ceil(allRows().length / MOST_CURVES);
  const drawn = allRows().filter((j) => j % every === 0 || j === held.get(view.second.name));
  rows = slice(drawn);
  svg.replaceChildren();
  part("legend").replaceChildren();
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  const box = { left: MARGIN.left, right: width - MARGIN.right, top: MARGIN.top, bottom: height - MARGIN.bottom };
  (view.isMap ? drawMap : drawCurves)(svg, part("legend"), box, view, rows);
  shape(svg, "circle", { id: "explorer-cursor", r: 7, fill: "none", stroke: "#d00", "stroke-width": 2.5 });
  const isHeld = (axis) => axis !== view.x && axis !== view.second;
  const theories = view.variable.dims.map((dim) => axes.get(dim)).filter((axis) => axis.name.endsWith("_theory"));
  const isHidden = (name) => theories.some((axis) => isHeld(axis) && axis.labels.includes(name) && axis.labels[held.get(axis.name)] !== name);
  const notes = view.variable.unsafe.filter(([name]) => !isHidden(name)).map(([name, why]) => `Unsafe: ${name} (${why}).`);
  if (every > 1) notes.push(`${drawn.length} of the ${allRows().length} curves are drawn. The CSV has all.`);
  part("remarks").textContent = notes.join(" ");
  tell();
}

function tell() {
  const { variable } = view, point = pointAt(held);
  const drawn = rows.flat().find((own) => [view.x, view.second].every((axis) => !axis || own.index.get(axis.name) === held.get(axis.name)));
  const place = variable.dims.map((dim) => `${dim} = ${axes.get(dim).labels[held.get(dim)]}`).join(", ");
  const status = ["", "ok", "found"].includes(point.status) ? "" : ` (${point.status})`;
  const unit = Number.isNaN(point.value) || !variable.unit ? "" : ` ${variable.unit}`;
  part("readout").textContent = `${variable.name} = ${digits(point.value)}${unit}${status} at ${place}`;
  part("cursor").setAttribute("transform", `translate(${drawn.pixel})`);
}

function hover(event) {
  const corner = part("plot").getBoundingClientRect(), [x, y] = [event.clientX - corner.left, event.clientY - corner.top];
  // On curves, the nearest x counts for more than the nearest line.
  const away = (point) => Math.hypot((view.isMap ? 1 : 20) * (point.pixel[0] - x), point.pixel[1] - y);
  const nearest = rows.flat().reduce((best, point) => (away(point) < away(best) ? point : best));
  for (const axis of [view.x, view.second]) if (axis) held.set(axis.name, nearest.index.get(axis.name));
  tell();
}

function press(event) {
  const [axis, step] = { ArrowLeft: [view.x, -1], ArrowRight: [view.x, 1], Home: [view.x, -Infinity], End: [view.x, Infinity],
    ArrowDown: [view.second, -1], ArrowUp: [view.second, 1] }[event.key] ?? [];
  if (!axis) return;
  event.preventDefault();
  held.set(axis.name, Math.min(Math.max(held.get(axis.name) + step, 0), axis.labels.length - 1));
  draw();
}

function goToGoverning(isNewOutput) {
  for (const [dim, position] of variables.get(part("output").value).governing) held.set(dim, position);
  choose(isNewOutput);
}

function save() {
  // A spreadsheet would run text that starts like a formula, also after a separator of its own.
  const text = (words) => `"${words.replace(/(^|[;\t\n\r])(?=['"]*\s*[=+\-@＝＋－＠])/g, "$1'").replaceAll('"', '""')}"`;
  const number = (value) => (Number.isNaN(value) ? "" : Number.isFinite(value) ? String(value) : value > 0 ? "inf" : text("-inf"));
  const { variable } = view, own = variable.dims.map((dim) => axes.get(dim));
  const headers = [...own, variable].map((item) => item.name + (item.unit ? ` [${item.unit}]` : ""));
  const lines = slice(allRows()).flat().map(({ index, value, status }) => [
    ...own.map((axis) => (axis.values ? number(axis.values[index.get(axis.name)]) : text(axis.labels[index.get(axis.name)]))),
    number(variable.type === "<f4" ? Number(value.toPrecision(7)) : value),
    ...(variable.status ? [status] : []),
  ]);
  const table = [[...headers, ...(variable.status ? [variable.status] : [])].map(text), ...lines].map((cells) => `${cells.join(",")}\r\n`);
  const href = URL.createObjectURL(new Blob(["\ufeff", ...table], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: `${variable.name}.csv` }).click();
}

for (const element of document.querySelectorAll("[data-needs-script]")) element.hidden = false;
part("output").replaceChildren(...data.variables.map((item) => new Option(item.meaning === item.name ? item.name : `${item.name}: ${item.meaning}`, item.name)));
part("output").addEventListener("change", () => choose(true));
for (const name of ["x", "kind", "second"]) part(name).addEventListener("change", () => choose(false));
part("governing").addEventListener("click", () => goToGoverning(false));
part("save").addEventListener("click", save);
for (const name of ["pointermove", "pointerdown"]) part("plot").addEventListener(name, hover);
part("plot").addEventListener("keydown", press);
addEventListener("resize", draw);
goToGoverning(true);
