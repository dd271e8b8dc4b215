// The shared bundle. Each adapter is a chunk of its own, so an action never loads the CLI.

export async function runAction(name?: string): Promise<void> {
  await (await import('@releng/action')).runAction(name);
}

export async function runCli(args: string[], ownVersion: () => string): Promise<void> {
  await (await import('@releng/cli')).runCli(args, ownVersion);
}
