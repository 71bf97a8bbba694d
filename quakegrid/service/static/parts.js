// Pieces of the page. Text always goes in as text, so a name can never be markup.

export function element(tag, attributes = {}, ...children) {
  const inSvg = ["svg", "line", "text", "polyline", "circle"].includes(tag);
  const made = inSvg ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

export const figure = (value) => (Number.isInteger(value) ? String(value) : String(Number(value.toPrecision(3))));

export function table(rows) {
  return element("table", {}, ...rows.map((cells) => element("tr", {}, ...cells.map((cell) => element("td", {}, cell)))));
}

export function legend(layer) {
  if (layer.legend) {
    const { low, high, logarithmic, unit, colours } = layer.legend;
    const ends = [low, logarithmic ? Math.sqrt(low * high) : (low + high) / 2, high];
    return [
      element("div", { class: "ramp", style: `background: linear-gradient(to right, ${colours})` }),
      element("div", { class: "ends" }, ...ends.map((each) => element("span", {}, `${figure(each)} ${unit}`))),
    ];
  }
  return layer.symbol.sizes.map((each) => element("span", { class: "key", style: `border-color: ${each.fill}` }, each.label));
}

// The y axis is logarithmic, and the x axis too if logX.
export function chart(title, points, xLabel, logX) {
  if (points.length < 2) return [];
  const axis = (values, from, to) => {
    const low = Math.floor(Math.min(...values));
    const high = Math.max(Math.ceil(Math.max(...values)), low + 1);
    const ticks = Array.from({ length: high - low + 1 }, (_, k) => low + k);
    return { ticks, at: (value) => from + ((value - low) / (high - low)) * (to - from) };
  };
  const plain = points.map(([x, y]) => [logX ? Math.log10(x) : x, Math.log10(y)]);
  const x = axis(plain.map((each) => each[0]), 48, 305);
  const y = axis(plain.map((each) => each[1]), 135, 8);
  const rule = (x1, y1, x2, y2) => element("line", { x1, y1, x2, y2, stroke: "#e3e7eb" });
  const text = (words, left, top, anchor) => element("text", { x: left, y: top, "text-anchor": anchor }, words);
  const drawing = element(
    "svg",
    { viewBox: "0 0 320 165", role: "img", "aria-label": title },
    ...x.ticks.flatMap((k) => [rule(x.at(k), 8, x.at(k), 135), text(figure(logX ? 10 ** k : k), x.at(k), 148, "middle")]),
    ...y.ticks.flatMap((k) => [rule(48, y.at(k), 305, y.at(k)), text(figure(10 ** k), 44, y.at(k) + 3, "end")]),
    text(xLabel, 176, 162, "middle"),
    element("polyline", { points: plain.map(([a, b]) => [x.at(a), y.at(b)]).join(" "), fill: "none", stroke: "#0072b2", "stroke-width": 2 }),
  );
  return [element("h2", {}, title), drawing];
}
