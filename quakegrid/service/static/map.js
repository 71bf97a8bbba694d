import { chart, element, figure, legend, table } from "./parts.js";

const $ = (id) => document.getElementById(id);
const root = new URL(".", location.href).href;
const map = new maplibregl.Map({ container: "map", attributionControl: false, dragRotate: false, maxZoom: 13 });
const marker = new maplibregl.Marker({ color: "#00264d" });
let study, answer;

map.addControl(new maplibregl.NavigationControl({ showCompass: false })).addControl(new maplibregl.ScaleControl());
map.on("idle", () => (document.body.dataset.drawn = $("layer").value));

const link = (path, values = {}) => `${root}${path}?${new URLSearchParams({ study: $("study").value, ...values })}`;
const chosen = () => study.layers.find((each) => each.name === $("layer").value);

// Of several questions of one kind, only the last gets its answer.
const asking = {};
async function ask(path, values) {
  asking[path]?.abort();
  asking[path] = new AbortController();
  const reply = await fetch(link(`api/${path}`, values), { signal: asking[path].signal });
  if (!reply.ok) throw new Error((await reply.json()).detail);
  return reply.json();
}

const telling = (job) => (event) =>
  job(event).catch((error) => error.name === "AbortError" || ($("notice").textContent = error.message));

function vectorTiles(view, properties, more = {}) {
  const path = `ogc/collections/quakegrid.${view}/tiles/WebMercatorQuad/{z}/{x}/{y}`;
  return { type: "vector", tiles: [link(path, { properties, ...more })], maxzoom: 11 };
}

function eventTiles() {
  const limits = [
    $("least").value && `magnitude >= ${(Number($("least").value) - 0.05).toFixed(2)}`,
    $("most").value && `magnitude < ${(Number($("most").value) + 0.05).toFixed(2)}`,
    $("from").value && `time >= TIMESTAMP('${$("from").value}T00:00:00Z')`,
    $("to").value && `time <= TIMESTAMP('${$("to").value}T23:59:59.999Z')`,
  ].filter(Boolean);
  // A tile holds at most 10,000 events, so the largest come first.
  return vectorTiles("study_events", "magnitude", { sortby: "-magnitude", ...(limits.length && { filter: limits.join(" AND ") }) });
}

function drawn(layer) {
  if (layer.legend) {
    const source = { type: "raster", tiles: [link(`tiles/${layer.name}/{z}/{x}/{y}.png`)], tileSize: 256, bounds: study.bounds };
    return [source, { type: "raster", paint: { "raster-resampling": "nearest" } }];
  }
  const { size_field: field, sizes } = layer.symbol;
  const steps = ["step", ["get", field], "transparent", ...sizes.flatMap((each) => [each.low, each.fill.slice(0, 7)])];
  const colour = ["case", ["has", field], steps, "transparent"];
  const look = layer.geometry_type === "MultiPolygon"
    ? { type: "fill", paint: { "fill-color": colour, "fill-opacity": 0.85 } }
    : { type: "line", paint: { "line-color": colour, "line-width": 4 } };
  return [vectorTiles(layer.name, field), { ...look, "source-layer": "default" }];
}

function draw() {
  const layer = chosen();
  const part = (name, type, paint) => ({ id: name, type, source: "background", filter: ["==", "name", `map_${name}`], paint });
  const tiled = (id, type, paint) => ({ id, type, source: id, "source-layer": "default", paint });
  const sources = { background: { type: "geojson", data: link("api/background") }, events: eventTiles(), faults: vectorTiles("study_faults", "name") };
  const layers = [part("sea", "fill", { "fill-color": "#e9f0f5" }), part("land", "fill", { "fill-color": "#f6f4ef" })];
  if (layer) {
    const [source, look] = drawn(layer);
    sources[layer.name + "-shown"] = source;
    layers.push({ id: "shown", source: layer.name + "-shown", ...look });
  }
  if (!$("searching").hidden) {
    sources.districts = vectorTiles("districts", "id");
    layers.push({ ...tiled("districts", "line", { "line-color": "#00000055", "line-width": 0.6 }), minzoom: 6.5 });
  }
  layers.push(
    part("borders", "line", { "line-color": "#666666" }),
    part("coasts", "line", { "line-color": "#111111", "line-width": 0.8 }),
    tiled("faults", "line", { "line-color": "#7a0f1d", "line-width": 0.9 }),
    tiled("events", "circle", {
      "circle-radius": ["interpolate", ["exponential", 1.8], ["get", "magnitude"], 3, 1.2, 8, 14],
      "circle-color": "rgba(255, 255, 255, 0.6)",
      "circle-stroke-width": 0.7,
    }),
  );
  map.setStyle({ version: 8, sources, layers });
  $("legend").replaceChildren(...(layer ? legend(layer) : []));
  const kind = layer?.legend ? "tif" : "gpkg";
  $("about").replaceChildren(
    ...(layer ? [
      element("h2", {}, layer.title),
      element("p", { class: "small" }, layer.description, " ", element("a", { href: link(`files/${layer.name}.${kind}`) }, "Download")),
      ...layer.cautions.map((each) => element("p", { class: "caution" }, each)),
    ] : []),
  );
  showPoint();
}

