// The overview's part on a cluster. Names and states are what other nodes have written.
import { h } from './dom.js';
import { between, count, moment, plural } from './format.js';
import { state } from './parts.js';

const states = new Map([
  ['up', ['good', 'Up']],
  ['leaving', ['warn', 'Leaving', 'It hands its calls over']],
  ['left', ['plain', 'Left', 'It gave its calls up']],
  ['lost', ['bad', 'Lost', 'Its lease lapsed']],
  ['cut_off', ['bad', 'Cut off', 'It cannot reach NATS; calls go on']],
  ['unknown', ['plain', 'Unknown', 'The figures are the last that were read']],
  ['duplicate', ['warn', 'Duplicate', 'Two running nodes have this name']],
]);

export const nodes = (list, status) => list.length > 0 && [
  h('h2', 'Nodes'),
  h('div.card',
    h('div.node.names', { 'aria-hidden': 'true' }, ['Node', 'State', 'Load', 'Started'].map(name => h('span', name))),
    list.map(n => node(n, status))),
];

function node(n, status) {
  const [tone, word, meaning] = states.get(n.state) ?? ['plain', n.state];
  const gone = n.state === 'left' || n.state === 'lost';
  return h('section.node', { 'data-key': `node ${n.name}` },
    h('h3', h('bdi', n.name), n.self && h('span.tag', 'This one')),
    h('div', state(tone, word), h('p.faint', meaning)),
    h('div', gone ? h('span.faint', '–') : [h('span.number', plural(n.calls, 'call')), h('p.faint', `${count(n.kept)} would outlive it`)]),
    h('div', moment(n.started), !gone && h('p.faint', `${between(n.started, status.now)} ago`)));
}
