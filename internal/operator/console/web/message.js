// One message, decoded.
import { h } from './dom.js';
import { capital, words } from './format.js';
import { icon, marked, notice } from './parts.js';

export function inspector(call, index, close) {
  const m = call.steps[index];
  const trunk = call.steps.find(s => s.kind === 'leg' && s.leg === m.leg)?.trunk ?? (m.leg ? call.to : call.from).trunk;
  const ends = m.sent ? [m.local, m.peer] : [m.peer, m.local];
  const way = m.circuit ? `OPC ${m.circuit.opc} → DPC ${m.circuit.dpc} · CIC ${m.circuit.cic}` : m.local && `${ends.join(' → ')} · ${m.transport}`;
  return h('aside.card.inspector', { 'aria-label': 'The chosen message' },
    h('header',
      h('h2', m.name, h('span.faint', ` ${m.sent ? 'sent to' : 'received from'} ${trunk}`)),
      h('code.faint', way),
      h('button.tool', { onclick: close, 'aria-label': 'Close' }, icon('close'))),
    h('div.contents', { 'data-key': index, tabindex: 0 },
      m.problem && notice('warn', marked(m.problem)),
      m.isup && isup(m.isup),
      m.sip && sip(m.sip.split('\n'))));
}

export function sip(lines) {
  const body = lines.indexOf('');
  const line = (text, i) => {
    const [, name, rest = text] = i > 0 && text.match(body < 0 || i < body ? /^([\w.-]+\s*:)(.*)/s : /^([a-z]=|[\w-]+:)(.*)/s) || [];
    return h('span.line', { class: i === 0 && 'start' }, name && h('span.name', name), marked(rest), '\n');
  };
  return h('section.decoded', h('h3', h('span.tag.sip', 'SIP')), h('pre', lines.map(line)));
}

export function isup({ type, parameters, hex }) {
  // Numbers and causes say most, and so come first.
  const telling = p => (p.name === 'called_party_number') + /_number$|^cause/.test(p.name);
  return h('section.decoded',
    h('h3', h('span.tag.isup', 'ISUP'), type),
    parameters.length === 0 ? h('p.faint', 'No parameters') : h('dl.parameters', parameters.toSorted((a, b) => telling(b) - telling(a)).map(parameter)),
    hex && h('pre.hex', hex.match(/../g).join(' ')));
}

function parameter(p) {
  const fields = fieldsOf(p), digits = fields.find(f => f.key === 'digits');
  const field = ({ key, value, name }) =>
    h('span.pair', key && h('span.key', words(key) + ' '), name ?? marked(key ? value : words(value)), name && h('span.code', value));
  return h('div',
    h('dt', capital(words(p.name)), digits && h('code', marked(digits.value))),
    h('dd', fields.filter(f => f !== digits).map(f => [field(f), ' '])));
}

// fieldsOf takes apart "nature=3 (national number), incomplete, digits=846500412".
function fieldsOf({ fields }) {
  return (fields.match(/(?:\((?:[^()]|\([^()]*\))*\)|[^,])+/g) ?? []).map(item => {
    const [, key, value, name] = item.trim().match(/^(?:(\w+)=)?(.*?)(?: \((.*)\))?$/s);
    return { key, value, name };
  });
}

// gist is what an arrow says of its message beside the name.
export function gist({ isup, sip, name }) {
  const field = (parameter, key) => isup?.parameters.filter(p => p.name === parameter).flatMap(fieldsOf).find(f => f.key === key);
  const cause = field('cause_indicators', 'value');
  return field('called_party_number', 'digits')?.value ?? field('subsequent_number', 'digits')?.value
    ?? (cause && `cause ${cause.value}`) ?? field('event_information', 'event')?.name
    ?? (name === 'INVITE' ? sip?.match(/^INVITE (?:sips?:|tel:)([^@;\s]*)[@;]/)?.[1] : undefined) ?? '';
}
