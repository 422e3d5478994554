// Polls the viewer's server for frames and for the list of sessions. Both retry after any failure.

const RETRY_MS = 500;
const OVERVIEW_PERIOD_MS = 1000;
const TIMEOUT_MS = 10_000;
export const VIEWER_GONE = 'The viewer does not answer. Trying again…';

/** @param {number} milliseconds */
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/**
 * @param {string} path
 * @param {Record<string, string>} query
 */
async function get(path, query) {
  const response = await fetch(`${path}?${new URLSearchParams(query)}`, {
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/**
 * @param {() => string} session The one whose warnings are wanted in full.
 * @param {(overview: Overview | null) => void} onOverview Gets null if the viewer does not answer.
 */
export async function watchSessions(session, onOverview) {
  for (; ; await sleep(OVERVIEW_PERIOD_MS)) {
    onOverview(
      await get('api/sessions', {session: session()})
        .then((response) => response.json())
        .catch(() => null),
    );
  }
}

/**
 * @param {ArrayBuffer} bytes
 * @param {Frame | undefined} previous
 * @return {{head: FrameHead, frame?: Frame}}
 */
function decode(bytes, previous) {
  const headBytes = new DataView(bytes).getUint32(0, true);
  /** @type {FrameHead} */
  const head = JSON.parse(new TextDecoder().decode(new Uint8Array(bytes, 4, headBytes)));
  if (!head.result) return {head};

  // Tiles are copied out, or each would keep the points of its frame alive.
  let at = 4 + headBytes;
  const take = (/** @type {number} */ size) => bytes.slice(at, (at += size));
  const {reset, cellSizeM, side, layer, removed} = head.grid;
  const tiles = new Map(reset ? [] : previous?.grid.tiles);
  for (const key of removed) tiles.delete(key.join());
  for (const [x, y] of head.grid.tiles) {
    const fused = new Uint8Array(take(side * side));
    tiles.set([x, y].join(), {
      x,
      y,
      fused,
      cells: layer === 1 ? fused : new Uint8Array(take(side * side)),
    });
  }
  const points = new Int16Array(take(8 * head.points));
  return {
    head,
    frame: {
      result: head.result,
      grid: {cellSizeM, side, layer, tiles},
      points,
      missed: head.missed,
    },
  };
}

/**
 * Follows one session until the returned function is called.
 * @param {{session: string, layer: string, points: string}} choice
 * @param {(state: string, error: string, frame?: Frame) => void} onNews
 */
export function subscribe(choice, onNews) {
  let stopped = false;
  const follow = async () => {
    // Tiles are sent as changes, so after a lost response a new stream is needed to get them all.
    const stream = crypto.getRandomValues(new Uint32Array(2)).join('-');
    const next = async () => (await get('api/frame', {...choice, stream})).arrayBuffer();
    /** @type {Frame | undefined} */
    let newest;
    for (let bytes = await next(); !stopped; bytes = await next()) {
      const {head, frame} = decode(bytes, newest);
      newest = frame ?? newest;
      onNews(head.state, head.error, frame);
    }
  };
  (async () => {
    while (!stopped) {
      await follow().catch((/** @type {Error} */ error) => {
        if (!stopped) onNews('', error.name === 'Error' ? error.message : VIEWER_GONE);
        return sleep(RETRY_MS);
      });
    }
  })();
  return () => {
    stopped = true;
  };
}
