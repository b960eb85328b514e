// One group of a join as the figures and tables show it, and its view in 3D.

const FADED = "#d8d8d8";
// Steps of the golden angle keep the hues of successive scans far apart.
const colourOf = (scan) => new THREE.Color().setHSL((0.6 + 0.381966 * scan) % 1, 0.7, 0.45);
const nameOf = (scan) => report.scans[scan].file;
const vectorOf = (numbers) => new THREE.Vector3(...numbers);

// Places are offsets from the centroid of the first scan, found in doubles, so that map coordinates stay sharp.
class Group {
  constructor(number) {
    this.scans = data.groups[number];
    this.onGrid = report.scans[this.scans[0]].on_grid;
    const intoFrame = (scan) => new THREE.Matrix4().set(...report.scans[scan].transform.flat());
    const placed = (scan, point) => vectorOf(point).applyMatrix4(intoFrame(scan));
    this.origin = placed(this.scans[0], data.clouds[this.scans[0]].centre);
    this.box = new THREE.Box3();
    this.members = new Map();
    for (const scan of this.scans) {
      const cloud = data.clouds[scan];
      const matrix = intoFrame(scan).setPosition(placed(scan, cloud.centre).sub(this.origin));
      const points = new THREE.BufferAttribute(floatsOf(cloud.offsets), 3);
      const normals = new THREE.BufferAttribute(Float32Array.from(new Int8Array(decoded(cloud.normals).buffer)), 3);
      matrix.applyToBufferAttribute(points);
      new THREE.Matrix3().getNormalMatrix(matrix).multiplyScalar(matrix.getMaxScaleOnAxis() / 127).applyToBufferAttribute(normals);
      this.box.union(new THREE.Box3().setFromBufferAttribute(points));
      const station = placed(scan, cloud.station).sub(this.origin);
      this.members.set(scan, { matrix, station, points: points.array, normals: normals.array });
    }
    this.radius = this.box.getSize(new THREE.Vector3()).length() / 2;
    this.scanRadius = data.clouds[this.scans[0]].radius * this.members.get(this.scans[0]).matrix.getMaxScaleOnAxis();

    const links = report.links.filter((link) => this.members.has(link.source));
    this.links = links.filter((link) => link.used).sort((a, b) => (b.rmse ?? -1) - (a.rmse ?? -1));
    this.outvoted = links.filter((link) => !link.used);
    this.usualError = this.links[Math.floor(this.links.length / 2)]?.rmse ?? null;
    this.control = this.onGrid ? report.control : [];
  }

  colourOfLink(link) {
    if (link === this.links[0] && link.rmse !== null) return "#d0101c";
    return link.rmse > 2 * this.usualError ? "#ee8a00" : "#5577a0";
  }

  stationOf(scan) {
    return this.members.get(scan).station;
  }

  middleOf(link) {
    return this.stationOf(link.source).clone().lerp(this.stationOf(link.target), 0.5);
  }
}

class ModelView extends View {
  show(group) {
    const among = [...group.members.values()].reduce((sum, member) => sum + member.points.length / 3, 0);
    this.clouds = new Map(group.scans.map((scan) => [scan, new Cloud(data.clouds[scan], colourOf(scan), among)]));
    this.scene.remove(...this.scene.children);
    for (const [scan, cloud] of this.clouds) {
      cloud.place(group.members.get(scan).matrix);
      this.scene.add(cloud.shape);
    }
    // They are drawn over the points.
    const ends = group.links.flatMap((link) => [group.stationOf(link.source), group.stationOf(link.target)]);
    const material = new THREE.LineBasicMaterial({ color: "black", depthTest: false });
    const links = new THREE.LineSegments(new THREE.BufferGeometry().setFromPoints(ends), material);
    this.scene.add(Object.assign(links, { renderOrder: 1 }));
    this.aim(group.box);
    element("linked").onchange = () => {
      links.visible = element("linked").checked;
      this.draw();
    };
    element("linked").onchange();
  }

  highlight(chosen) {
    for (const [scan, cloud] of this.clouds) {
      cloud.fill(chosen === undefined || scan === chosen ? colourOf(scan) : FADED);
      cloud.raise(scan === chosen);
    }
    this.draw();
  }
}
