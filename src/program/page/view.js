// What both pages draw with. All text goes in through textContent, so none can become markup.
"use strict";

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const report = data.report;

const rounded = (number) => String(Number(number.toPrecision(3)));
const decoded = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
const floatsOf = (text) => new Float32Array(decoded(text).buffer);
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const append = (parent, tag, text = "") => Object.assign(parent.appendChild(document.createElement(tag)), { textContent: text });

function appendShape(parent, tag, attributes, text = "") {
  const shape = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  return Object.assign(shape, { textContent: text });
}

// Lit from the eye, and on both sides, since the normals have no sign.
const SHADING = `
  vec3 shade(vec3 tint, vec3 normal) {
    return tint * (0.62 + 0.45 * abs(dot(normalize(normal), vec3(0.27, 0.53, 0.8))));
  }`;

// Each point is drawn nearer to the eye by the share `lift` of the way, and by its own `rise`.
const PLACING = `
  uniform float lift;
  attribute vec3 tint;
  attribute float rise;
  varying vec3 shown;
  vec3 place() {
    vec3 seen = (modelViewMatrix * vec4(position, 1.0)).xyz;
    gl_Position = projectionMatrix * vec4(seen * max(0.5, 1.0 - lift - rise / length(seen)), 1.0);
    return seen;
  }`;

const pointMaterial = (size) =>
  new THREE.ShaderMaterial({
    uniforms: { size: { value: size }, lift: { value: 0 } },
    vertexShader: `${SHADING}${PLACING}
      uniform float size;
      void main() {
        shown = length(normal) < 0.5 ? tint : shade(tint, normalMatrix * normal);
        gl_PointSize = size;
        place();
      }`,
    fragmentShader: `
      varying vec3 shown;
      void main() {
        if (length(gl_PointCoord - 0.5) > 0.55) discard;
        gl_FragColor = vec4(shown, 1.0);
      }`,
  });

// Faces are flat, which keeps a part's edges sharp. They lie a little behind any points that are on them.
const faceMaterial = () =>
  new THREE.ShaderMaterial({
    uniforms: { lift: { value: 0 } },
    extensions: { derivatives: true },
    side: THREE.DoubleSide,
    polygonOffset: true,
    polygonOffsetFactor: 4,
    vertexShader: `${PLACING}
      varying vec3 at;
      void main() {
        shown = tint;
        at = place();
      }`,
    fragmentShader: `${SHADING}
      varying vec3 shown, at;
      void main() { gl_FragColor = vec4(shade(shown, cross(normalize(dFdx(at)), normalize(dFdy(at)))), 1.0); }`,
  });

// Points, or the surface of a mesh.
class Cloud {
  // `among` is the number of points in the view, if other clouds share it.
  constructor(cloud, colour, among) {
    const offsets = floatsOf(cloud.offsets);
    const geometry = new THREE.BufferGeometry();
    geometry.setAttribute("position", new THREE.BufferAttribute(offsets, 3));
    geometry.setAttribute("tint", new THREE.BufferAttribute(new Float32Array(offsets.length), 3));
    geometry.setAttribute("rise", new THREE.BufferAttribute(new Float32Array(offsets.length / 3), 1));
    if (cloud.corners) {
      geometry.setIndex(new THREE.BufferAttribute(new Uint32Array(decoded(cloud.corners).buffer), 1));
      this.shape = new THREE.Mesh(geometry, faceMaterial());
    } else {
      geometry.setAttribute("normal", new THREE.BufferAttribute(new Int8Array(decoded(cloud.normals).buffer), 3, true));
      const size = THREE.Math.clamp(500 / Math.sqrt(among ?? offsets.length / 3), 2, 9) * window.devicePixelRatio;
      this.shape = new THREE.Points(geometry, pointMaterial(size));
    }
    this.shape.matrixAutoUpdate = this.shape.frustumCulled = false;
    this.fill(colour);
  }

