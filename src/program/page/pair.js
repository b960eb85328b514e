// Shows two clouds before and after their registration.

const poses = [report.transform, ...report.rivals];
// The first copy is the pose found.
const otherCopies = report.copies.slice(1).map((copy) => copy.transform);

// Blue and orange stay apart for colour-blind readers.
const COLOURS = { source: "#f07010", target: "#2a80d8", other: "#b4b4b4" };
const distancesUnder = data.distances.map(floatsOf);
const VERDICTS = { aligned: "Aligned", ambiguous: "Ambiguous", no_match: "No match" };

function describe() {
  document.title = `${data.source.name} onto ${data.target.name}`;
  const cause = report.cause === "none" ? "" : `: ${report.cause.replace(/_/g, " ")}`;
  element("verdict").textContent = VERDICTS[report.verdict] + cause;
  element("verdict").className = report.verdict;
  element("reason").textContent = `${report.reason[0].toUpperCase()}${report.reason.slice(1)}.`;
  for (const role of ["source", "target"]) element(role).textContent = data[role].name;
  element("figures").textContent =
    `In the pose found they overlap by ${Math.round(100 * report.overlap)}%, at an RMS distance of ${rounded(report.rmse)}.`;
  if (otherCopies.length > 0) element("figures").textContent += ` All ${report.copies.length} copies are shown.`;
  if (data.displacements)
    element("figures").textContent += ` The source is bent by ${rounded(report.deformation.rms)} RMS, and by at most ${rounded(report.deformation.max)}.`;
  element("bent").hidden = !data.displacements;
  poses.forEach((_, at) => element("pose").add(new Option(at === 0 ? "Found" : `Rival ${at}`)));
  element("poses").hidden = poses.length === 1;
  element("coloured").hidden = !data.source.colours && !data.target.colours;
  element("unmeasured").style.background = UNMEASURED;
  const other = data.measured === "source" ? "target" : "source";
  element("measured").textContent = `The distance of the ${data.measured} from the ${other}, in the target's units:`;
  element("residual").checked = Boolean(statistics);
  element("displacements").checked = !statistics;
  listStatistics();
}

// From the source's offsets to the target's. This is done in doubles, so map coordinates stay sharp.
function betweenCentres(rows, source = data.source) {
  const matrix = new THREE.Matrix4().set(...rows.flat());
  return matrix.setPosition(new THREE.Vector3(...source.centre).applyMatrix4(matrix).sub(new THREE.Vector3(...data.target.centre)));
}

// The clouds as given, unless they lie so far apart that both would be specks.
function startingPose() {
  const matrix = betweenCentres([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]], data.unbent);
  const shift = new THREE.Vector3().setFromMatrixPosition(matrix);
  const beside = 2 * (data.source.radius + data.target.radius);
  if (shift.length() < 2 * beside) return matrix;
  element("apart").textContent = `(drawn closer: they lie ${rounded(shift.length())} apart)`;
  return matrix.setPosition(shift.setLength(beside));
}

class Panel extends View {
  constructor(id, pose, source = data.source) {
    super(id);
    this.clouds = { source: new Cloud(source, COLOURS.source), target: new Cloud(data.target, COLOURS.target) };
    this.scene.add(this.clouds.target.shape, this.clouds.source.shape);
    this.clouds.source.place(pose);
    this.aim(this.clouds.source.bounds().union(this.clouds.target.bounds()));
  }

  // Each runs from where the transform alone would put a point to where it is.
  addDisplacements() {
    const geometry = new THREE.BufferGeometry().setAttribute("position", new THREE.BufferAttribute(floatsOf(data.displacements ?? ""), 3));
    this.displacements = new THREE.LineSegments(geometry, new THREE.LineBasicMaterial({ color: "black", depthTest: false }));
    this.clouds.source.shape.add(Object.assign(this.displacements, { renderOrder: 1, frustumCulled: false }));
  }

  // It shares the source's points and colours.
  addCopy(pose) {
    const copy = this.clouds.source.shape.clone();
    copy.matrix.copy(pose);
    copy.matrixWorldNeedsUpdate = true;
    this.scene.add(copy);
    return copy;
  }
}

function showChoices(after, copies) {
  const pose = element("pose").selectedIndex;
  const byDistance = element("residual").checked;
  const distances = distancesUnder[pose];
  for (const [role, cloud] of Object.entries(after.clouds)) {
    const measured = byDistance && role === data.measured;
    const own = decoded(element("own").checked && !byDistance ? data[role].colours : "");
    if (measured) cloud.paint((at) => colourOfDistance(distances[at]));
    else if (own.length > 0) cloud.paint((at) => new THREE.Color().fromArray(own, 3 * at).multiplyScalar(1 / 255));
    else cloud.fill(byDistance ? COLOURS.other : COLOURS[role]);
    // A dent lies inside a model, which would hide it.
    const isOnMesh = role === data.measured && Object.keys(after.clouds).some((each) => each !== role && data[each].corners);
    cloud.raise(measured || isOnMesh, (at) => (isOnMesh ? Math.min(-Math.min(distances[at] || 0, 0), 0.05 * data.target.radius) : 0));
  }
  // The distances are those of the first copy, and the statistics those of the pose found.
  for (const copy of copies) copy.visible = !byDistance;
  after.displacements.visible = element("displacements").checked;
  element("statistics").hidden = pose > 0;
  element("legend").hidden = !byDistance;
  element("before").hidden = byDistance;
  drawHistogram(distances);
  after.clouds.source.place(betweenCentres(poses[pose]));
  after.draw();
}

function showValue(after, event) {
  const at = element("residual").checked && event.buttons === 0 ? after.pick(after.clouds[data.measured], event) : -1;
  element("value").hidden = at < 0;
  if (at < 0) return;
  const distance = distancesUnder[element("pose").selectedIndex][at];
  element("value").textContent = Number.isNaN(distance) ? "no distance" : signed(distance);
  Object.assign(element("value").style, { left: `${event.offsetX + 12}px`, top: `${event.offsetY - 26}px` });
}

describe();
try {
  new Panel("before", startingPose(), data.unbent).draw();
  const after = new Panel("after", betweenCentres(poses[0]));
  const copies = otherCopies.map((pose) => after.addCopy(betweenCentres(pose)));
  after.addDisplacements();
  element("controls").addEventListener("change", () => showChoices(after, copies));
  after.figure.addEventListener("pointermove", (event) => showValue(after, event));
  after.figure.addEventListener("pointerleave", () => (element("value").hidden = true));
  showChoices(after, copies);
} catch (error) {
  element("hint").textContent = `The 3D views need WebGL: ${error.message}`;
}
