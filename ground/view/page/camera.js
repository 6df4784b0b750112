// Looks at the orbit frame's origin, with radial up and no perspective, so that the picture can be
// measured. Points are [radial, along-track, cross-track].

const BORDER = { x: 50, y: 52 }; // in pixels
export const VIEWS = {
  "3-D": { yaw: -0.55, pitch: 0.42 },
  side: { yaw: 0, pitch: 0 },
  top: { yaw: 0, pitch: Math.PI / 2 },
  ahead: { yaw: Math.PI / 2, pitch: 0 },
};

export class Camera {
  constructor(canvas, onMove) {
    this.onMove = onMove;
    Object.assign(this, VIEWS["3-D"], { zoom: 1, isAlongAxis: false });
    canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
    canvas.onpointermove = (event) => {
      if (!canvas.hasPointerCapture(event.pointerId)) return;
      this.isAlongAxis = false;
      this.yaw += event.movementX / 150;
      this.pitch = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, this.pitch + event.movementY / 150));
      onMove();
    };
    canvas.onwheel = (event) => {
      event.preventDefault();
      this.zoom = Math.max(0.2, Math.min(1e4, this.zoom * Math.exp(-event.deltaY / 500)));
      onMove();
    };
  }

  show(view) {
    Object.assign(this, VIEWS[view], { zoom: 1, isAlongAxis: view !== "3-D" });
    this.onMove();
  }

  /** The picture's rightward, upward and toward-the-eye directions. */
  get basis() {
    const [cosYaw, sinYaw, cos, sin] = [Math.cos(this.yaw), Math.sin(this.yaw), Math.cos(this.pitch), Math.sin(this.pitch)];
    return [
      [0, cosYaw, -sinYaw],
      [cos, sin * sinYaw, sin * cosYaw],
      [sin, -cos * sinYaw, -cos * cosYaw],
    ];
  }

  /** A function from a point to `{x, y, depth}`, at a scale at which `balls` of `[centre, radius]` fit. */
  projection(balls, width, height) {
    const [right, up, near] = this.basis;
    let metresPerPixel = 1e-3;
    for (const [centreM, radiusM] of balls) {
      const across = (Math.hypot(centreM[1], centreM[2]) + radiusM) / (width / 2 - BORDER.x);
      const tall = (Math.abs(dot(up, centreM)) + radiusM) / (height / 2 - BORDER.y);
      metresPerPixel = Math.max(metresPerPixel, across || 0, tall || 0);
    }
    const scale = this.zoom / metresPerPixel;
    const project = (point) => ({
      x: width / 2 + scale * dot(right, point),
      y: height / 2 - scale * dot(up, point),
      depth: dot(near, point),
    });
    return Object.assign(project, { pixelsPerM: scale });
  }
}

export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
