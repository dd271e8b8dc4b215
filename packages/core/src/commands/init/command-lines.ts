import { commandLine } from '../../model/text.ts';

export const words = (...parts: string[]): string => commandLine(parts);
export const git = (...args: string[]): string => words('git', ...args);
export const switchTo = (branch: string, remote: string): string[] => [
  git('switch', branch),
  git('pull', '--ff-only', remote, branch),
];
