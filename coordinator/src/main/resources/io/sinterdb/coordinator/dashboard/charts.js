// The cluster's last few minutes. Pointing at one chart reads the same moment off them all.

import { h } from './dom.js';
import { count, duration, latency, percent, size } from './format.js';

const SHORTEST_MILLIS = 60_000;
const LONGEST_MILLIS = 300_000;

const perSecond = (value) => `${count(value)}/s`;
const line = (field, label, format) => ({ field, label, format });

// A chart reaches at least to `least`, which keeps noise flat. Lines have their own scales unless they are `shared`.
const CHARTS = [
  {
    title: 'Requests',
    least: 10,
    shared: true,
    lines: [line('readsPerSecond', 'reads', perSecond), line('writesPerSecond', 'writes', perSecond)],
  },
  { title: 'Cache hit rate', least: 1, lines: [line('hitRate', 'of blocks read', (value) => percent(value, 1))] },
  {
    title: 'Mean server latency',
    least: 1e6,
    shared: true,
    logFrom: 1e3,
    lines: [line('meanReadNanos', 'reads', latency), line('meanWriteNanos', 'writes', latency)],
  },
  {
    title: 'Compaction backlog',
    least: 2 ** 20,
    shared: true,
    lines: [line('jobBytes', 'left in jobs', size), line('pendingBytes', 'planned', size)],
  },
  {
    title: 'Write stalls',
    least: 0.1,
    lines: [
      line('stall', 'held back', (value) => `${count(1000 * value)} ms/s`),
      line('refusedPerSecond', 'refused', perSecond),
    ],
  },
];

/** `pointer` is how far across a chart the pointer is, from 0 to 1, if it is over one. */
export function charts(history, pointer) {
  const end = Number(history.at(-1)?.time ?? 0);
  const span = Math.min(Math.max(end - (history[0]?.time ?? 0), SHORTEST_MILLIS), LONGEST_MILLIS);
  const samples = history.map((sample) => ({ ...sample, x: 1 - (end - sample.time) / span })).filter(({ x }) => x >= 0);
  const pointed = pointer === undefined ? undefined : samples.find(({ x }) => x >= pointer);
  const when = pointed ? new Date(Number(pointed.time)).toLocaleTimeString() : duration(span);
  return CHARTS.map((chart) => draw(chart, samples, pointed, when));
}

function draw({ title, least, shared, logFrom, lines }, samples, pointed, when) {
  const highest = (some, floor) => Math.max(floor, ...some.flatMap(({ field }) => samples.map((at) => at[field] ?? 0)));
  const tops = lines.map((each) => highest(shared ? lines : [each], least));
  const stretch = (value) => (logFrom ? Math.log(Math.max(value / logFrom, 1)) : value);
  const heightOn = (top) => (value) => stretch(value) / stretch(top);
  const shown = pointed ?? samples.at(-1);
  return h(
    'figure.card.chart',
    h('figcaption', h('h2', title), h('span.quiet', when)),
    h(
      'div.readings',
      lines.map(({ field, label, format }, index) =>
        h(`div.line-${index}`, h('b', shown?.[field] === undefined ? '–' : format(shown[field])), h('span', label)),
      ),
    ),
    h(
      'svg',
      { viewBox: '0 0 100 100', preserveAspectRatio: 'none', role: 'img', 'aria-label': title },
      lines.map(({ field }, index) => trace(samples, field, heightOn(tops[index]), `line-${index}`)).reverse(),
      pointed && h('path.pointer', { d: `M${100 * pointed.x},0V100` }),
    ),
    h(
      'div.scale',
      lines
        .slice(0, shared ? 1 : undefined)
        .map(
          ({ field, format }, index) =>
            (index === 0 || samples.some((sample) => sample[field])) &&
            h(
              `span.${shared ? '' : `line-${index}`}`,
              `${logFrom ? `log scale, ${format(logFrom)}` : 0} to ${format(tops[index])}`,
            ),
        ),
    ),
  );
}

/** A line and the area under it, broken where there was nothing to measure. */
function trace(samples, field, heightOf, kind) {
  const stretches = [[]];
  for (const sample of samples) {
    if (sample[field] === undefined) stretches.push([]);
    else stretches.at(-1).push([(100 * sample.x).toFixed(2), (100 - 96 * heightOf(sample[field])).toFixed(2)]);
  }
  const drawn = stretches.filter((points) => points.length);
  return [
    h(`path.area.${kind}`, { d: drawn.map((p) => `M${p[0][0]},100L${p.join('L')}V100Z`).join('') }),
    h(`path.stroke.${kind}`, { d: drawn.map((p) => `M${p[0]}L${p.join('L')}`).join('') }),
  ];
}
