'use strict';

const byId = (id) => document.getElementById(id);
const run = JSON.parse(byId('data').textContent);
const map = byId('map');
const slider = byId('time');
const MARKS = {
  anchor: 'm0,-7l6,11h-12z',
  guess: 'm-9,0h18m-9,-9v18',
  truth: 'm-3,0a3,3 0 1 0 6,0a3,3 0 1 0 -6,0',
};

// The middle of the map, in metres, and metres to a pixel. `fit` gives points to keep in view.
const view = { x: 0, y: 0, step: 1, fit: regionPoints };

function moment() {
  return run.moments[slider.value];
}

function regionPoints() {
  return moment().rings.length ? moment().rings.flat() : allPoints();
}

function allPoints() {
  return [...run.tracks.flatMap(([, track]) => track), ...moment().rings.flat()];
}

function fitView(points) {
  if (!points.length) return;
  const [[left, right], [bottom, top]] = [0, 1].map((axis) =>
    [Math.min, Math.max].map((pick) => points.reduce((a, p) => pick(a, p[axis]), points[0][axis])));
  view.x = (left + right) / 2;
  view.y = (bottom + top) / 2;
  const steps = [(right - left) / map.clientWidth, (top - bottom) / map.clientHeight];
  view.step = 1.4 * Math.max(...steps, 1e-4);
}

function toPixels([x, y]) {
  return [
    map.clientWidth / 2 + (x - view.x) / view.step,
    map.clientHeight / 2 - (y - view.y) / view.step,
  ];
}

function add(tag, attributes) {
  const element = map.appendChild(document.createElementNS(map.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

function drawLines(kind, lines) {
  const paths = lines.filter((line) => line.length > 1).map((line) => line.map(toPixels).join('L'));
  if (paths.length) add('path', { class: kind, d: `M${paths.join('M')}` });
}

function drawMark(kind, point, label) {
  if (!point) return;
  const [x, y] = toPixels(point);
  add('path', { class: kind, d: `M${x},${y}${MARKS[kind]}` });
  if (label) add('text', { class: kind, x: x + 9, y: y - 6 }).textContent = label;
}

function drawScale() {
  const most = 160 * view.step;
  const decade = 10 ** Math.floor(Math.log10(most));
  const metres = Number((decade * ([5, 2].find((n) => n * decade <= most) ?? 1)).toPrecision(1));
  byId('scale').style.width = `${metres / view.step}px`;
  byId('scale').textContent = metres < 1000 ? `${metres} m` : `${metres / 1000} km`;
}

function draw() {
  const { rings, anchors, guess, truth } = moment();
  if (view.fit) fitView(view.fit());
  map.replaceChildren();
  drawLines('track', run.tracks.map(([, track]) => track));
  drawLines('region', rings);
  if (Number(slider.value) === run.final) drawLines('sweep', [run.sweep.path]);
  for (const [name, point] of anchors) drawMark('anchor', point, name);
  drawMark('truth', truth);
  drawMark('guess', guess);
  drawScale();
}

function copyable(text) {
  const [row, field, button] = ['div', 'input', 'button'].map((tag) => document.createElement(tag));
  Object.assign(field, { value: text, readOnly: true, ariaLabel: 'The best guess' });
  button.textContent = 'Copy';
  button.onclick = () => {
    field.select();
    // navigator.clipboard is missing where a phone opens a page from a file.
    if (document.execCommand('copy')) button.textContent = 'Copied';
  };
  row.append(field, button);
  return row;
}

function showMoment() {
  const { seconds, status, places, reach } = moment();
  const twoDigits = (count) => String(Math.floor(count) % 60).padStart(2, '0');
  const clock = `${Math.floor(seconds / 3600)}:${twoDigits(seconds / 60)}:${twoDigits(seconds)}`;
  byId('when').textContent = `${seconds < 60 ? `${seconds.toFixed(1)} s` : clock} ${status}`;
  byId('places').replaceChildren(...places.map(copyable));
  byId('reach').textContent = reach ? `The target is ${reach}.` : 'There is no region at this time.';
  draw();
}

function zoom(factor, right = 0, down = 0) {
  const step = Math.min(Math.max(view.step / factor, 1e-4), 1e5);
  pan(right * (step / view.step - 1), down * (step / view.step - 1), step);
}

function pan(right, down, step = view.step) {
  Object.assign(view, { x: view.x - right * view.step, y: view.y + down * view.step, step });
  view.fit = null;
  draw();
}

function follow(points) {
  view.fit = points;
  draw();
}

let grip = null;
map.onpointerdown = (event) => {
  grip = event;
  map.setPointerCapture(event.pointerId);
};
map.onpointermove = (event) => {
  if (grip?.pointerId !== event.pointerId) return;
  pan(event.clientX - grip.clientX, event.clientY - grip.clientY);
  grip = event;
};
map.onpointerup = map.onpointercancel = () => { grip = null; };
map.onwheel = (event) => {
  const box = map.getBoundingClientRect();
  event.preventDefault();
  zoom(
    event.deltaY < 0 ? 1.25 : 0.8,
    event.clientX - box.left - box.width / 2,
    event.clientY - box.top - box.height / 2,
  );
};
byId('zoom-in').onclick = () => zoom(2);
byId('zoom-out').onclick = () => zoom(0.5);
byId('fit-region').onclick = () => follow(regionPoints);
byId('fit-all').onclick = () => follow(allPoints);
slider.oninput = showMoment;
new ResizeObserver(draw).observe(map);

document.title = run.title;
for (const id of ['title', 'origin', 'caution']) byId(id).textContent = run[id];
byId('up').textContent = `\u2191 ${run.up}`;
byId('sweep-key').textContent = `\u2014 sweep, ${run.sweep.width} m wide`;
byId('truth-key').hidden = !run.moments.some(({ truth }) => truth);
slider.max = run.moments.length - 1;
slider.value = run.final;
showMoment();
