// What both pages draw with. All text goes in through textContent, so none can become markup.
"use strict";

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const report = data.report;

const rounded = (number) => String(Number(number.toPrecision(3)));
const decoded = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));

class Cloud {
  // `among` is the number of points in the view, if other clouds share it.
  constructor(cloud, colour, among) {
    const offsets = new Float32Array(decoded(cloud.offsets).buffer);
    const geometry = new THREE.BufferGeometry();
    geometry.setAttribute("position", new THREE.BufferAttribute(offsets, 3));
    geometry.setAttribute("normal", new THREE.BufferAttribute(new Int8Array(decoded(cloud.normals).buffer), 3, true));
    geometry.setAttribute("tint", new THREE.BufferAttribute(new Float32Array(offsets.length), 3));
    geometry.computeBoundingBox();
    const size = THREE.Math.clamp(400 / Math.sqrt(among ?? offsets.length / 3), 2, 9) * window.devicePixelRatio;
    // Lit from the eye, and on both sides, since the normals have no sign.
    const material = new THREE.ShaderMaterial({
      uniforms: { size: { value: size }, lift: { value: 0 } },
      vertexShader: `
        uniform float size, lift;
        attribute vec3 tint;
        varying vec3 shaded;
        void main() {
          float facing = length(normal) < 0.5 ? 1.0 : abs(dot(normalize(normalMatrix * normal), vec3(0.27, 0.53, 0.8)));
          shaded = tint * (0.62 + 0.45 * facing);
          gl_PointSize = size;
          vec3 seen = (modelViewMatrix * vec4(position, 1.0)).xyz;
          gl_Position = projectionMatrix * vec4(seen * (1.0 - lift), 1.0);
        }`,
      fragmentShader: `
        varying vec3 shaded;
        void main() {
          if (length(gl_PointCoord - 0.5) > 0.55) discard;
          gl_FragColor = vec4(shaded, 1.0);
        }`,
    });
    this.points = new THREE.Points(geometry, material);
    this.points.matrixAutoUpdate = this.points.frustumCulled = false;
    this.fill(colour);
  }

  paint(colourOf) {
    const tint = this.points.geometry.attributes.tint;
    for (let at = 0; at < tint.count; ++at) colourOf(at).toArray(tint.array, 3 * at);
    tint.needsUpdate = true;
  }

  fill(name) {
    const colour = new THREE.Color(name);
    this.paint(() => colour);
  }

  bounds() {
    return this.points.geometry.boundingBox.clone().applyMatrix4(this.points.matrix);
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
    this.camera.position.copy(center).addScaledVector(direction, 3.2 * radius);
    this.controls?.dispose();
    const controls = (this.controls = new THREE.OrbitControls(this.camera, this.renderer.domElement));
    controls.screenSpacePanning = true;
    controls.target.copy(center);
    controls.update();
    controls.addEventListener("change", () => this.draw());
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = this.figure;
    this.renderer.setSize(width, height, false);
    this.camera.aspect = width / height;
    this.camera.zoom = Math.min(1, this.camera.aspect);
    this.camera.updateProjectionMatrix();
    this.renderer.render(this.scene, this.camera);
  }
}