  place(matrix) {
    this.shape.matrix.copy(matrix);
    this.shape.matrixWorldNeedsUpdate = true;
  }

  // Draws it in front of a surface that it lies on, and each point in front of one that it lies `depthOf` behind.
  raise(isRaised, depthOf = () => 0) {
    this.shape.material.uniforms.lift.value = isRaised ? 0.005 : 0;
    const rise = this.shape.geometry.attributes.rise;
    for (let at = 0; at < rise.count; ++at) rise.array[at] = isRaised ? 3 * depthOf(at) : 0;
    rise.needsUpdate = true;
  }

  paint(colourOf) {
    const tint = this.shape.geometry.attributes.tint;
    for (let at = 0; at < tint.count; ++at) colourOf(at).toArray(tint.array, 3 * at);
    tint.needsUpdate = true;
  }

  fill(name) {
    const colour = new THREE.Color(name);
    this.paint(() => colour);
  }

  bounds() {
    return new THREE.Box3().setFromBufferAttribute(this.shape.matrix.applyToBufferAttribute(this.shape.geometry.attributes.position.clone()));
  }
}

// A figure with a scene that can be turned. It must be aimed before it is drawn.
class View {
  constructor(id) {
    this.figure = element(id);
    this.scene = new THREE.Scene();
    this.scene.background = new THREE.Color("white");
    this.renderer = new THREE.WebGLRenderer({ canvas: this.figure.querySelector("canvas"), preserveDrawingBuffer: true });
    this.renderer.setPixelRatio(window.devicePixelRatio);
    new ResizeObserver(() => this.draw()).observe(this.figure);
  }

  // From above, with z up: straight down on flat clouds, and at a slant on others.
  aim(box) {
    const { center, radius } = box.getBoundingSphere(new THREE.Sphere());
    const flat = box.max.z - box.min.z < 1e-6 * radius;
    const direction = flat ? new THREE.Vector3(0, -1e-3, 1) : new THREE.Vector3(0.35, -0.6, 0.72);
    this.camera = new THREE.PerspectiveCamera(30, 1, radius / 200, radius * 200);
    this.camera.up.set(0, 0, 1);
    this.camera.position.copy(center).addScaledVector(direction, 3.6 * radius);
    this.controls?.dispose();
    const controls = (this.controls = new THREE.OrbitControls(this.camera, this.renderer.domElement));
    controls.screenSpacePanning = true;
    controls.target.copy(center);
    controls.update();
    controls.addEventListener("change", () => this.draw());
  }

  // The index of the point of a cloud that is shown at a pointer event, or -1.
  pick(cloud, event) {
    const reach = 6;
    const { left, top, width, height } = this.renderer.domElement.getBoundingClientRect();
    const matrix = this.camera.projectionMatrix.clone().multiply(this.camera.matrixWorldInverse).multiply(cloud.shape.matrix);
    const positions = cloud.shape.geometry.attributes.position;
    const point = new THREE.Vector3();
    const near = [];
    for (let at = 0; at < positions.count; ++at) {
      point.fromBufferAttribute(positions, at).applyMatrix4(matrix);
      const off = Math.hypot(left + ((1 + point.x) * width) / 2 - event.clientX, top + ((1 - point.y) * height) / 2 - event.clientY);
      // This depth is in proportion to the distance from the eye.
      if (off < reach && Math.abs(point.z) < 1) near.push({ at, off, depth: 1 / (1 - point.z) });
    }
    const front = near.reduce((least, each) => Math.min(least, each.depth), Infinity);
    return near.filter((each) => each.depth < 1.02 * front).sort((a, b) => a.off - b.off)[0]?.at ?? -1;
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = this.figure;
    if (width === 0 || !this.camera) return;
    this.renderer.setSize(width, height, false);
    this.camera.aspect = width / height;
    this.camera.zoom = Math.min(1, this.camera.aspect);
    this.camera.updateProjectionMatrix();
    this.renderer.render(this.scene, this.camera);
  }
}
