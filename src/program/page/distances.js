// The diverging scale of signed distances, with its histogram and the statistics.

const statistics = report.distances;
const tolerance = statistics?.within ?? null;
const UNMEASURED = "#8c8c8c";

// To both sides. Exact copies would have their rounding shown as error.
function rangeOfScale() {
  if (tolerance) return 2 * tolerance;
  const tails = statistics?.count ? Math.max(-statistics.percentiles[1], statistics.percentiles[99]) : 0;
  return Number(Math.max(4 * report.rmse, tails, 1e-5 * data.target.radius, 1e-30).toPrecision(2));
}
const range = rangeOfScale();
const decimals = THREE.Math.clamp(Math.ceil(2 - Math.log10(range)), 0, 20);
const signOf = (number) => (number > 0 ? "+" : number < 0 ? "\u2212" : "");
const signed = (number) => signOf(Number(number.toFixed(decimals))) + Math.abs(number).toFixed(decimals);

// Blue and red stay apart for colour-blind readers. What is within a tolerance is pale, and a step lies between.
const RAMPS = {
  behind: ["#d5ebc8", "#a9cfe6", "#2f7fd0", "#10307a"].map((name) => new THREE.Color(name)),
  ahead: ["#d5ebc8", "#f8c9a0", "#e8442a", "#850a1c"].map((name) => new THREE.Color(name)),
};

function colourOfDistance(distance) {
  if (Number.isNaN(distance)) return new THREE.Color(UNMEASURED);
  const ramp = distance < 0 ? RAMPS.behind : RAMPS.ahead;
  const share = Math.min(1, Math.abs(distance) / range);
  const place = tolerance ? 2 * share + (Math.abs(distance) > tolerance ? 1 : 0) : 3 * share;
  const step = Math.min(2, Math.floor(place));
  return ramp[step].clone().lerp(ramp[step + 1], place - step);
}

function drawHistogram(distances) {
  const bins = 40, left = 20, width = 260, floor = 150, tallest = 125;
  const counts = new Array(bins).fill(0);
  for (const distance of distances) {
    if (!Number.isNaN(distance)) ++counts[THREE.Math.clamp(Math.floor(((distance / range + 1) * bins) / 2), 0, bins - 1)];
  }
  const svg = element("histogram");
  svg.replaceChildren();
  const xOf = (distance) => left + ((distance / range + 1) * width) / 2;
  const most = Math.max(1, ...counts);
  counts.forEach((count, bin) => {
    const middle = ((2 * bin + 1) / bins - 1) * range;
    const column = { x: left + (bin * width) / bins, width: width / bins, fill: colourOfDistance(middle).getStyle() };
    // A few points out of tolerance must still show.
    const height = count > 0 ? Math.max(2, (tallest * count) / most) : 0;
    const bar = appendShape(svg, "rect", { ...column, class: "bar", y: floor - height, height, stroke: "#777", "stroke-width": 0.4 });
    appendShape(bar, "title", {}, `${counted(count, "point")} of those shown, near ${signed(middle)}`);
    appendShape(svg, "rect", { ...column, y: floor + 4, height: 12, "shape-rendering": "crispEdges" });
  });
  for (const tick of [-1, -0.5, 0, 0.5, 1])
    appendShape(svg, "text", { x: xOf(tick * range), y: floor + 31, "text-anchor": tick === -1 ? "start" : tick === 1 ? "end" : "middle", dx: 18 * Math.trunc(tick) }, signOf(tick) + rounded(Math.abs(tick * range)));
  if (!tolerance) return;
  for (const x of [xOf(-tolerance), xOf(tolerance)])
    appendShape(svg, "line", { class: "limit", x1: x, x2: x, y1: 6, y2: floor + 19, stroke: "#222", "stroke-dasharray": "4 3" });
  appendShape(svg, "text", { x: xOf(0), y: 16, "text-anchor": "middle" }, "tolerance");
}

function listStatistics() {
  if (!statistics) return;
  const rows = [["Points measured", statistics.count.toLocaleString("en")]];
  if (statistics.unmeasured > 0) rows.push(["Without a distance", statistics.unmeasured.toLocaleString("en")]);
  if (statistics.count > 0) {
    // Rounding up would pass a part that has points out of tolerance.
    if (tolerance) rows.unshift([`Within \u00b1${tolerance}`, `${Math.floor(1e4 * statistics.share_within) / 100}%`]);
    rows.push(["Mean", signed(statistics.mean)], ["RMS", statistics.rms.toFixed(decimals)], ["Least", signed(statistics.min)]);
    for (const [percent, value] of Object.entries(statistics.percentiles)) rows.push([`${percent}% lie below`, signed(value)]);
    rows.push(["Greatest", signed(statistics.max)]);
  }
  for (const [name, value] of rows) {
    const row = append(element("statistics"), "tr");
    append(row, "th", name).className = "text";
    append(row, "td", value);
  }
}
