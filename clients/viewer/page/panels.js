// Everything that is shown as text. Text from the server only ever becomes text nodes.

import {enumWords, headingOf, seenFrom, speedOf} from './geometry.js';
import {OBJECT_COLOURS, legends} from './palette.js';

/** @typedef {import('./camera.js').Camera} Camera */

const TAG_HEIGHT_PX = 19;
const TAG_PX_PER_LETTER = 6.4;
const FULL_STAGE_MS = 8;

/**
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} id
 * @param {new () => T} [type]
 * @return {T}
 */
export function byId(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof (type ?? HTMLElement))) throw new Error(`the page lacks #${id}`);
  return /** @type {T} */ (found);
}

/**
 * @param {string} tag
 * @param {(Node | string)[]} children
 */
function element(tag, children = [], {className = '', style = {}} = {}) {
  const made = Object.assign(document.createElement(tag), {className});
  Object.assign(made.style, style);
  made.append(...children);
  return made;
}

/** @param {string} text Empty for none. */
export function showNotice(text) {
  const notice = byId('notice');
  if (notice.textContent !== text) notice.textContent = text;
  notice.hidden = !text;
}

/**
 * @param {Settings} settings
 * @param {string} profile
 */
export function showLegends(settings, profile) {
  for (const [name, entries] of Object.entries(legends(settings, profile))) {
    byId(`${name}-legend`).replaceChildren(
      ...entries.map(([label, background]) =>
        element('li', [
          element('i', [], {className: background ? '' : 'dashed', style: {background}}),
          label,
        ]),
      ),
    );
  }
}

/**
 * @param {Overview} overview
 * @param {string} chosen
 */
export function showSessions({server, sessions, mayList}, chosen) {
  byId('server').textContent = server;
  byId('by-name').hidden = mayList;
  const items = sessions.map(({name, state, mode}) => {
    const words = state === 'SESSION_STATE_OPEN' ? enumWords(mode, 1) : enumWords(state);
    const button = element('button', [element('bdi', [name]), element('small', [words])]);
    Object.assign(button, {value: name, title: name, ariaPressed: String(name === chosen)});
    return element('li', [button]);
  });
  // Unchanged elements are kept, because replacing them would lose the keyboard focus.
  const list = byId('sessions');
  if (
    items.length !== list.children.length ||
    items.some((item, i) => !item.isEqualNode(list.children[i]))
  ) {
    list.replaceChildren(...items);
  }
}

/** @param {Camera} camera */
export function showScale({pixelsPerM}) {
  const metres = [0.5, 1, 2, 5, 10, 20, 50].find((length) => length * pixelsPerM >= 70) ?? 50;
  Object.assign(byId('scale'), {textContent: `${metres} m`}).style.width =
    `${metres * pixelsPerM}px`;
}

/**
 * Labels the objects, nearest first, and leaves out a label that would cover another.
 * @param {TrackedObject[]} objects
 * @param {Camera} camera
 * @param {string} selectedId
 */
export function showTags(objects, camera, selectedId) {
  const rank = (/** @type {TrackedObject} */ {id, centreM}) =>
    id === selectedId ? -1 : Math.hypot(centreM.x - camera.target.x, centreM.y - camera.target.y);
  /** @type {(Vector2 & {width: number})[]} */
  const taken = [];
  const tags = [...objects]
    .sort((a, b) => rank(a) - rank(b))
    .flatMap((object) => {
      const {id, centreM, height, length, motion} = object;
      const top = camera.project({...centreM, z: centreM.z + height.sizeM / 2});
      if (!top || (motion === 'OBJECT_MOTION_UNKNOWN' && id !== selectedId)) return [];
      const text = `#${id} ${enumWords(object.objectClass)} · ${speedOf(object).toFixed(1)} m/s`;
      const clearancePx = 8 + (camera.tilted ? 6 : (length.sizeM / 2) * camera.pixelsPerM);
      const place = {x: top.x, y: top.y - clearancePx, width: text.length * TAG_PX_PER_LETTER};
      if (
        taken.some(
          ({x, y, width}) =>
            Math.abs(y - place.y) < TAG_HEIGHT_PX &&
            Math.abs(x - place.x) < (width + place.width) / 2,
        )
      ) {
        return [];
      }
      taken.push(place);
      const style = {left: `${place.x}px`, top: `${place.y}px`, color: OBJECT_COLOURS[motion]};
      return Object.assign(element('button', [text], {style}), {
        value: id,
        ariaPressed: String(id === selectedId),
      });
    });
  byId('tags').replaceChildren(...tags);
}

