import { expect, test } from 'vitest';
import { textSource } from '../../src/diagnostics/source.js';

import { expandEnvironments } from '../../src/project/environment-lists.js';
import { parseOutputPath } from '../../src/project/output-path.js';
import { Project } from '../../src/project/project.js';
import { inDependencyOrder } from '../../src/run/order/environments.js';
import { Gate } from '../../src/run/order/gate.js';
import { project } from '../support/project.js';

test.each([
  ['dev prod', {}, 'dev prod'],
  ['dev prod shared', { dev: ['shared'], prod: ['shared'] }, 'shared dev prod'],
  ['a b c', { b: ['c'] }, 'a c b'],
  ['a b c', { a: ['b'], b: ['c'] }, 'c b a'],
  ['a b', { a: ['b'], b: ['a'] }, 'a b'],
  ['a b', { a: ['elsewhere'] }, 'a b'],
])('the environments %s, which read %j, run as %s', (given, reads, order) => {
  expect(inDependencyOrder(given.split(' '), (name) => reads[name] ?? []).join(' ')).toBe(order);
});

const at = { source: textSource('settings.yaml', ''), offset: 0 };

test.each([
  ['id', 'id', []],
  ['subnets[0].id', 'subnets', [0, 'id']],
  ['tags["a.b"]["c\\"d"]', 'tags', ['a.b', 'c"d']],
  ['grid[10][2]', 'grid', [10, 2]],
])('the output path %s', (text, name, steps) => {
  expect(parseOutputPath(text, at)).toEqual({ name, steps });
});

test.each(['', '[0]', 'a[', 'a[-1]', 'a.', 'a[*].id', 'a b'])('"%s" is no output path', (text) => {
  expect(() => parseOutputPath(text, at)).toThrow('names no output');
});

const estate = () =>
  new Project(
    project({
      '.colonize.yaml': `environments:
  dev: {}
  prod: {abstract: true}
  prod-eu: {extends: prod}
  prod-us: {extends: prod}
  prod-base: {abstract: true}
  "prod-pr-*": {extends: dev}
`,
    }).root,
  );

test.each([
  ['dev', ['dev']],
  ['prod-us, dev', ['prod-us', 'dev']],
  ['prod*', ['prod-eu', 'prod-us']],
  ['prod-us,prod-*', ['prod-us', 'prod-eu']],
])('-e %s names %j', (given, names) => {
  expect(expandEnvironments(estate(), given, ['.'])).toEqual(names);
});

test.each([
  ['stage-*', 'No environment matches'],
  ['dev,,prod-eu', 'empty name'],
  ['dev,', 'empty name'],
])('-e %s is refused', (given, message) => {
  expect(() => expandEnvironments(estate(), given, ['.'])).toThrow(message);
});

test.each([
  ['a a a', ['0 1 2']],
  ['a b a', ['0 2', '1']],
  ['- - a', ['0', '1', '2']],
  ['a - a -', ['0 2', '1', '3']],
])('a gate lets in those who ask as "%s" as %j', async (shapes, groups) => {
  const gate = new Gate();
  await gate.enter();
  let inside = [];
  shapes.split(' ').forEach((shape, index) => {
    void gate.enter(shape === '-' ? undefined : shape).then(() => inside.push(index));
  });
  const seen = [];
  for (let leaving = 1; leaving > 0; leaving = inside.length) {
    inside = [];
    while (leaving-- > 0) gate.leave();
    await new Promise(setImmediate);
    if (inside.length > 0) seen.push(inside.join(' '));
  }
  expect(seen).toEqual(groups);
});
