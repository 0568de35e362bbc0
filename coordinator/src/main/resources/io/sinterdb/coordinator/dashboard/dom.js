// Builds and updates the page. A string only ever becomes a text node or an attribute, so no key or name is markup.

const SVG_TAGS = new Set(['svg', 'path']);

/** Makes an element from 'tag.class.class', optional attributes, and children. Empty children are left out. */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split('.');
  const node = SVG_TAGS.has(tag)
    ? document.createElementNS('http://www.w3.org/2000/svg', tag)
    : document.createElement(tag);
  node.classList.add(...classes.filter(Boolean));
  if (rest[0]?.constructor === Object) {
    Object.entries(rest.shift()).forEach(([name, value]) => node.setAttribute(name, value));
  }
  node.append(...present(rest));
  return node;
}

/** Gives an element these children, keeping the nodes that it can, so that bars glide and selections survive. */
export function show(parent, ...children) {
  const wanted = present(children).map((child) => (child instanceof Node ? child : new Text(child)));
  wanted.forEach((fresh, index) => {
    const old = parent.childNodes[index];
    if (!old) parent.append(fresh);
    else if (old.nodeName !== fresh.nodeName) old.replaceWith(fresh);
    else if (old instanceof Text) old.data === fresh.data || (old.data = fresh.data);
    else update(old, fresh);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

/** A table. A heading that starts with '>' belongs to a column of numbers. */
export function table(headings, rows) {
  const align = (column) => (headings[column].startsWith('>') ? 'number' : '');
  return h(
    'div.scroll',
    h(
      'table',
      h(
        'thead',
        h(
          'tr',
          headings.map((text, column) => h(`th.${align(column)}`, text.replace('>', ''))),
        ),
      ),
      h(
        'tbody',
        rows.map((cells) =>
          h(
            'tr',
            cells.map((cell, column) => h(`td.${align(column)}`, cell)),
          ),
        ),
      ),
    ),
  );
}

export const heading = (title, ...notes) => h('div.heading', h('h2', title), h('span.quiet', notes));

/** A bar that is filled from the left. */
export const meter = (kind, fraction) =>
  h(
    `div.meter.${kind}`,
    { role: 'progressbar', 'aria-valuenow': Math.round(100 * fraction) },
    h('div', { style: `width:${(100 * fraction).toFixed(1)}%` }),
  );

function update(old, fresh) {
  old.getAttributeNames().forEach((name) => fresh.hasAttribute(name) || old.removeAttribute(name));
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  show(old, [...fresh.childNodes]);
}

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);
