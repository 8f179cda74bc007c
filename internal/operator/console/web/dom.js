// Pages describe themselves afresh with h, and patch makes the document agree.
// A string only ever becomes a text node or an attribute's value.

const svgTags = new Set(['svg', 'path', 'rect']);
const events = ['onclick', 'oninput', 'onchange', 'onsubmit', 'onkeydown'];

// h makes an element of a tag with its classes, such as 'td.number'.
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split('.');
  const element = svgTags.has(tag) ? document.createElementNS('http://www.w3.org/2000/svg', tag) : document.createElement(tag);
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (events.includes(name)) element[name] = value;
    else if (name === 'class') classes.push(value);
    else if (present(value)) element.setAttribute(name, value === true ? '' : value);
  }
  if (classes.some(Boolean)) element.setAttribute('class', classes.filter(Boolean).join(' '));
  element.append(...children.flat(Infinity).filter(child => present(child) && child !== ''));
  if (tag === 'select') element.value = attributes.value ?? '';
  return element;
}

const present = value => value !== null && value !== undefined && value !== false;

// patch touches only what differs, so focus, selection and scrolling outlast a refresh.
export function patch(parent, ...children) {
  patchChildren(parent, h('div', ...children));
  for (const node of parent.querySelectorAll('[data-lazy]')) {
    if (node.built !== node.lazy.from) patchChildren(node, h('div', node.lazy.build()));
    node.built = node.lazy.from;
  }
}

// lazy has an element's children built only when the text that they follow from has changed.
export function lazy(element, from, build) {
  element.toggleAttribute('data-lazy');
  return Object.assign(element, { lazy: { from, build } });
}

const keyOf = node => node.nodeName + (node.dataset?.key ?? '');

function patchChildren(parent, model) {
  const old = Map.groupBy([...parent.childNodes], keyOf);
  for (const nodes of old.values()) nodes.reverse();
  const pairs = [...model.childNodes].map(wanted => [old.get(keyOf(wanted))?.pop(), wanted]);
  for (const node of [...old.values()].flat()) node.remove();

  let next = parent.firstChild;
  for (const [node, wanted] of pairs) {
    if (node && node === next) next = next.nextSibling;
    else parent.insertBefore(node ?? wanted, next);
    if (node) patchNode(node, wanted);
  }
}

function patchNode(node, wanted) {
  if (node.nodeType === Node.TEXT_NODE) {
    if (node.data !== wanted.data) node.data = wanted.data;
    return;
  }
  // What the user has entered stays until the page itself wants something else.
  const changed = name => node.getAttribute(name) !== wanted.getAttribute(name);
  const value = changed('value') && node !== document.activeElement ? wanted.value : undefined;
  if (changed('checked')) node.checked = wanted.checked;
  for (const name of new Set([...node.getAttributeNames(), ...wanted.getAttributeNames()])) {
    if (name === 'open' || !changed(name)) continue;
    if (wanted.hasAttribute(name)) node.setAttribute(name, wanted.getAttribute(name));
    else node.removeAttribute(name);
  }
  for (const name of events) if (node[name] !== wanted[name]) node[name] = wanted[name];
  if (wanted.lazy) node.lazy = wanted.lazy;
  else patchChildren(node, wanted);
  if (value !== undefined) node.value = value;
}
