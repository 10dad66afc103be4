// The graphon that the reader can point at. Its data comes from html/explorer.py.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("graphon-data").textContent);
const size = data.size;
const explorer = { weighting: 0, cell: null };

for (const view of data.weightings.flatMap((weighting) => weighting.views)) {
  for (const name of Object.keys(data.statistics)) {
    const bytes = Uint8Array.from(atob(view[name]), (letter) => letter.charCodeAt(0));
    view[name] = new DataView(bytes.buffer);
  }
}

// Of a symmetric grid, only the lower triangle is held.
function valueAt(grid, i, j) {
  if (!data.symmetric) return grid.getFloat32(4 * (j * size + i), true);
  const row = Math.max(i, j);
  return grid.getFloat32(4 * ((row * (row + 1)) / 2 + Math.min(i, j)), true);
}

function chosen() {
  const form = new FormData(byId("view"));
  const axis = Number(form.get("axis"));
  const weighting = data.weightings[explorer.weighting];
  return {
    statistic: form.get("statistic"),
    scale: form.get("scale"),
    axis: data.axes[axis],
    view: weighting.views[axis],
    blocks: weighting.blocks,
  };
}

function paint(canvas, width, height, colours, shareAt) {
  const image = new ImageData(width, height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const level = Math.min(Math.max(Math.floor(256 * shareAt(x, height - 1 - y)), 0), 255);
      image.data.set(colours[level], 4 * (y * width + x));
    }
  }
  Object.assign(canvas, { width, height }).getContext("2d").putImageData(image, 0, 0);
}

function setTicks(id, ticks) {
  const labels = ticks.map(([place, text]) => {
    const label = document.createElement("span");
    label.textContent = text;
    label.style.setProperty("--place", `${100 * place}%`);
    return label;
  });
  byId(id).replaceChildren(...labels);
  byId(id).style.setProperty("--letters", Math.max(0, ...ticks.map(([, text]) => text.length)));
}

function drawGraphon() {
  const { statistic, scale, axis, view } = chosen();
  const { label, colours, [scale]: range } = data.statistics[statistic];
  const warp = scale === "log" ? Math.log : (value) => value;
  const share = (value) => (warp(value) - warp(range.low)) / (warp(range.high) - warp(range.low));
  paint(byId("heat"), size, size, colours, (i, j) => share(valueAt(view[statistic], i, j)));
  paint(byId("ramp"), 1, 256, colours, (_, level) => level / 256);
  setTicks("u-ticks", axis.ticks);
  setTicks("v-ticks", axis.ticks);
  setTicks("block-ticks", view.ticks);
  setTicks("ramp-ticks", range.ticks);
  [byId("u-label").textContent, byId("v-label").textContent] = axis.labels;
  byId("ramp-label").textContent = label;
  if (explorer.cell) pointAt(...explorer.cell);
}

function membersOf(number, { size: count, examples }) {
  if (!count) return `Block ${number} is empty.`;
  const rest = count - examples.length;
  const others = rest ? ` and ${rest.toLocaleString("en")} more` : "";
  return `In block ${number}: ${examples.join(", ")}${others}`;
}

function pointAt(...cell) {
  const [i, j] = (explorer.cell = cell.map((index) => Math.min(Math.max(index, 0), size - 1)));
  const { axis, view, blocks } = chosen();
  byId("mean").textContent = valueAt(view.mean, i, j).toPrecision(3);
  byId("sd").textContent = valueAt(view.sd, i, j).toPrecision(2);
  for (const [side, index] of Object.entries({ u: i, v: j })) {
    const chances = view.blocks.at(side === "u" ? 0 : -1)[index];
    const [likeliest] = chances[0];
    const named = chances.map(([number, chance]) => `${number}\u00a0(${chance}%)`);
    byId(`${side}-position`).textContent = axis.positions[index];
    byId(`${side}-blocks`).textContent = `Block ${named.join(" or ")}`;
    byId(`${side}-members`).textContent = membersOf(likeliest, blocks[likeliest]);
    byId("pointer").style.setProperty(`--${side}`, `${(100 * (index + 0.5)) / size}%`);
  }
  byId("hint").hidden = true;
  byId("reading").hidden = byId("pointer").hidden = false;
}

function follow(event) {
  const box = byId("square").getBoundingClientRect();
  pointAt(
    Math.floor((size * (event.clientX - box.left)) / box.width),
    Math.floor((size * (box.bottom - event.clientY)) / box.height),
  );
}

function step(event) {
  const moves = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };
  if (!(event.key in moves)) return;
  event.preventDefault();
  const stride = event.shiftKey ? 10 : 1;
  const from = explorer.cell ?? [size >> 1, size >> 1];
  pointAt(...from.map((index, side) => index + stride * moves[event.key][side]));
}

byId("square").addEventListener("pointermove", follow);
byId("square").addEventListener("pointerdown", follow);
byId("square").addEventListener("keydown", step);
byId("view").addEventListener("change", drawGraphon);
byId("still").hidden = true;
byId("explorer").hidden = false;
