"use strict";

const byId = (id) => document.getElementById(id);
const hub = JSON.parse(byId("facts").textContent);
const { period } = hub;
const stage = byId("picture");
const copies = new Map(Object.entries(hub.copies));
const behind = new Map(Object.entries(hub.behind));
hub.picture = stage.innerHTML;

// The picture that is shown: the whole hub, or one copy of a group.
let vertices, edges, schedule, svg, vertexShapes, edgeShapes, view, whole;

function show(facts) {
  ({ vertices, edges, schedule } = facts);
  stage.innerHTML = facts.picture;
  svg = stage.querySelector("svg");
  vertexShapes = [...svg.querySelectorAll("[data-vertex]")];
  edgeShapes = [...svg.querySelectorAll("[data-edge]")];
  view = svg.viewBox.baseVal;
  whole = { x: view.x, y: view.y, width: view.width, height: view.height };
  byId("back").hidden = facts === hub;
  focusOn(pinned = null);
  if (schedule) showPeriod();
}

byId("back").onclick = () => show(hub);

// Pan and zoom

const pointAt = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
let grip = null;
let dragged = false;

function zoom(factor, about = { x: view.x + view.width / 2, y: view.y + view.height / 2 }) {
  const ratio = Math.min(Math.max(view.width / factor, whole.width / 40), whole.width * 3) / view.width;
  view.x = about.x - (about.x - view.x) * ratio;
  view.y = about.y - (about.y - view.y) * ratio;
  view.width *= ratio;
  view.height *= ratio;
}

byId("zoom-in").onclick = () => zoom(1.4);
byId("zoom-out").onclick = () => zoom(1 / 1.4);
byId("fit").onclick = () => Object.assign(view, whole);
stage.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), pointAt(event));
}, { passive: false });
stage.addEventListener("pointerdown", (event) => {
  grip = { point: pointAt(event), x: event.clientX, y: event.clientY };
  dragged = false;
});
addEventListener("pointermove", (event) => {
  if (!grip) return;
  dragged ||= Math.hypot(event.clientX - grip.x, event.clientY - grip.y) > 4;
  if (!dragged) return;
  const point = pointAt(event);
  view.x += grip.point.x - point.x;
  view.y += grip.point.y - point.y;
});
for (const ending of ["pointerup", "pointercancel"]) addEventListener(ending, () => { grip = null; });

// Details and neighbours

let pinned = null;
const shapeAt = (event) => event.target.closest("[data-vertex], [data-edge]");

function line(tag, words) {
  return Object.assign(document.createElement(tag), { textContent: words });
}

function edgeLines(edge, heading) {
  const name = `${vertices[edge.source].name} → ${vertices[edge.target].name}`;
  return [line(heading, name), line("p", [edge.flow, edge.rating].filter(Boolean).join(" · "))];
}

function copyLines(name) {
  const all = behind.get(name) ?? [];
  const buttons = all.filter((copy) => copies.has(copy)).map((copy) =>
    Object.assign(line("button", copy), { onclick: () => show(copies.get(copy)) }));
  const some = buttons.length < all.length ? ` of these ${buttons.length}` : "";
  return buttons.length ? [line("h3", `Open a copy${some}`), ...buttons] : [];
}

function focusOn(shape) {
  let near = edges;
  let lines = [line("p", "Point at anything for its details, and click to keep them. Drag to pan; scroll to zoom.")];
  if (copies.size && byId("back").hidden) lines.push(line("p", "Click a name with × to open one of its copies."));
  const vertex = Number(shape?.dataset.vertex);
  if (shape?.dataset.edge) {
    near = [edges[shape.dataset.edge]];
    lines = edgeLines(near[0], "h2");
  } else if (shape) {
    near = edges.filter((edge) => edge.source === vertex || edge.target === vertex);
    lines = [
      line("h2", vertices[vertex].name),
      ...vertices[vertex].notes.map((note) => line("p", note)),
      ...near.flatMap((edge) => edgeLines(edge, "h3")),
      ...copyLines(vertices[vertex].name),
    ];
  }
  const ends = new Set([vertex, ...near.flatMap((edge) => [edge.source, edge.target])]);
  for (const own of vertexShapes) own.classList.toggle("dimmed", !!shape && !ends.has(Number(own.dataset.vertex)));
  for (const own of edgeShapes) own.classList.toggle("dimmed", !near.includes(edges[own.dataset.edge]));
  byId("details").replaceChildren(...lines);
}

stage.addEventListener("pointerover", (event) => focusOn(pinned ?? shapeAt(event)));
stage.addEventListener("pointerleave", () => focusOn(pinned));
stage.addEventListener("click", (event) => {
  if (dragged) return;
  pinned = shapeAt(event) === pinned ? null : shapeAt(event);
  focusOn(pinned);
});
addEventListener("keydown", (event) => {
  if (event.key === "Escape") focusOn(pinned = null);
});

// The step

function figure(amount) {
  return amount.toLocaleString("en-US", amount >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });
}

function drawEdge(shape, width, label, isIdle) {
  const stroke = shape.querySelector("path");
  const growth = (width - stroke.getAttribute("stroke-width")) / 2;
  stroke.setAttribute("stroke-width", width);
  shape.querySelector("polygon").setAttribute("transform", `scale(1 ${width / 2 + 3.5})`);
  shape.setAttribute("opacity", isIdle ? period.idleOpacity : 1);
  shape.querySelector(".flow").textContent = label;
  for (const words of shape.querySelectorAll("text")) {
    words.setAttribute("y", Number(words.getAttribute("y")) + (words.matches(".flow") ? -growth : growth));
  }
}

function showPeriod() {
  const step = byId("whole").checked ? null : Number(byId("step").value);
  const amounts = step === null ? schedule.energies : schedule.powers.map((powers) => powers[step]);
  const full = step === null ? Math.max(...amounts) : schedule.peak;
  const unit = step === null ? period.units.energy : period.units.power;
  const [thinnest, widest] = period.widths;
  for (const shape of edgeShapes) {
    const number = shape.dataset.edge;
    const amount = amounts[number] > period.idleShare * full ? amounts[number] : 0;
    edges[number].flow = `${figure(amount)} ${unit}`;
    drawEdge(shape, Math.max(thinnest, (widest * amount) / (full || 1)), edges[number].flow, amount === 0);
  }
  const caption = step === null ? period.horizon : `Power in step ${step}, ${period.times[step]}`;
  byId("period").textContent = svg.querySelector(".caption").textContent = caption;
  svg.querySelector(".scale").textContent = `${figure(full)} ${unit}`;
  focusOn(pinned);
}

if (period) {
  byId("time").hidden = false;
  byId("step").max = period.times.length - 1;
  byId("step").value = period.step ?? 0;
  byId("whole").checked = period.step === null;
  byId("whole").onchange = showPeriod;
  byId("step").oninput = () => {
    byId("whole").checked = false;
    showPeriod();
  };
}
show(hub);
