// Holds the page's state, and connects the controls, the stream and the drawing.

import {Camera} from './camera.js';
import {attachGestures} from './gestures.js';
import {Overlay} from './overlay.js';
import {LAYERS} from './palette.js';
import {
  byId,
  showDetails,
  showLegends,
  showNotice,
  showScale,
  showSessions,
  showStrip,
  showTags,
} from './panels.js';
import {Player} from './player.js';
import {Raster} from './raster.js';
import {VIEWER_GONE, subscribe, watchSessions} from './stream.js';

const ZOOM_STEP = 1.4;

/** @param {string} id */
const contextOf = (id) =>
  /** @type {CanvasRenderingContext2D} */ (byId(id, HTMLCanvasElement).getContext('2d'));

const camera = new Camera();
const player = new Player();
const raster = new Raster(contextOf('raster'));
const overlay = new Overlay(contextOf('overlay'), camera);

let session = new URLSearchParams(location.search).get('session') ?? '';
/** Undefined before the first answer, and null without one. @type {Overview | null | undefined} */
let overview;
let link = {state: '', error: ''};
let selectedId = '';
let unsubscribe = () => {};
let drawPending = false;

/** @return {Settings} */
function readSettings() {
  const shown = (/** @type {string} */ name) => byId(`show-${name}`, HTMLInputElement).checked;
  return {
    grid: shown('grid'),
    points: shown('points'),
    objects: shown('objects'),
    trails: shown('trails'),
    corridors: shown('corridors'),
    layer: Number(byId('layer', HTMLSelectElement).value),
    colouring: byId('colouring', HTMLSelectElement).value,
  };
}

/** @param {Settings} settings */
function noticeText(settings) {
  const {frame} = player;
  if (player.paused) {
    const lacking =
      frame &&
      (frame.grid.layer !== settings.layer || (settings.points && frame.points.length === 0));
    return lacking ? 'This scan came without that layer. It shows once you play on.' : '';
  }
  if (overview === null) return VIEWER_GONE;
  if (link.error || overview?.error) return link.error || overview?.error || '';
  if (!session)
    return overview ? 'No session yet. The first vehicle to connect will show here.' : '';
  /** @type {Record<string, string>} */
  const texts = {
    SESSION_STATE_AWAITED: `No session “${session}” is open. Waiting for it…`,
    SESSION_STATE_INTERRUPTED: 'The vehicle has lost its connection. Waiting for it…',
    SESSION_STATE_ENDED: 'The session has ended.',
    SESSION_STATE_OPEN: frame ? '' : 'Waiting for the first scan…',
  };
  return texts[link.state] ?? '';
}

function showControls() {
  byId('view-top').ariaPressed = String(!camera.tilted);
  byId('view-3d').ariaPressed = String(camera.tilted);
  byId('follow').ariaPressed = String(camera.following);
  byId('pause').textContent = player.paused ? 'Play' : 'Pause';
  Object.assign(byId('scrub'), {max: Math.max(player.frames.length - 1, 0), value: player.index});
  const back = player.secondsBack();
  byId('position').textContent = player.frame
    ? `scan ${player.frame.result.header.scan}${back > 0 ? ` · −${back.toFixed(1)} s` : ''}`
    : '';
}

function draw() {
  drawPending = false;
  const settings = readSettings();
  const {frame} = player;
  if (frame) camera.follow(frame.result.header.worldFromVehicle);
  raster.draw(frame, camera, settings);
  overlay.draw(player.frames.slice(0, player.index + 1), settings, selectedId);
  showTags(frame && settings.objects ? frame.result.objects.objects : [], camera, selectedId);
  showDetails(frame?.result, selectedId);
  showScale(camera);
  const listed = overview?.sessions.find(({name}) => name === session);
  showStrip(frame, listed, player.noteShown());
  showLegends(settings, listed?.profile ?? '');
  showNotice(noticeText(settings));
  showControls();
  // Dim a stale picture, so that it is not mistaken for live data.
  byId('raster').style.opacity =
    player.paused || (link.state === 'SESSION_STATE_OPEN' && !link.error) ? '1' : '0.45';
}

