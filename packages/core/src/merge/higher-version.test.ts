import { expect, test } from 'vitest';
import { agreeOnNumbers } from './higher-version.ts';

const agreed = (base: string, target: string, lower: string) => {
  const { texts } = agreeOnNumbers({ base: `${base}\n`, target: `${target}\n`, lower: `${lower}\n` });
  return texts.base === texts.target && texts.base === texts.lower ? texts.base.trim() : 'conflict';
};

test.for([
  ['1.2', '1.10', '1.9', '1.10'],
  ['1.2', '1.9', '1.10', 'conflict'],
  ['1.2', '1.2', '1.1', '1.1'],
  ['3.0.0', '3.1.0-M1', '3.0.9-SNAPSHOT', '3.1.0-M1'],
  ['3.0.0', '3.1.0-RC1', '3.1.0-M10', '3.1.0-RC1'],
  ['3.0.0', '3.1.0-M2', '3.1.0-M10', 'conflict'],
  ['3.0.0', '3.1.0-SNAPSHOT', '3.1.0', 'conflict'],
  ['2.0.0.M1', '2.1.0.RELEASE', '2.1.0.BUILD-SNAPSHOT', '2.1.0.RELEASE'],
  ['lib-1.0.jar', 'lib-2.0.jar', 'lib-1.1.jar', 'lib-2.0.jar'],
  ['lib-1.0.jar', 'lib-2.0.jar', 'lib-1.1.war', 'conflict'],
  ['a 1.0 b 1.0', 'a 2.0 b 1.0', 'a 1.1 b 1.1', 'conflict'],
  ['2024-01-01T10:00:00Z', '2024-03-01T09:00:00Z', '2024-02-01T11:00:00Z', '2024-03-01T09:00:00Z'],
  ['2024-01-01T10:00:00Z', '2024-03-01T09:00:00+05:00', '2024-03-01T08:00:00Z', 'conflict'],
  ['retries = 1', 'retries = 3', 'retries = 2', 'conflict'],
])('from %s, the target at %s and the lower line at %s give %s', ([base, target, lower, expected]) => {
  expect(agreed(base, target, lower)).toBe(expected);
});
