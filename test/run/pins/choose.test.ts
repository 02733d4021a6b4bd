import { expect, test } from 'vitest';
import { constraintsOf, questionsFor } from '../../../src/run/pins/choose.js';

const pin = (version) => ({ address: 'p', version, hashes: [`h1:${version}`] });
const pins = (version) => new Map([['p', pin(version)]]);
const wish = (leaf, more = {}) => ({ address: 'p', leaf, isOverridden: false, ...more });
const own = (versions) => new Map(Object.entries(versions).map(([leaf, version]) => [leaf, pins(version)]));
const three = [wish('a', { constraint: '>= 1' }), wish('b', { constraint: '< 3' }), wish('c', { constraint: '>= 1' })];

test.each([
  ['a provider is asked for once, with all constraints', {}, ['here: < 3, >= 1 keeping undefined']],
  ['a pin is kept', { present: pins('1.0.0') }, ['here: < 3, >= 1 keeping 1.0.0']],
  [
    '--upgrade keeps none',
    { present: pins('1.0.0'), own: own({ a: '2.0.0' }), upgrade: true },
    ['here: < 3, >= 1 keeping undefined'],
  ],
  ["a weaker file's pin is the start", { wishes: [wish('a', { inherited: pin('1.1.0') })] }, ['here:  keeping 1.1.0']],
  [
    'a leaf with a nearer pin has no say',
    { wishes: [three[0], { ...three[1], isOverridden: true }] },
    ['here: >= 1 keeping undefined'],
  ],
  [
    'own lock files give the commonest version, and the rest keep theirs',
    { own: own({ a: '2.0.0', b: '1.0.0', c: '2.0.0' }) },
    ['here: >= 1 keeping 2.0.0', 'b: < 3 keeping 1.0.0'],
  ],
  [
    'in a leaf, its own lock file beats the layer',
    { here: 'a', wishes: [three[0]], present: pins('1.0.0'), own: own({ a: '2.0.0' }) },
    ['here: >= 1 keeping 2.0.0'],
  ],
])('%s', (_, situation, expected) => {
  const questions = questionsFor({
    here: '.',
    wishes: three,
    present: new Map(),
    own: new Map(),
    upgrade: false,
    ...situation,
  });
  expect(
    questions.map((each) => `${each.leaf ?? 'here'}: ${constraintsOf(each).join(', ')} keeping ${each.keep?.version}`),
  ).toEqual(expected);
});
