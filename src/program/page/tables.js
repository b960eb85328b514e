// The figures of a join, as text.

// Errors of a model in metres are given in millimetres.
const [ERROR_FACTOR, ERROR_UNIT] = data.units === "m" ? [1000, "mm"] : [1, data.units];
// Enough decimals for a ten-thousandth of a scan's radius.
const DECIMALS = THREE.Math.clamp(Math.ceil(4 - Math.log10(data.clouds.find(Boolean)?.radius ?? 1)), 0, 12);
const errorOf = (length) => (length === null ? "" : (ERROR_FACTOR * length).toFixed(data.units === "m" ? Math.max(1, DECIMALS - 3) : DECIMALS).replace(/^-([0.]+)$/, "$1"));
const errorWithUnit = (length) => `${errorOf(length)} ${ERROR_UNIT}`.trim();
const headed = (name, unit = ERROR_UNIT) => (unit ? `${name} (${unit})` : name);
const coordinate = (number) => number.toFixed(DECIMALS);

const lengthOf = (point) => (point.residual ? Math.hypot(...point.residual) : null);
const isAmiss = (point) => Boolean(point.fault) || (point.is_check && lengthOf(point) > point.limit);
const describeLink = (link) => `${nameOf(link.source)} to ${nameOf(link.target)}` + (link.rmse === null ? "" : `: ${errorWithUnit(link.rmse)}`);
const residualColumns = [
  ...["x", "y", "z"].map((axis, at) => [headed(`d${axis}`), (point) => errorOf(point.residual?.[at] ?? null)]),
  [headed("Length"), (point) => errorOf(lengthOf(point))],
];
const placeColumns = (group, placeOf) =>
  (group.onGrid ? ["Easting", "Northing", "Height"] : ["x", "y", "z"]).map((axis, at) => [headed(axis, data.units), (item) => coordinate(placeOf(item)[at])]);

// A column is its heading, what gives an item's text or fills its cell, and whether it is words. Returns the rows.
function fillTable(id, items, columns) {
  element(id).hidden = items.length === 0;
  const table = element(id).querySelector("table");
  table.replaceChildren();
  const headings = append(append(table, "thead"), "tr"), body = append(table, "tbody");
  for (const [heading, , isText] of columns) append(headings, "th", heading).className = isText ? "text" : "";
  return items.map((item) => {
    const row = append(body, "tr");
    for (const [, textOf, isText] of columns) {
      const cell = Object.assign(append(row, "td"), { className: isText ? "text" : "" });
      append(cell, isText ? "bdi" : "span", textOf(item, cell) ?? "");
    }
    return row;
  });
}

function listControl(group) {
  const rows = fillTable("control", group.control, [
    ["Point", (point) => point.name, true],
    ["Use", (point) => (point.fault ? "left out" : point.is_check ? "check" : "control"), true],
    ...placeColumns(group, (point) => point.position),
    ...residualColumns,
    [headed("Limit"), (point) => errorOf(point.limit)],
  ]);
  rows.forEach((row, at) => row.classList.toggle("flagged", isAmiss(group.control[at])));
  element("symbols").hidden = rows.length === 0;
}

function listLinks(group, choose) {
  const links = [...group.links, ...group.outvoted];
  const drawBar = (link, cell) => {
    const width = link.used && link.rmse ? (90 * link.rmse) / group.links[0].rmse : 0;
    Object.assign(Object.assign(append(cell, "span"), { className: "bar" }).style, { width: `${width}px`, background: group.colourOfLink(link) });
    return link.used ? "" : "left out: the other links disagree";
  };
  fillTable("links", links, [
    ["From", (link) => `${link.source}: ${nameOf(link.source)}`, true],
    ["To", (link) => `${link.target}: ${nameOf(link.target)}`, true],
    ["Overlap", (link) => `${Math.round(100 * link.overlap)}%`],
    [headed("Residual"), (link) => errorOf(link.residual)],
    [headed("Cloud to cloud"), (link) => errorOf(link.rmse)],
    ["", drawBar, true],
  ]).forEach((row, at) => (row.onclick = () => choose(links[at])));
}

