// Asks for the view each second while the page can be seen, and draws it.

import { charts } from './charts.js';
import { h, show } from './dom.js';
import { assignColours, plural, size, sum } from './format.js';
import { jobs } from './jobs.js';
import { regions } from './regions.js';
import { servers } from './servers.js';

const PERIOD_MILLIS = 1000;
const TIMEOUT_MILLIS = 15_000;

// Built from its parts, since fetch refuses the page's own address if that holds a password.
const VIEW = new URL('dashboard/view', location.origin + location.pathname);

const element = (id) => document.getElementById(id);
let view;
let failure = '';
let pointer;

async function fetchView() {
  const response = await fetch(VIEW, { signal: AbortSignal.timeout(TIMEOUT_MILLIS) }).catch(() => {
    throw new Error('this coordinator does not answer');
  });
  if (!response.ok) throw new Error((await response.text()).trim());
  return response.json();
}

async function poll() {
  const due = Date.now() + PERIOD_MILLIS;
  if (!document.hidden || !view) {
    try {
      view = await fetchView();
      failure = '';
    } catch (error) {
      failure = error.message;
    }
  }
  setTimeout(poll, due - Date.now());
  draw();
}

function draw() {
  document.body.classList.toggle('stale', Boolean(failure));
  show(
    element('notices'),
    failure && h('p.notice.bad', `Not live: ${failure}. Trying again.`),
    view?.status.warnings.map((warning) => h('p.notice.warn', warning)),
  );
  if (!view) return;
  const wanted = element('filter').value.trim().toLowerCase();
  const matches = (...names) => names.some((name) => name.toLowerCase().includes(wanted));
  assignColours(view.status.servers.filter(({ role }) => role === 'region-server').map(({ id }) => id));
  show(element('summary'), summary(view.status));
  show(element('charts'), charts(view.history, pointer));
  show(element('regions'), regions(view, matches));
  show(element('jobs'), jobs(view, matches));
  show(element('servers'), servers(view, matches));
}

function summary({ servers, regions, warnings }) {
  const troubled =
    warnings.length ||
    servers.some(({ problem }) => problem) ||
    regions.some(({ server, problem, stall }) => !server || problem || stall);
  const [tone, word] = failure ? ['bad', 'not live'] : troubled ? ['warn', 'needs attention'] : ['good', 'healthy'];
  const facts = [
    plural(servers.length, 'server'),
    plural(new Set(regions.map(({ table }) => table)).size, 'table'),
    plural(regions.length, 'region'),
    `${size(sum(regions, ({ bytes }) => bytes))} in files`,
  ];
  return [h(`span.pill.${tone}`, word), h('span.quiet', facts.join(' · '))];
}

function point(event) {
  const box =
    event.type === 'pointermove' && event.target.closest('.chart')?.querySelector('svg').getBoundingClientRect();
  pointer = box ? (event.clientX - box.left) / box.width : undefined;
  if (view) show(element('charts'), charts(view.history, pointer));
}

function switchTheme() {
  const root = document.documentElement;
  const dark = root.dataset.theme ? root.dataset.theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  root.dataset.theme = localStorage.theme = dark ? 'light' : 'dark';
}

element('charts').addEventListener('pointermove', point);
element('charts').addEventListener('pointerleave', point);
element('filter').addEventListener('input', draw);
element('theme').addEventListener('click', switchTheme);
poll();
document.documentElement.dataset.theme = localStorage.theme ?? '';
