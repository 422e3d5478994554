// Mouse and touch input for the camera.

const CLICK_SLOP_PX = 4;
const RAD_PER_PX = 0.005;
const ZOOM_PER_WHEEL_PX = 0.0015;

/**
 * Lets the pointer pan, turn and zoom the camera.
 * @param {HTMLElement} surface
 * @param {import('./camera.js').Camera} camera
 * @param {() => void} onMove
 * @param {(place: Vector2) => void} onClick
 */
export function attachGestures(surface, camera, onMove, onClick) {
  /** @type {Vector2 | null} */
  let last = null;
  let dragging = false;
  surface.addEventListener('pointerdown', (event) => {
    surface.setPointerCapture(event.pointerId);
    last = {x: event.offsetX, y: event.offsetY};
    dragging = false;
  });
  surface.addEventListener('pointermove', (event) => {
    if (!last) return;
    const [right, down] = [event.offsetX - last.x, event.offsetY - last.y];
    dragging ||= Math.hypot(right, down) > CLICK_SLOP_PX;
    if (!dragging) return;
    last = {x: event.offsetX, y: event.offsetY};
    if (event.shiftKey || event.buttons === 2) {
      camera.turn(-right * RAD_PER_PX, down * RAD_PER_PX);
    } else {
      camera.pan(right, down);
    }
    onMove();
  });
  surface.addEventListener('lostpointercapture', () => {
    if (last && !dragging) onClick(last);
    last = null;
  });
  surface.addEventListener('contextmenu', (event) => event.preventDefault());
  surface.addEventListener(
    'wheel',
    (event) => {
      event.preventDefault();
      camera.zoom(Math.exp(-event.deltaY * ZOOM_PER_WHEEL_PX));
      onMove();
    },
    {passive: false},
  );
}
