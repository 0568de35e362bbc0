// Compaction jobs, each with the slices that servers are merging now.

import { h, heading, meter, table } from './dom.js';
import { cutAt, duration, keyRange, percent, plural, size } from './format.js';

const MAX_ROWS = 30;
const TONES = { RUNNING: 'active', COMMITTING: 'good', BACKING_OFF: 'warn', PAUSED: 'warn', SET_ASIDE: 'bad' };

export function jobs({ status: { compactions: totals }, compactions }, matches) {
  const listed = compactions.jobs.filter((job) =>
    matches(job.table, job.owner, ...job.slices.map((slice) => slice.server)),
  );
  const paused = compactions.allPaused ? 'all tables' : compactions.pausedTables.join(', ');
  return [
    heading(
      'Compactions',
      paused && h('span.warn', `paused for ${paused} · `),
      `${totals.running} running · ${totals.queued} queued · ${totals.completedRemote} done remotely · ${totals.completedLocal} locally`,
    ),
    listed.length
      ? table(['Job', 'State', 'Why', '>Input', 'Progress', 'Slices'], listed.slice(0, MAX_ROWS).map(row))
      : h('p.empty', compactions.jobs.length ? 'No job matches the filter.' : 'No job is under way.'),
    listed.length > MAX_ROWS &&
      h('p.empty', `${listed.length - MAX_ROWS} more: see `, h('code', 'sinter compactions'), '.'),
  ];
}

function row(job) {
  const left = job.millisLeft === undefined ? `${duration(job.ageMillis)} old` : `${duration(job.millisLeft)} left`;
  return [
    [h('div', job.table), h('div.caption.quiet', job.id)],
    h(`span.pill.${TONES[job.state] ?? ''}`, String(job.state).toLowerCase().replace('_', ' ')),
    [h('div', job.reason), h('div.caption.quiet', [job.urgency, job.detail].filter(Boolean).join(' · '))],
    [h('div', size(job.inputBytes)), h('div.caption.quiet', plural(job.inputFiles, 'file'))],
    [meter('job', job.progress), h('div.caption', h('span', percent(job.progress)), h('span.quiet', left))],
    job.slices.length ? job.slices.map(slice) : h('span.quiet', job.local ? `on ${job.owner} itself` : '–'),
  ];
}

function slice({ range, server, progress }) {
  const keys = keyRange({ start: cutAt(range?.start), end: cutAt(range?.end) });
  return h('div.slice', meter('part', progress), keys, h('span.quiet', server));
}
