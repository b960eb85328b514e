// Shows the groups of a join, coloured by scan, with the links that hold them together.

const FADED = "#d8d8d8";
// Steps of the golden angle keep the hues of successive scans far apart.
const colourOf = (scan) => new THREE.Color().setHSL((0.6 + 0.381966 * scan) % 1, 0.7, 0.5);
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const append = (parent, tag, text = "") => Object.assign(parent.appendChild(document.createElement(tag)), { textContent: text });

// The largest first.
const groups = data.groups.filter((scans) => scans.length > 0).sort((a, b) => b.length - a.length);

function describe() {
  document.title = element("verdict").textContent = `${counted(report.scans.length, "scan")} in ${counted(report.groups, "group")}`;
  element("verdict").className = report.groups === 1 ? "aligned" : "ambiguous";
  report.scans.forEach((scan, at) => scan.fault && append(element("notes"), "li", `${data.names[at]}: ${scan.fault}.`));
  for (const { source, target, reason } of report.needed)
    append(element("notes"), "li", `A link from ${data.names[source]} to ${data.names[target]} is needed, but ${reason}.`);
  for (const scans of groups) element("group").add(new Option(`${report.scans[scans[0]].group} (${counted(scans.length, "scan")})`));
  element("groups").hidden = groups.length < 2;
}

// From a scan's offsets to those of its group's first. This is done in doubles, so map coordinates stay sharp.
function placeOf(scan, first) {
  const centreOf = (at) => new THREE.Vector3(...data.clouds[at].centre);
  const matrix = new THREE.Matrix4().set(...report.scans[scan].transform.flat());
  return matrix.setPosition(centreOf(scan).applyMatrix4(matrix).sub(centreOf(first)));
}

// Each runs between the centroids of two scans, and is drawn over the points.
function linksBetween(clouds) {
  const ends = report.links
    .filter((link) => link.used && clouds.has(link.source))
    .flatMap((link) => [link.source, link.target].map((scan) => new THREE.Vector3().setFromMatrixPosition(clouds.get(scan).points.matrix)));
  const material = new THREE.LineBasicMaterial({ color: "black", depthTest: false });
  return Object.assign(new THREE.LineSegments(new THREE.BufferGeometry().setFromPoints(ends), material), { renderOrder: 1 });
}

function listScans(scans, highlight) {
  element("rows").replaceChildren();
  for (const scan of scans) {
    const row = append(element("rows"), "tr");
    const links = report.links.filter((link) => link.used && (link.source === scan || link.target === scan));
    Object.assign(append(append(row, "td"), "span"), { className: "swatch" }).style.background = colourOf(scan).getStyle();
    append(append(row, "td"), "bdi", data.names[scan]);
    for (const value of [links.length, Math.max(0, ...links.map((link) => link.residual)), report.scans[scan].translation_deviation])
      append(row, "td", rounded(value));
    row.addEventListener("mouseenter", () => highlight(scan));
    row.addEventListener("mouseleave", () => highlight());
  }
}

function showGroup(view, scans) {
  const among = scans.reduce((sum, scan) => sum + data.clouds[scan].offsets.length / 16, 0);
  const clouds = new Map(scans.map((scan) => [scan, new Cloud(data.clouds[scan], colourOf(scan), among)]));
  const box = new THREE.Box3();
  view.scene.remove(...view.scene.children);
  for (const [scan, cloud] of clouds) {
    cloud.points.matrix.copy(placeOf(scan, scans[0]));
    cloud.points.matrixWorldNeedsUpdate = true;
    view.scene.add(cloud.points);
    box.union(cloud.bounds());
  }
  const links = linksBetween(clouds);
  view.scene.add(links);
  view.aim(box);
  element("linked").onchange = () => {
    links.visible = element("linked").checked;
    view.draw();
  };
  element("linked").onchange();
  listScans(scans, (chosen) => {
    for (const [scan, cloud] of clouds) {
      cloud.fill(chosen === undefined || scan === chosen ? colourOf(scan) : FADED);
      cloud.points.material.uniforms.lift.value = scan === chosen ? 0.005 : 0;
    }
    view.draw();
  });
}

describe();
try {
  if (groups.length > 0) {
    const view = new View("model");
    element("group").onchange = () => showGroup(view, groups[element("group").selectedIndex]);
    element("group").onchange();
  }
} catch (error) {
  element("hint").textContent = `The 3D view needs WebGL: ${error.message}`;
}
