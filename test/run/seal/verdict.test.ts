import { expect, test } from 'vitest';
import { inheritanceOf, isWaiting, SEAL_STATUSES, sealsInForce } from '../../../src/run/seal/statuses.js';
import { verdictOn } from '../../../src/run/seal/verdict.js';
import { whyNotImplied } from '../../../src/run/seal/waiting.js';

const seal = (status, more = {}) => ({ status, destroy: false, vars: {}, args: [], mocked: [], plan: 'hash', ...more });
const verdict = (facts) => verdictOn({ path: 'app', environment: 'dev', replan: false, given: [], ...facts });

// status, plain apply, with --replan, plain apply when stale, waiting, shown as
const STATUSES = [
  ['planned', 'apply', 'apply', 'refuse', true, 'planned'],
  ['deferred', 'defer', 'plan again', 'refuse', true, 'deferred'],
  ['rejected', 'refuse', 'plan again', 'refuse', true, 'failed'],
  ['unapproved', 'refuse', 'plan again', 'refuse', true, 'not planned'],
  ['started', 'resume', 'plan again', 'refuse', true, 'failed'],
  ['failed', 'resume', 'plan again', 'refuse', true, 'failed'],
  ['applied', 'skip', 'skip', 'refuse', false, 'applied'],
  ['used', 'refuse', 'plan again', 'refuse', false, 'applied'],
];

test('the table below has every status', () => {
  expect(STATUSES.map(([status]) => status)).toEqual(Object.keys(SEAL_STATUSES));
});

test.each(STATUSES)(
  'a seal that is %s: %s, or with --replan %s',
  (status, plain, replanned, stale, waiting, shownAs) => {
    expect([
      verdict({ seal: seal(status) }).kind,
      verdict({ seal: seal(status), replan: true }).kind,
      verdict({ seal: seal(status), flaw: 'is stale' }).kind,
      isWaiting(seal(status)),
      SEAL_STATUSES[status].shownAs,
    ]).toEqual([plain, replanned, stale, waiting, shownAs]);
  },
);

const mocked = seal('planned', { mocked: ['id'], reason: 'planned with a mock for id from up' });
const targeted = seal('planned', { args: ['-target=a.b'] });
const doomed = seal('planned', { destroy: true });

test.each([
  ['no plan is refused', {}, { kind: 'refuse', reason: 'There is no saved plan of app for dev.' }],
  ['no plan is made with --replan', { replan: true }, { kind: 'plan again', args: [] }],
  [
    'a stale plan names what changed',
    { seal: seal('planned'), flaw: 'is stale: x' },
    { reason: 'The plan of app for dev is stale: x.' },
  ],
  ['a mocked plan waits', { seal: mocked }, { kind: 'defer', reason: 'it was planned with a mock for id from up' }],
  ['a mocked plan is made again', { seal: mocked, replan: true }, { kind: 'plan again' }],
  ['a changed input defers', { seal: seal('planned'), changedInputs: 'the input id changed' }, { kind: 'defer' }],
  ['a changed input defers a leaf that was applied', { seal: seal('applied'), changedInputs: 'x' }, { kind: 'defer' }],
  [
    'the same arguments keep the plan',
    { seal: targeted, replan: true, given: ['-target=a.b', '-lock=false'] },
    { kind: 'apply', args: ['-lock=false'] },
  ],
  [
    'other arguments replace the saved ones',
    { seal: targeted, replan: true, given: ['-target=c.d'] },
    { kind: 'plan again', args: ['-target=c.d'] },
  ],
  [
    'a stale destroy plan is not made again unasked',
    { seal: doomed, replan: true, flaw: 'is stale' },
    { kind: 'refuse' },
  ],
  [
    'a stale destroy plan is made again when asked',
    { seal: doomed, replan: true, flaw: 'is stale', given: ['-destroy'] },
    { kind: 'plan again', args: [] },
  ],
  [
    'a declined destroy plan says nothing of the next',
    { seal: seal('unapproved', { destroy: true }), replan: true },
    { kind: 'plan again' },
  ],
])('%s', (_, facts, expected) => {
  expect(verdict(facts)).toMatchObject(expected);
});

const ARGS = ['-replace', 'a.b', '-target=c.d', '-invoke=action.e.f', '-var', 'x=1', '-lock=false'];

test.each([
  ['planned', ['-replace', 'a.b', '-target=c.d', '-invoke=action.e.f', '-var', 'x=1'], { tag: 'v1' }],
  ['failed', ['-target=c.d', '-var', 'x=1'], { tag: 'v1' }],
  ['started', ['-target=c.d', '-var', 'x=1'], { tag: 'v1' }],
  ['applied', ['-var', 'x=1'], { tag: 'v1' }],
  ['used', [], {}],
  ['unapproved', [], {}],
  ['rejected', [], {}],
])('a new plan takes from one that is %s: %j', (status, args, vars) => {
  const earlier = seal(status, { args: ARGS, vars: { tag: 'v1' } });
  expect(verdict({ seal: earlier, replan: true, flaw: 'is stale' }).args).toEqual(args);
  expect(inheritanceOf(earlier).vars).toEqual(vars);
});

test.each([
  [['applied', 'planned'], false, ['applied', 'planned']],
  [['applied', 'applied'], false, ['used', 'used']],
  [['applied', undefined], false, ['used', undefined]],
  [['applied', undefined], true, ['applied', undefined]],
])('of the seals %j, with --replan %s, these are in force: %j', (statuses, replan, expected) => {
  const seals = statuses.map((status) => status && seal(status));
  expect(sealsInForce(seals, replan).map((each) => each?.status)).toEqual(expected);
});

test.each([
  ['nothing was planned here', true, undefined, false],
  [
    'the latest plan was for that environment, and failed in part',
    true,
    { environment: 'prod', succeeded: false },
    false,
  ],
  ['the latest plan was for another', false, { environment: 'dev', succeeded: true }, false],
  ['the latest plan was for another, and this one is protected', true, { environment: 'dev', succeeded: true }, true],
  ['the latest plan was for another, and failed', false, { environment: 'dev', succeeded: false }, true],
])('a bare apply, when %s', (_, isProtected, latest, refused) => {
  expect(whyNotImplied('prod', isProtected, latest) !== undefined).toBe(refused);
});
