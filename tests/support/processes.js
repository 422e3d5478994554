// Runs the program, which $SIGHTLINE_PROGRAM names, for tests under Node.js.

import {execFileSync, spawn} from 'node:child_process';
import {once} from 'node:events';
import {mkdtempSync, rmSync} from 'node:fs';
import {tmpdir} from 'node:os';
import {join} from 'node:path';

const PROGRAM = process.env.SIGHTLINE_PROGRAM;

export const scratch = mkdtempSync(join(tmpdir(), 'sightline-'));
const children = [];
process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL');
  rmSync(scratch, {recursive: true, force: true});
});

export function run(...words) {
  return execFileSync(PROGRAM, words, {encoding: 'utf8', stdio: 'pipe'});
}

/** Resolves once the command has printed a line, with that line's last word as `address`. */
export async function start(...words) {
  const child = spawn(PROGRAM, words, {stdio: ['ignore', 'pipe', 'ignore']});
  children.push(child);
  const exit = once(child, 'exit');
  const [text] = await Promise.race([once(child.stdout, 'data'), exit]);
  if (!Buffer.isBuffer(text)) throw new Error(`${words.join(' ')} exited with ${text}`);
  return {
    address: text.toString().split('\n')[0].split(' ').at(-1),
    /** Resolves to the exit code. */
    async stop(signal = 'SIGTERM') {
      child.kill(signal);
      return (await exit)[0];
    },
  };
}