function listScans(group, highlight) {
  const linksOf = (scan) => group.links.filter((link) => link.source === scan || link.target === scan);
  const drawSwatch = (scan, cell) => {
    Object.assign(append(cell, "span"), { className: "swatch" }).style.background = colourOf(scan).getStyle();
    return ` ${scan}`;
  };
  fillTable("scans", group.scans, [
    ["No.", drawSwatch],
    ["Scan", nameOf, true],
    ...placeColumns(group, (scan) => group.stationOf(scan).clone().add(group.origin).toArray()),
    ["Links", (scan) => linksOf(scan).length],
    [headed("Worst link"), (scan) => errorOf(linksOf(scan)[0]?.rmse ?? null)],
    [headed("Deviation"), (scan) => errorOf(report.scans[scan].translation_deviation)],
    ["Turn (\u00b0)", (scan) => String(Number(report.scans[scan].rotation_deviation.toPrecision(2)))],
    ["", (scan) => (report.scans[scan].kept ? "kept" : "")],
  ]).forEach((row, at) => {
    row.onmouseenter = () => highlight(group.scans[at]);
    row.onmouseleave = () => highlight();
  });
}

// One that no other scan shares says nothing that its control point does not.
function listMarks(group) {
  const own = report.marks.filter((mark) => group.members.has(mark.scan));
  const counts = new Map();
  for (const { name } of own) counts.set(name.toLowerCase(), (counts.get(name.toLowerCase()) ?? 0) + 1);
  const marks = own.filter((mark) => mark.fault || counts.get(mark.name.toLowerCase()) > 1);
  fillTable("marks", marks, [
    ["Point", (mark) => mark.name, true],
    ["Scan", (mark) => nameOf(mark.scan), true],
    ...residualColumns,
    ["", (mark) => (mark.fault ? "left out" : ""), true],
  ]).forEach((row, at) => row.classList.toggle("flagged", Boolean(marks[at].fault)));
}

function fillList(id, entries) {
  element(id).replaceChildren();
  for (const [name, value] of entries.filter(([, text]) => text)) {
    append(element(id), "dt", name);
    append(append(element(id), "dd"), "bdi", value);
  }
}

function summarise(group, isMain) {
  const agreementOf = (points, noun) => {
    const lengths = points.map(lengthOf);
    const rms = Math.hypot(...lengths) / Math.sqrt(lengths.length);
    return points.length > 0 && `${counted(points.length, noun)}, with an RMS residual of ${errorWithUnit(rms)} and a largest of ${errorWithUnit(Math.max(...lengths))}`;
  };
  const checks = group.control.filter((point) => point.is_check && point.residual);
  const first = report.scans[group.scans[0]];
  const isKept = group.scans.some((scan) => report.scans[scan].kept);
  fillList("summary", [
    ["Frame", group.onGrid ? "The grid of the control points" : isKept ? "That of the kept scans" : `That of ${nameOf(first.frame)}`],
    ["Coordinate system", isMain && data.system],
    ["Units", data.units || "Those of the scans, which do not name them"],
    ["Links", group.usualError !== null && `${counted(group.links.length, "link")}, with a median cloud-to-cloud error of ${errorWithUnit(group.usualError)}`],
    ["Worst link", group.links[0]?.rmse && describeLink(group.links[0])],
    ["Control", agreementOf(group.control.filter((point) => point.used), "point")],
    ["Check", checks.length > 0 && `${agreementOf(checks, "point")}; ${checks.filter(isAmiss).length || "none"} beyond the 95% limit`],
    ["Largest deviation", errorWithUnit(Math.max(...group.scans.map((scan) => report.scans[scan].translation_deviation)))],
  ]);
}
