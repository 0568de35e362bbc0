// The live servers. Their counters run from when each started.

import { h, heading, table } from './dom.js';
import { count, percent, plural, serverName, size } from './format.js';

const ROLES = ['coordinator', 'region-server', 'compaction-server'];

export function servers({ status, compactions }, matches) {
  const tally = (ids) => ids.reduce((counts, id) => counts.set(id, (counts.get(id) ?? 0) + 1), new Map());
  const regions = tally(status.regions.map((region) => region.server));
  const slices = tally(compactions.jobs.flatMap((job) => job.slices.map((slice) => slice.server)));
  const work = ({ id, role, leader, pool }) => {
    if (role === 'coordinator') return leader ? h('span.pill.good', 'leader') : h('span.pill', 'standby');
    if (role === 'region-server') return plural(regions.get(id) ?? 0, 'region');
    return `${plural(slices.get(id) ?? 0, 'slice')}, pool ${pool}`;
  };
  const listed = status.servers
    .filter((server) => matches(server.id, server.address))
    .sort((a, b) => ROLES.indexOf(a.role) - ROLES.indexOf(b.role));
  return [
    heading('Servers', compactions.pools.map(poolSummary).join(' · ')),
    listed.length
      ? table(
          [
            'Server',
            'Address',
            'Work',
            '>Cache',
            '>Hit rate',
            '>Misses',
            '>Warmed',
            '>Memtables',
            '>Flushed',
            '>Compacted',
          ],
          listed.map((server) => [
            [serverName(server.id), server.problem && h('div.bad', server.problem)],
            h('span.quiet', server.address),
            work(server),
            ...counters(server),
          ]),
        )
      : h('p.empty', 'No server matches the filter.'),
  ];
}

const poolSummary = ({ name, servers, slots, busySlots, wantedServers }) =>
  `pool ${name}: ${busySlots} of ${plural(slots, 'slot')} busy, ${plural(servers, 'server')}, ${wantedServers} wanted`;

function counters(server) {
  if (server.role !== 'region-server') {
    return [...Array(6).fill(''), server.role === 'coordinator' ? '' : size(server.compactedBytes)];
  }
  const blocks = Number(server.cacheHits) + Number(server.cacheMisses);
  return [
    size(server.cacheBytes),
    blocks ? percent(server.cacheHits / blocks, 1) : '–',
    count(server.cacheMisses),
    ...[server.warmedBytes, server.memtableBytes, server.flushedBytes, server.compactedBytes].map(size),
  ];
}