/**
 * @param {ScanResult | undefined} result
 * @param {string} id
 */
export function showDetails(result, id) {
  const panel = byId('details');
  const object = result?.objects.objects.find((candidate) => candidate.id === id);
  panel.hidden = !object;
  if (!result || !object) return;
  const place = seenFrom(result.header.worldFromVehicle, object.centreM);
  const degrees = (/** @type {number} */ rad) =>
    Math.round((Math.atan2(Math.sin(rad), Math.cos(rad)) * 180) / Math.PI);
  const size = (/** @type {Dimension} */ {sizeM, extent}) =>
    `${extent === 'EXTENT_BOUNDED' ? '' : '~'}${sizeM.toFixed(1)}`;
  const rows = {
    Motion: enumWords(object.motion) + (object.measured ? '' : ', coasting'),
    [place.x < 0 ? 'Behind' : 'Ahead']: `${Math.abs(place.x).toFixed(1)} m`,
    [place.y < 0 ? 'Right' : 'Left']: `${Math.abs(place.y).toFixed(1)} m`,
    Speed: `${speedOf(object).toFixed(1)} m/s`,
    Heading: `${degrees(object.headingRad - headingOf(result.header.worldFromVehicle))}° to ours`,
    'Yaw rate': `${degrees(object.yawRateRadps)}°/s`,
    Size: `${[object.length, object.width, object.height].map(size).join(' × ')} m`,
    Existence: `${(100 * object.existenceProbability).toFixed(0)} %`,
    Age: `${(Number(object.ageNs) / 1e9).toFixed(1)} s`,
  };
  panel.children[0].textContent = `#${id} ${enumWords(object.objectClass)}`;
  panel.children[1].replaceChildren(
    ...Object.entries(rows).flatMap(([name, value]) => [
      element('dt', [name]),
      element('dd', [value]),
    ]),
  );
}

/**
 * @param {Frame | undefined} frame
 * @param {Session | undefined} session
 * @param {number} rateHz
 */
export function showStrip(frame, session, rateHz) {
  const figures = frame?.result.figures;
  byId('engine-time').textContent = figures
    ? `${(Number(figures.engineNs) / 1e6).toFixed(1)} ms`
    : '–';
  byId('rate').textContent = `${rateHz.toFixed(0)} Hz`;
  byId('dropped').textContent = session?.scansDropped ?? '–';
  byId('missed').textContent = String(frame?.missed ?? '–');
  byId('stages').replaceChildren(
    ...(figures?.stages ?? []).map(({stage, durationNs}) => {
      const ms = Number(durationNs) / 1e6;
      const bar = element('i', [], {
        style: {width: `${Math.min(100, 2 + (100 * ms) / FULL_STAGE_MS)}%`},
      });
      return element('li', [element('b', [ms.toFixed(1)]), stage, bar]);
    }),
  );

  const flaws = Object.entries(frame?.result.header.quality ?? {})
    .filter(([flaw, value]) => value && flaw !== 'degraded')
    .map(([flaw]) => [
      `this scan: ${flaw.replace(/[A-Z]/, (letter) => ` ${letter.toLowerCase()}`)}`,
      '',
    ]);
  const warnings = (session?.warnings ?? []).map(({cause, count, message}) => [
    `${count} × ${enumWords(cause)}`,
    message,
  ]);
  const faults = (frame?.result.header.sensors ?? [])
    .filter(({condition}) => !/_(OK|AWAITED|UNSPECIFIED)$/.test(condition))
    .map(({name, condition}) => [`sensor ${name}: ${enumWords(condition)}`, '']);
  const items = [...faults, ...warnings, ...flaws].map(([text, title]) =>
    Object.assign(element('li', [text], {className: 'warning'}), {title}),
  );
  byId('warnings').replaceChildren(
    ...(items.length > 0 ? items : [element('li', ['no warnings'])]),
  );
}
