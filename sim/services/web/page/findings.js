// The audit's findings.
import {byId, make, refill, setText} from './dom.js';

/** @param {import('./types.js').Finding} finding */
function makeFinding(finding) {
  const facts = [finding.device, ...finding.objects, `at ${finding.time_s.toFixed(3)} s`,
    finding.count > 1 && `${finding.count} times`,
    finding.chapter && `manual, chapter ${finding.chapter}`];

  return make('div', {class: 'finding-card'},
    make('p', {}, make('b', {}, finding.id), ' ',
      make('span', {class: 'quiet'}, facts.filter(Boolean).join(' · '))),
    make('p', {}, `The master ${finding.master_did}.`), make('p', {}, finding.consequence));
}

/** @param {import('./types.js').Finding[]} findings */
export function showFindings(findings) {
  byId('finding-count').hidden = findings.length === 0;
  setText(byId('finding-count'), String(findings.length));
  refill(byId('findings'), findings, () => findings.length > 0 ? findings.map(makeFinding) :
    [make('p', {class: 'quiet'}, 'The audit has no findings so far.')]);
}