function redraw() {
  if (!drawPending) requestAnimationFrame(draw);
  drawPending = true;
}

function resubscribe() {
  unsubscribe();
  redraw();
  if (!session || player.paused) return;
  const {layer, points} = readSettings();
  unsubscribe = subscribe(
    {session, layer: String(layer), points: String(Number(points))},
    (state, error, frame) => {
      link = {state, error};
      if (frame && frame.result.header.epoch !== player.frame?.result.header.epoch) selectedId = '';
      if (frame) player.add(frame);
      redraw();
    },
  );
}

/** @param {string} name */
function chooseSession(name) {
  session = name;
  history.replaceState(null, '', `?${new URLSearchParams({session})}`);
  link = {state: '', error: ''};
  player.clear();
  player.paused = false;
  if (overview) showSessions(overview, session);
  resubscribe();
}

/** @param {boolean} paused */
function setPaused(paused) {
  if (paused === player.paused) return;
  player.paused = paused;
  resubscribe();
}

/** @param {number} index */
function seek(index) {
  setPaused(true);
  player.seek(index);
  redraw();
}

/** @param {string} id */
function select(id) {
  selectedId = id;
  redraw();
}

function attachControls() {
  byId('layer').append(...LAYERS.map(([name], i) => new Option(name, String(i + 1))));
  /** @type {Record<string, () => unknown>} */
  const actions = {
    'view-top': () => camera.setTilted(false),
    'view-3d': () => camera.setTilted(true),
    follow: () => (camera.following = !camera.following),
    'zoom-in': () => camera.zoom(ZOOM_STEP),
    'zoom-out': () => camera.zoom(1 / ZOOM_STEP),
    pause: () => setPaused(!player.paused),
    'step-back': () => seek(player.index - 1),
    'step-on': () => seek(player.index + 1),
  };
  for (const [id, action] of Object.entries(actions)) {
    for (const listener of [action, redraw]) byId(id).addEventListener('click', listener);
  }
  /** @type {Record<string, string>} */
  const keys = {
    ' ': 'pause',
    ArrowLeft: 'step-back',
    ArrowRight: 'step-on',
    '+': 'zoom-in',
    '-': 'zoom-out',
  };
  addEventListener('keydown', (event) => {
    if (event.key === 'Escape') select('');
    const inControl =
      event.target instanceof Element &&
      event.target.matches(event.key === ' ' ? 'input, select, button' : 'input, select');
    if (!inControl && !event.ctrlKey && !event.metaKey && !event.altKey && event.key in keys)
      byId(keys[event.key]).click();
  });

  const scrub = byId('scrub', HTMLInputElement);
  scrub.addEventListener('input', () => seek(Number(scrub.value)));
  for (const id of ['layer', 'show-points']) byId(id).addEventListener('change', resubscribe);
  byId('side').addEventListener('change', redraw);
  byId('by-name').addEventListener('submit', (event) => {
    event.preventDefault();
    chooseSession(String(new FormData(byId('by-name', HTMLFormElement)).get('session')));
  });

  // Labels are rebuilt for each scan, so one may be gone between press and release.
  for (const [id, type, choose] of /** @type {const} */ ([
    ['sessions', 'click', chooseSession],
    ['tags', 'pointerdown', select],
    ['tags', 'click', select],
  ])) {
    byId(id).addEventListener(type, ({target}) => {
      const button = target instanceof Element && target.closest('button');
      if (button) choose(button.value);
    });
  }
  attachGestures(byId('overlay'), camera, redraw, (place) => select(overlay.pick(place)));
}

attachControls();
new ResizeObserver(([{contentRect}]) => {
  camera.width = Math.max(1, Math.round(contentRect.width));
  camera.height = Math.max(1, Math.round(contentRect.height));
  redraw();
}).observe(byId('stage'));
watchSessions(
  () => session,
  (news) => {
    overview = news;
    if (news) showSessions(news, session);
    const first =
      news?.suggested || news?.sessions.find(({state}) => state === 'SESSION_STATE_OPEN')?.name;
    if (!session && first) chooseSession(first);
    redraw();
  },
);
resubscribe();
