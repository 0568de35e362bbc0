// Each table's map of regions, and under it a row for each: its runs, and any handover as it moves.

import { h, heading, meter, table } from './dom.js';
import { colourOf, cutAt, key, keyRange, keyText, percent, plural, serverName, size, sum } from './format.js';

const MAX_TABLES = 50;
const MAX_ROWS = 24;
const MAX_MAP_CELLS = 400;
const DEEPEST_SHADE = 4;

export function regions({ status, nodes }, matches) {
  const reports = new Map(
    nodes.flatMap((node) => node.regions.map((report) => [`${node.member.id} ${report.region}`, report])),
  );
  const tables = new Map();
  for (const region of status.regions.filter((region) => matches(region.table, region.server))) {
    const { runs = [], handovers = [] } = reports.get(`${region.server} ${region.id}`) ?? {};
    if (!tables.has(region.table)) tables.set(region.table, []);
    tables.get(region.table).push({ ...region, runs, handovers });
  }
  const none = status.regions.length
    ? 'No region matches the filter.'
    : ['No tables yet. Make one with ', h('code', 'sinter table create NAME'), '.'];
  return [
    heading('Regions', legend()),
    [...tables].slice(0, MAX_TABLES).map(([name, members]) => tableOf(name, members)),
    tables.size > MAX_TABLES && h('p.empty', `${tables.size - MAX_TABLES} more tables: use the filter to find one.`),
    !tables.size && h('p.empty', none),
  ];
}

function legend() {
  const swatch = (kind, label) => h('span.legend', h(`i.${kind}`), label);
  return [
    swatch('memtable', 'memtable'),
    swatch('level-0', 'level 0'),
    swatch('level-1', '1'),
    swatch('level-2', '2'),
    swatch('level-3', '3'),
    swatch('level-4', 'deeper'),
  ];
}

const weight = (region) => Number(region.bytes) + Number(region.memtableBytes);
const trouble = (region) => region.problem || region.stall || (region.server ? '' : 'It has no server.');

function tableOf(name, members) {
  const largest = members.reduce((most, region) => Math.max(most, weight(region)), 1);
  const interest = (region) => (trouble(region) ? 4 : 0) + (region.handovers.length ? 2 : 0) + (region.jobs ? 1 : 0);
  const listed = new Set([...members].sort((a, b) => interest(b) - interest(a)).slice(0, MAX_ROWS));
  return h(
    'article',
    h(
      'div.heading',
      h('h3', name),
      h(
        'span.quiet',
        `${plural(members.length, 'region')} · ${plural(
          sum(members, (r) => r.files),
          'file',
        )} · ${size(sum(members, weight))}`,
      ),
    ),
    map(members, largest),
    table(
      ['Keys', 'Server', '>Size', 'Runs, newest first', 'Now'],
      members
        .filter((region) => listed.has(region))
        .map((region) => [
          keyRange(region.range),
          region.server ? serverName(region.server) : h('span.bad', 'none'),
          size(weight(region)),
          runs(region, largest),
          activity(region),
        ]),
    ),
    members.length > MAX_ROWS &&
      h('p.empty', `${members.length - MAX_ROWS} more regions. Busy and troubled ones are listed first.`),
  );
}

/** Regions in key order, as wide as they are large. In a huge table, a cell stands for several neighbours. */
function map(members, largest) {
  const stride = Math.ceil(members.length / MAX_MAP_CELLS);
  const cells = [];
  for (let first = 0; first < members.length; first += stride) {
    const some = members.slice(first, first + stride);
    const region = some.find(trouble) ?? some[0];
    const start = some[0].range?.start ?? '';
    const title = `From ${start ? keyText(start) : 'the first key'}\n${region.server || 'No server'}\n${size(sum(some, weight))}`;
    const style = `flex-grow:${(10 + (100 * sum(some, weight)) / largest).toFixed(1)};--colour:${colourOf(region.server)}`;
    cells.push(
      h(
        `div.${trouble(region) ? 'troubled' : ''}`,
        { title, style },
        members.length <= MAX_ROWS && (start ? h('bdi', keyText(start)) : h('i.quiet', 'first')),
      ),
    );
  }
  return h(`div.map.${cells.length > 100 ? 'dense' : ''}`, cells);
}

/** One block for each run, with a tick between its files, to the scale of the table's largest region. */
function runs(region, largest) {
  const block = (kind, bytes, files, title) =>
    h(`div.${kind}`, {
      title,
      style: `width:${((100 * bytes) / largest).toFixed(1)}%;--files:${files > 40 ? 1 : files}`,
    });
  return h(
    'div.runs',
    region.memtableBytes > 0 && block('memtable', region.memtableBytes, 1, `Memtable: ${size(region.memtableBytes)}`),
    region.runs.map(({ level, files, bytes }) =>
      block(
        `level-${Math.min(level, DEEPEST_SHADE)}`,
        bytes,
        files,
        `Level ${level}: ${plural(files, 'file')}, ${size(bytes)}`,
      ),
    ),
  );
}

function activity(region) {
  const idle = !trouble(region) && !region.handovers.length;
  return [
    trouble(region) && h(`div.${region.problem || !region.server ? 'bad' : 'warn'}`, trouble(region)),
    region.handovers.map(handover),
    idle && region.jobs > 0 && `compacting, ${plural(region.jobs, 'job')}`,
    idle &&
      !region.jobs &&
      h('span.quiet', region.pendingBytes > 0 ? `${size(region.pendingBytes)} to merge` : 'settled'),
  ];
}

function handover({ frontier, progress }) {
  const passed = cutAt(frontier);
  return h(
    'div.handover',
    { title: 'Reads below the frontier use the new files, already warm. Reads above it still use the old ones.' },
    meter('frontier', progress),
    h(
      'div.caption',
      h('span', `handover ${percent(progress)}`),
      passed && h('span.range', h('span.quiet', 'frontier'), key(passed)),
    ),
  );
}
