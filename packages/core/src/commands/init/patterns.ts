import { fill, type Naming } from '../../model/naming.ts';

// Workflow filters and rulesets have different pattern languages: `+` repeats in the first and is literal in the second.

const lineTemplates = ({ major, minor }: Naming) => (major ? [major, minor] : [minor]);

/** A name as a workflow filter that matches it alone. */
export const literalFilter = (name: string) => name.replace(/[+!]/g, '\\$&');

export function lineFilters(naming: Naming): string[] {
  return lineTemplates(naming).map((template) => fill(literalFilter(template), { major: '[0-9]+', minor: '[0-9]+' }));
}

export function tagFilters({ tag }: Naming): string[] {
  return ['', '-*'].map((pre) => fill(literalFilter(tag), { version: `[0-9]+.[0-9]+.[0-9]+${pre}` }));
}

const DIGITS = [1, 2, 3, 4].map((length) => '[0-9]'.repeat(length));

/** `*` is any text. That is harmless in a folder or before a suffix; elsewhere it would catch 12-fix-1.2 and v2-api. */
export function lineRefPatterns(naming: Naming): string[] {
  const patterns = lineTemplates(naming).flatMap((template) => {
    const numbers = template.includes('/') || !template.endsWith('}') ? ['[0-9]*'] : DIGITS;
    return numbers.flatMap((major) => numbers.map((minor) => `refs/heads/${fill(template, { major, minor })}`));
  });
  return [...new Set(patterns)];
}

/** All three numbers, which leaves the floating tags vX and vX.Y free to move. */
export function tagRefPattern({ tag }: Naming): string {
  return `refs/tags/${fill(tag, { version: '[0-9]*.[0-9]*.[0-9]*' })}`;
}