function showPoint() {
  if (!answer) return;
  const { values, hazard_curve: curve, frequency_magnitude: counts, district, zone, km, lon, lat } = answer;
  const text = (band) => band.meaning ?? (band.value === null ? "–" : `${figure(band.value)} ${band.unit}`);
  const own = (values[$("layer").value] ?? []).filter((band) => band.name !== "blank_reason" || band.value);
  const field = chosen()?.symbol?.size_field;
  const area = $("layer").value === "districts" ? district : zone;
  const others = study.layers.filter((each) => values[each.name]).map(({ name, title }) => {
    const [value, second] = values[name];
    return [title, value.value === null ? "–" : `${text(value)}; ${second.label}: ${text(second)}`];
  });
  $("point").replaceChildren(
    element("h2", {}, `${district ? `${district.name}, ` : ""}${lon.toFixed(3)}°E ${lat.toFixed(3)}°N`),
    table([
      ...own.map((band) => [band.label, text(band)]),
      ...(typeof area?.[field] === "number" ? [[chosen().title, figure(area[field])]] : []),
      ...(zone && zone.zone !== "all" ? [["Zone", zone.zone]] : []),
    ]),
    element("details", {}, element("summary", {}, `All ${others.length} values here`), table(others)),
    ...chart(`Events of each size or more within ${km} km`, counts.map((each) => [each.magnitude, each.cumulative]), "Magnitude"),
    ...chart("Annual rate of exceedance", curve.filter((each) => each.annual_rate > 1e-5).map((each) => [each.level, each.annual_rate]), `Shaking (${curve[0]?.unit})`, true),
  );
}

async function probe(lon, lat) {
  marker.setLngLat([lon, lat]).addTo(map);
  answer = { ...(await ask("point", { lon, lat })), lon, lat };
  showPoint();
}

async function search() {
  const found = $("search").value.trim() ? await ask("districts", { q: $("search").value }) : [];
  $("found").replaceChildren(...found.slice(0, 8).map((each) => {
    const button = element("button", {}, [each.name, each.province].filter(Boolean).join(", "));
    button.onclick = telling(() => {
      $("found").replaceChildren();
      map.fitBounds(each.bounds, { padding: 80, maxZoom: 9 });
      return probe(each.lon, each.lat);
    });
    return button;
  }));
}

async function openStudy() {
  study = await ask("study");
  const shown = study.layers.filter((each) => (each.legend && !each.series) || (each.symbol?.size_field && each.geometry_type !== "Point"));
  const options = (group) => shown.filter((each) => each.group === group).map((each) => new Option(each.title, each.name));
  $("layer").replaceChildren(...[...new Set(shown.map((each) => each.group))].map((label) => element("optgroup", { label }, ...options(label))));
  $("layer").value = (shown.findLast((each) => each.legend && each.visible) ?? shown[0])?.name;
  $("notice").textContent = study.notice;
  $("summary").textContent = study.summary;
  $("credits").textContent = study.credits.join(" ");
  $("events").href = link("files/events.csv");
  $("searching").hidden = !study.layers.some((each) => each.name === "districts");
  [$("from").value, $("to").value] = [study.selection.start.slice(0, 10), study.selection.end.slice(0, 10)];
  [$("least").value, $("most").value] = [(study.selection.min_magnitude + 1.5).toFixed(1), ""];
  answer = null;
  marker.remove();
  $("found").replaceChildren();
  $("point").replaceChildren(element("p", { class: "small" }, "Click the map for the values there."));
  map.fitBounds(study.bounds, { padding: 15, animate: false });
  draw();
}

$("study").onchange = telling(openStudy);
$("search").oninput = telling(search);
for (const id of ["layer", "from", "to", "least", "most"]) $(id).onchange = draw;
map.on("click", telling(async ({ lngLat }) => study && probe(lngLat.wrap().lng, lngLat.lat)));
telling(async () => {
  // The token is now in a cookie, and should not stay in the address.
  history.replaceState(null, "", root);
  const names = await ask("studies");
  if (!names.length) throw new Error("No study has finished yet. Run one, such as: quakegrid demo");
  $("study").replaceChildren(...names.map((name) => new Option(name, name)));
  await openStudy();
})();
