// The model from above, with its stations, links and control points.

function paintGround(sheet, group) {
  // Walls go over the ground. A point without a normal is of a scan in a plane, and so of a wall.
  for (const [isWall, colour] of [[false, "#dedede"], [true, "#777777"]]) {
    const ink = Sheet.inkOf(colour);
    for (const { points, normals } of group.members.values()) {
      for (let at = 0; at < points.length; at += 3) {
        if (Math.abs(normals[at + 2]) < 0.5 === isWall) sheet.dot(points[at], points[at + 1], ink, 2);
      }
    }
  }
}

function paintLinks(sheet, group) {
  for (const link of [...group.links].reverse()) {
    const isWorst = link === group.links[0];
    const line = sheet.line(group.stationOf(link.source), group.stationOf(link.target), {
      class: isWorst ? "link worst" : "link",
      stroke: group.colourOfLink(link),
      "stroke-width": isWorst ? 5 : link.rmse > 2 * group.usualError ? 2.5 : 1.2,
    });
    appendShape(line, "title", {}, describeLink(link));
  }
}

function paintStations(sheet, group) {
  for (const scan of group.scans) {
    const x = sheet.xOf(group.stationOf(scan).x), y = sheet.yOf(group.stationOf(scan).y);
    const dot = sheet.add("circle", { class: "station", cx: x, cy: y, r: THREE.Math.clamp((sheet.scale * group.scanRadius) / 6, 2, 5.5), fill: colourOf(scan).getStyle(), stroke: "white", "stroke-width": 0.5 });
    appendShape(dot, "title", {}, nameOf(scan));
    sheet.label(x + 7, y - 6, String(scan));
  }
}

function paintControl(sheet, points, group) {
  // On a large site the symbols would cover the stations.
  const size = THREE.Math.clamp((sheet.scale * group.scanRadius) / 30, 0.45, 1);
  for (const point of points) {
    const place = vectorOf(point.position).add(vectorOf(point.residual)).sub(group.origin);
    const x = sheet.xOf(place.x), y = sheet.yOf(place.y);
    const outline = point.used ? "M 0 -7 l 6.5 11 h -13 z" : point.is_check ? "M -5 -5 h 10 v 10 h -10 z" : "M -6 -6 l 12 12 m 0 -12 l -12 12";
    const colour = isAmiss(point) ? "#d0101c" : "#111";
    const transform = `translate(${x} ${y}) scale(${isAmiss(point) ? 1 : size})`;
    const symbol = sheet.add("path", { class: "point", d: outline, transform, fill: point.used ? colour : "white", stroke: colour, "stroke-width": 2 });
    appendShape(symbol, "title", {}, point.name);
    sheet.label(x + 9, y + 16, point.name, { fill: colour });
  }
}

function pointOutWorstLink(sheet, group) {
  const worst = group.links[0];
  if (!worst?.rmse) return;
  const middle = group.middleOf(worst);
  const x = sheet.xOf(middle.x), y = sheet.yOf(middle.y), side = x < 0.7 * SHEET_WIDTH ? 1 : -1, up = y < 60 ? -1 : 1;
  const colour = group.colourOfLink(worst);
  sheet.add("path", { d: `M ${x} ${y} l ${26 * side} ${-30 * up}`, stroke: colour, "stroke-width": 1.5 });
  const style = { fill: colour, "font-weight": 700, "font-size": 15, "text-anchor": side > 0 ? "start" : "end" };
  sheet.label(x + 29 * side, y - 32 * up + 4, `Worst link, ${worst.source} to ${worst.target}: ${errorWithUnit(worst.rmse)}`, style);
}

function paintPlan(sheet, group, section) {
  paintGround(sheet, group);
  if (!section.isLevel) {
    const [from, to] = [-1, 1].map((way) => section.middle().addScaledVector(section.along, 2 * way * group.radius));
    sheet.line(from, to, { id: "band", stroke: "#1a9850", opacity: 0.35, "stroke-width": Math.max(2, section.thickness * sheet.scale) });
  }
  paintLinks(sheet, group);
  pointOutWorstLink(sheet, group);
  const placed = group.control.filter((point) => point.residual);
  paintControl(sheet, placed.filter(isAmiss), group);
  paintStations(sheet, group);
  paintControl(sheet, placed.filter((point) => !isAmiss(point)), group);
  sheet.add("path", { d: `M ${SHEET_WIDTH - 24} 58 v -32 m -5 9 l 5 -9 l 5 9`, fill: "none", stroke: "#222", "stroke-width": 1.5 });
  sheet.add("text", { x: SHEET_WIDTH - 24, y: 20, "text-anchor": "middle" }, group.onGrid ? "N" : "y");
}
