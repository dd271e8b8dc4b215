/** One thing that is wrong: the value found and the rule in `message`, the next step in `remedy`. */
export interface Finding {
  message: string;
  remedy?: string;
  path?: string;
  line?: number;
}

export const EXIT = { refused: 1, usage: 2, conflict: 3 } as const;

/** An expected failure, shown without a stack trace. Any other error is a bug. */
export class Refusal extends Error {
  readonly findings: Finding[];
  readonly exitCode: number;

  constructor(findings: Finding | Finding[], exitCode: number = EXIT.refused) {
    const all = [findings].flat();
    super(all.map(describeFinding).join('\n'));
    this.findings = all;
    this.exitCode = exitCode;
  }
}

export function describeFinding({ message, remedy, path, line }: Finding): string {
  const place = path ? `${path}${line ? `:${line}` : ''}: ` : '';
  return `${place}${message}${remedy ? `${message.includes('\n') ? '\n' : ' '}${remedy}` : ''}`;
}

export function refuse(message: string, remedy?: string): never {
  throw new Refusal({ message, remedy });
}

export function refuseUsage(message: string, remedy?: string): never {
  throw new Refusal({ message, remedy }, EXIT.usage);
}

export function refuseAll(findings: Finding[]): void {
  if (findings.length > 0) throw new Refusal(findings);
}

/** Turns a refusal into a value, for callers that can go on without the result. */
export async function orRefusal<T>(work: Promise<T>): Promise<T | Refusal> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}
