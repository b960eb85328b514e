// A slab of the model, seen through its thickness.

// The direction, in degrees from x, in which a section is square to the most walls and runs across the site's length.
function squareDirection(group) {
  let cosines = 0, sines = 0;
  for (const { normals } of group.members.values()) {
    for (let at = 0; at < normals.length; at += 3) {
      const weight = (normals[at] ** 2 + normals[at + 1] ** 2) ** 2, angle = 4 * Math.atan2(normals[at + 1], normals[at]);
      cosines += weight * Math.cos(angle);
      sines += weight * Math.sin(angle);
    }
  }
  const first = Math.atan2(sines, cosines) / 4;
  const extent = (angle) => extentAlong(group, new THREE.Vector3(Math.cos(angle), Math.sin(angle), 0)).reduce((low, high) => high - low);
  return (THREE.Math.radToDeg(first) + (extent(first) > extent(first + Math.PI / 2) ? 90 : 180)) % 180;
}

function extentAlong(group, { x, y, z }) {
  let low = Infinity, high = -Infinity;
  for (const { points } of group.members.values()) {
    for (let at = 0; at < points.length; at += 3) {
      const place = x * points[at] + y * points[at + 1] + z * points[at + 2];
      [low, high] = [Math.min(low, place), Math.max(high, place)];
    }
  }
  return [low, high];
}

// It follows the controls.
class Section {
  constructor(group) {
    this.group = group;
    // If set, only these scans are drawn.
    this.scans = null;
    element("cut").selectedIndex = group.box.max.z - group.box.min.z < 1e-6 * group.radius ? 1 : 0;
    element("direction").value = squareDirection(group);
    element("thickness").value = -1.3;
    this.turn();
    this.passThrough(group.links.length > 0 ? group.middleOf(group.links[0]) : group.stationOf(group.scans[0]));
  }

  get thickness() {
    return this.group.scanRadius * 10 ** element("thickness").value;
  }

  get offset() {
    return THREE.Math.lerp(...this.extent, element("position").value);
  }

  middle() {
    return this.across.clone().multiplyScalar(this.offset);
  }

  turn() {
    const angle = THREE.Math.degToRad(element("direction").value), z = new THREE.Vector3(0, 0, 1);
    this.isLevel = element("cut").selectedIndex === 1;
    this.along = this.isLevel ? new THREE.Vector3(1, 0, 0) : new THREE.Vector3(Math.cos(angle), Math.sin(angle), 0);
    this.up = this.isLevel ? new THREE.Vector3(0, 1, 0) : z;
    this.across = this.along.clone().cross(this.up);
    this.extent = extentAlong(this.group, this.across);
    element("direction").disabled = this.isLevel;
  }

  passThrough(place) {
    const [low, high] = this.extent;
    element("position").value = high > low ? (place.dot(this.across) - low) / (high - low) : 0.5;
  }

  // Calls `visit` with each point's place in the drawing, its scan, and its index there.
  forEachPoint(visit) {
    const { along, up, across, offset } = this, half = this.thickness / 2;
    for (const scan of this.scans ?? this.group.scans) {
      const points = this.group.members.get(scan).points;
      for (let at = 0; at < points.length; at += 3) {
        const x = points[at], y = points[at + 1], z = points[at + 2];
        if (Math.abs(across.x * x + across.y * y + across.z * z - offset) <= half) visit(along.x * x + along.y * y, up.y * y + up.z * z, scan, at / 3);
      }
    }
  }

  bounds() {
    const bounds = new THREE.Box2(), point = new THREE.Vector2();
    this.forEachPoint((x, y) => bounds.expandByPoint(point.set(x, y)));
    return bounds.isEmpty() ? bounds.expandByPoint(point.set(0, 0)).expandByScalar(this.group.radius) : bounds.expandByScalar(this.thickness);
  }

  paint(sheet) {
    const inks = new Map(this.group.scans.map((scan) => [scan, Sheet.inkOf(colourOf(scan))]));
    // The scans take turns, or the last would cover the others.
    const turns = Array.from({ length: 8 }, () => []);
    this.forEachPoint((x, y, scan, index) => turns[index % turns.length].push(x, y, inks.get(scan)));
    const size = sheet.scale > 4 * sheet.fitting || turns[0].length < 3000 ? 6 : 4;
    for (const dots of turns) {
      for (let at = 0; at < dots.length; at += 3) sheet.dot(dots[at], dots[at + 1], dots[at + 2], size);
    }
    const alone = this.scans ? ` It shows only scans ${this.scans.join(" and ")}.` : "";
    const where = this.isLevel ? `at a height of ${coordinate(this.group.origin.z + this.offset)}` : "upright";
    element("slab").textContent = `This slab is ${where}, and ${`${rounded(this.thickness)} ${data.units}`.trim()} thick.${alone}`;
  }
}
