const TIMESTAMP = String.raw`\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)?)?`;
const WORDS = 'BUILD-SNAPSHOT|SNAPSHOT|RELEASE|FINAL|GA|ALPHA|BETA|MILESTONE|PREVIEW|PRE|DEV|RC|CR|SR|SP';
const QUALIFIER = String.raw`(?:[.-]?(?:${WORDS})(?:[.-]?\d+)?|[.-]?[MAB]\d+|-\d{8}\.\d{6}-\d+)(?![a-z0-9])`;
const NUMBER = new RegExp(String.raw`(?<!\d)(?:${TIMESTAMP}|\d+(?:\.\d+)+(?:${QUALIFIER})*)`, 'gi');

/** The line without its timestamps and dotted numbers. */
export function mask(line: string): string {
  return line.replace(NUMBER, '\0');
}

/** For two lines with one mask: no number of `line` is lower than its counterpart in `other`. */
export function noneLower(line: string, other: string): boolean {
  const others = other.match(NUMBER) ?? [];
  return (line.match(NUMBER) ?? []).every((number, index) => compareNumbers(number, others[index] ?? '') >= 0);
}

/** Maven's order, in which a snapshot follows the milestones that lead up to the same version. */
const RANKS = [/^dev/, /^a/, /^b(?!uild)/, /^(m|pre)/, /^(rc|cr)/, /snapshot|^\d/, /^($|release|final|ga)/, /^s[rp]/];

function compareNumbers(a: string, b: string): number {
  const [timeA, timeB] = [a, b].map((text) => (/^\d{4}-/.test(text) ? Date.parse(text.replace(' ', 'T')) : Number.NaN));
  if (timeA !== undefined && timeB !== undefined && !Number.isNaN(timeA - timeB)) return timeA - timeB;
  const [left, right] = [split(a), split(b)];
  return compareLists(left.numbers, right.numbers) || compareLists(left.qualifier, right.qualifier);
}

function split(text: string): { numbers: number[]; qualifier: number[] } {
  const [, dotted = '', rest = ''] = /^(\d+(?:\.\d+)*)[.-]?(.*)$/.exec(text.toLowerCase()) ?? [];
  const counters = rest.match(/\d+/g)?.map(Number) ?? [];
  return {
    numbers: dotted.split('.').map(Number),
    qualifier: [RANKS.findIndex((rank) => rank.test(rest)), ...counters],
  };
}

function compareLists(a: number[], b: number[]): number {
  for (let index = 0; index < Math.max(a.length, b.length); index++) {
    const difference = (a[index] ?? 0) - (b[index] ?? 0);
    if (difference) return difference;
  }
  return 0;
}
