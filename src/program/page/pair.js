// Shows two clouds before and after their registration.

const poses = [report.transform, ...report.rivals];
// The first copy is the pose found.
const otherCopies = report.copies.slice(1).map((copy) => copy.transform);

// Blue and orange stay apart for colour-blind readers, and the ramp grows lighter all the way.
const COLOURS = { source: "#f07010", target: "#2a80d8", unmeasured: "#c8c8c8", far: "#e0457b" };
const RAMP = ["#3550c0", "#1f9fac", "#6ccb5f", "#fde725"];
const FAR_LEVEL = 255;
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
  poses.forEach((_, at) => element("pose").add(new Option(at === 0 ? "Found" : `Rival ${at}`)));
  element("poses").hidden = poses.length === 1;
  element("coloured").hidden = !data.source.colours && !data.target.colours;
  element("ramp").style.background = `linear-gradient(to right, ${RAMP})`;
  element("far").style.background = COLOURS.far;
  element("reach").textContent = rounded(data.reach);
}

// From the source's offsets to the target's. This is done in doubles, so map coordinates stay sharp.
function betweenCentres(rows) {
  const centreOf = (role) => new THREE.Vector3(...data[role].centre);
  const matrix = new THREE.Matrix4().set(...rows.flat());
  return matrix.setPosition(centreOf("source").applyMatrix4(matrix).sub(centreOf("target")));
}

// The clouds as given, unless they lie so far apart that both would be specks.
function startingPose() {
  const matrix = betweenCentres([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]);
  const shift = new THREE.Vector3().setFromMatrixPosition(matrix);
  const beside = 2 * (data.source.radius + data.target.radius);
  if (shift.length() < 2 * beside) return matrix;
  element("apart").textContent = `(drawn closer: they lie ${rounded(shift.length())} apart)`;
  return matrix.setPosition(shift.setLength(beside));
}

function rampColour(level) {
  if (level === FAR_LEVEL) return new THREE.Color(COLOURS.far);
  const place = (level / FAR_LEVEL) * (RAMP.length - 1);
  return new THREE.Color(RAMP[Math.floor(place)]).lerp(new THREE.Color(RAMP[Math.floor(place) + 1]), place % 1);
}

class Panel extends View {
  constructor(id, pose) {
    super(id);
    this.clouds = { source: new Cloud(data.source, COLOURS.source), target: new Cloud(data.target, COLOURS.target) };
    this.scene.add(this.clouds.target.points, this.clouds.source.points);
    this.place(pose);
    this.aim(this.clouds.source.bounds().union(this.clouds.target.bounds()));
  }

  place(pose) {
    this.clouds.source.points.matrix.copy(pose);
    this.clouds.source.points.matrixWorldNeedsUpdate = true;
  }

  // It shares the source's points and colours.
  addCopy(pose) {
    const copy = this.clouds.source.points.clone();
    copy.matrix.copy(pose);
    copy.matrixWorldNeedsUpdate = true;
    this.scene.add(copy);
    return copy;
  }
}

function showChoices(after, copies) {
  const pose = element("pose").selectedIndex;
  const byResidual = element("residual").checked;
  const levels = decoded(data.residuals[pose]);
  const palette = Array.from({ length: FAR_LEVEL + 1 }, (_, level) => rampColour(level));
  for (const [role, cloud] of Object.entries(after.clouds)) {
    const measured = byResidual && role === data.measured;
    const own = decoded(element("own").checked && !byResidual ? data[role].colours : "");
    if (measured) cloud.paint((at) => palette[levels[at]]);
    else if (own.length > 0) cloud.paint((at) => new THREE.Color().fromArray(own, 3 * at).multiplyScalar(1 / 255));
    else cloud.fill(byResidual ? COLOURS.unmeasured : COLOURS[role]);
    // The other cloud lies on the same surface, so the colours are drawn a little nearer to the eye.
    cloud.points.material.uniforms.lift.value = measured ? 0.005 : 0;
  }
  // The residuals are those of the first copy.
  for (const copy of copies) copy.visible = !byResidual;
  element("legend").hidden = !byResidual;
  after.place(betweenCentres(poses[pose]));
  after.draw();
}

describe();
try {
  new Panel("before", startingPose()).draw();
  const after = new Panel("after", betweenCentres(poses[0]));
  const copies = otherCopies.map((pose) => after.addCopy(betweenCentres(pose)));
  element("controls").addEventListener("change", () => showChoices(after, copies));
  showChoices(after, copies);
} catch (error) {
  element("hint").textContent = `The 3D views need WebGL: ${error.message}`;
}
