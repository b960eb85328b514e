// A flat drawing that can be moved and zoomed: points on a canvas, under lines and words in SVG. Its size is fixed
// and scaled by the browser, so that it prints as it looks.

const SHEET_WIDTH = 1000;
// Pixels of the canvas to one unit of the sheet.
const SHARPNESS = 2;

class Sheet {
  // `paint` draws on it, and `click` is given a place.
  constructor(id, height, paint, click = () => {}) {
    Object.assign(this, { height, paint, svg: element(id).querySelector("svg") });
    const canvas = Object.assign(element(id).querySelector("canvas"), { width: SHARPNESS * SHEET_WIDTH, height: SHARPNESS * height });
    this.context = canvas.getContext("2d");
    this.image = this.context.createImageData(canvas.width, canvas.height);
    this.pixels = new Uint32Array(this.image.data.buffer);
    this.svg.setAttribute("viewBox", `0 0 ${SHEET_WIDTH} ${height}`);

    let held = null, travel = 0;
    this.svg.onpointerdown = (event) => {
      [held, travel] = [this.placeAt(event), 0];
      this.svg.setPointerCapture(event.pointerId);
    };
    this.svg.onpointermove = (event) => {
      if (held === null) return;
      travel += Math.hypot(event.movementX, event.movementY);
      this.hold(held, event);
    };
    this.svg.onpointerup = (event) => {
      if (held !== null && travel < 4) click(this.placeAt(event));
      held = null;
    };
    this.svg.onwheel = (event) => {
      event.preventDefault();
      const place = this.placeAt(event);
      this.scale = THREE.Math.clamp(this.scale * 1.25 ** -Math.sign(event.deltaY), this.fitting / 4, this.fitting * 1e4);
      this.hold(place, event);
    };
    this.svg.ondblclick = () => {
      this.fit(this.bounds);
      this.draw();
    };
  }

  fit(bounds) {
    const size = bounds.getSize(new THREE.Vector2());
    this.bounds = bounds;
    this.middle = bounds.getCenter(new THREE.Vector2());
    this.scale = this.fitting = 0.9 / Math.max(size.x / SHEET_WIDTH, size.y / this.height, 1e-30);
  }

  placeAt(event) {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg.getScreenCTM().inverse());
    return new THREE.Vector2(x - SHEET_WIDTH / 2, this.height / 2 - y).divideScalar(this.scale).add(this.middle);
  }

  // Moves the drawing so that a place lies under the pointer.
  hold(place, event) {
    this.middle.add(place.clone().sub(this.placeAt(event)));
    this.draw();
  }

  xOf(x) {
    return SHEET_WIDTH / 2 + (x - this.middle.x) * this.scale;
  }

  yOf(y) {
    return this.height / 2 - (y - this.middle.y) * this.scale;
  }

  static inkOf(colour) {
    return new Uint32Array(Uint8Array.of(...new THREE.Color(colour).toArray().map((part) => 255 * part), 255).buffer)[0];
  }

  // `size` is in pixels of the canvas.
  dot(x, y, ink, size) {
    const { width, height } = this.image;
    const left = Math.round(SHARPNESS * this.xOf(x) - size / 2), top = Math.round(SHARPNESS * this.yOf(y) - size / 2);
    if (!(left >= 0 && top >= 0 && left + size <= width && top + size <= height)) return;
    for (let row = top; row < top + size; ++row) {
      for (let column = left; column < left + size; ++column) this.pixels[row * width + column] = ink;
    }
  }

  add(tag, attributes, text) {
    return appendShape(this.svg, tag, attributes, text);
  }

  // It is left out if there is no room, until the drawing is zoomed. So the weightiest go first.
  label(x, y, text, style = {}) {
    const width = 0.62 * (style["font-size"] ?? 13) * text.length, left = style["text-anchor"] === "end" ? x - width : x;
    const box = new THREE.Box2(new THREE.Vector2(left, y - 13), new THREE.Vector2(left + width, y + 3));
    if (x < 0 || x > SHEET_WIDTH || y < 0 || y > this.height || this.labels.some((other) => other.box.intersectsBox(box))) return;
    this.labels.push({ box, attributes: { x, y, ...style }, text });
  }

  line(from, to, style) {
    return this.add("line", { x1: this.xOf(from.x), y1: this.yOf(from.y), x2: this.xOf(to.x), y2: this.yOf(to.y), ...style });
  }

  draw() {
    this.pixels.fill(0);
    this.svg.replaceChildren();
    this.labels = [];
    this.paint(this);
    for (const { attributes, text } of this.labels) this.add("text", attributes, text);
    this.context.putImageData(this.image, 0, 0);
    const longest = 160 / this.scale, decade = 10 ** Math.floor(Math.log10(longest));
    const length = [5, 2, 1].map((step) => step * decade).find((each) => each <= longest) ?? decade;
    this.add("path", { d: `M 16 ${this.height - 18} v 6 h ${length * this.scale} v -6`, fill: "none", stroke: "#222", "stroke-width": 1.5 });
    this.add("text", { x: 22, y: this.height - 19 }, `${rounded(length)} ${data.units}`);
  }
}
