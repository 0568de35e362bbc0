// Numbers, keys and names as people read them. JSON carries 64-bit numbers as strings, and bytes as Base64.

import { h } from './dom.js';

const MAX_KEY_CHARACTERS = 200;
const SERVER_COLOURS = 8;

function scaled(value, step, units) {
  let unit = 0;
  for (value = Number(value); value >= 999.5 && unit < units.length - 1; unit++) value /= step;
  return Number(value.toPrecision(value < 1 ? 1 : 3)) + units[unit];
}

export const size = (bytes) => scaled(bytes, 1024, [' B', ' KiB', ' MiB', ' GiB', ' TiB', ' PiB']);
export const count = (number) => scaled(number, 1000, ['', 'k', 'M', 'G', 'T']);
export const latency = (nanos) => scaled(nanos, 1000, [' ns', ' µs', ' ms', ' s']);
export const plural = (number, noun) => `${Number(number).toLocaleString('en')} ${noun}${number == 1 ? '' : 's'}`;
export const sum = (items, of) => items.reduce((total, item) => total + Number(of(item)), 0);

/** Rounds down, so that 100% means all. */
export const percent = (fraction, digits = 0) => `${Math.floor(fraction * 10 ** (digits + 2) + 1e-9) / 10 ** digits}%`;

export function duration(millis) {
  const seconds = Math.round(millis / 1000);
  if (seconds < 100) return `${seconds} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${Math.round(seconds / 3600)} h`;
}

/** A key as text. Bytes that are not UTF-8, and characters that would be invisible or reorder the line, are escaped. */
export function keyText(base64) {
  const raw = atob(base64);
  const escape = (byte) => `\\x${byte.toString(16).padStart(2, '0')}`;
  let text;
  try {
    text = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true })
      .decode(Uint8Array.from(raw, (character) => character.charCodeAt(0)))
      .replace(/[\p{C}\p{Zl}\p{Zp}\\]/gu, (character) => [...new TextEncoder().encode(character)].map(escape).join(''));
  } catch {
    text = raw.replace(/[^ -~]|\\/g, (character) => escape(character.charCodeAt(0)));
  }
  return text.length > MAX_KEY_CHARACTERS ? `${text.slice(0, MAX_KEY_CHARACTERS)}…` : text;
}

export const key = (base64) => h('bdi.key', { title: keyText(base64) }, keyText(base64));

/** A cut that falls just past a key is that key and a zero byte, which says nothing to a reader. */
export const cutAt = (base64 = '') => btoa(atob(base64).replace(/\0$/, ''));

export const keyRange = ({ start, end } = {}) =>
  h('span.range', start ? key(start) : h('i', 'first'), h('span.quiet', '→'), end ? key(end) : h('i', 'last'));

const colours = new Map();

/** Gives each live region server a colour, which it keeps while others come and go. */
export function assignColours(ids) {
  [...colours.keys()].filter((id) => !ids.includes(id)).forEach((id) => colours.delete(id));
  for (const id of ids.filter((id) => !colours.has(id))) {
    const taken = new Set(colours.values());
    let free = 0;
    while (taken.has(free)) free++;
    colours.set(id, free);
  }
}

export const colourOf = (id) =>
  colours.has(id) ? `var(--server-${colours.get(id) % SERVER_COLOURS})` : 'var(--quiet)';

export const serverName = (id) => h('span.server', { style: `--colour:${colourOf(id)}` }, id);
