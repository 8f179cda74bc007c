// An operator's actions, each of which asks first.
import { request, Refusal } from './api.js';
import { h, patch } from './dom.js';
import { icon } from './parts.js';

let fading;

function toast(tone, text) {
  const place = document.getElementById('toast');
  patch(place, h('p', { class: tone }, icon(tone), text));
  clearTimeout(fading);
  fading = setTimeout(() => patch(place), 6000);
}

// action returns a button. Its dialog stays open if the gateway refuses, and says why.
// done is what to say afterwards, or makes a tone and a text of the answer.
export function action(page, { verb, question, consequence, done, grave, disabled, path, method = 'POST' }) {
  const ask = () => {
    const problem = h('p.problem', { role: 'alert' });
    const proceed = async event => {
      event.target.disabled = true;
      try {
        const answer = await request(path, method);
        dialog.close();
        toast(...typeof done === 'string' ? ['good', done] : done(answer));
        page.refresh();
      } catch (error) {
        problem.textContent = error instanceof Refusal ? `Refused: ${error.message}.` : 'The gateway did not answer. It may have acted all the same.';
        event.target.disabled = false;
      }
    };
    const dialog = h('dialog', { 'aria-labelledby': 'question' },
      h('h2', { id: 'question' }, question), h('p', consequence), problem,
      h('div.buttons',
        h('button.button', { autofocus: true, onclick: () => dialog.close() }, 'Cancel'),
        h('button.button', { class: grave ? 'grave' : 'primary', onclick: proceed }, verb)));
    dialog.addEventListener('close', () => dialog.remove());
    document.body.append(dialog);
    dialog.showModal();
  };
  return h('button.button', { onclick: ask, disabled, 'data-action': verb }, verb);
}
