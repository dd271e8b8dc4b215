const forms = new Set<string>();

/** Shorter values would blank out ordinary words. */
const SHORTEST = 6;

export function basicCredential(user: string, password: string): string {
  return Buffer.from(`${user}:${password}`).toString('base64');
}

/** Keeps `secret` out of everything that passes through `redact`, and returns the forms it may take. */
export function hideSecret(secret: string): string[] {
  const lines = secret.split(/\r?\n/).map((line) => line.trim());
  const base64 = Buffer.from(secret).toString('base64');
  const variants =
    lines.length > 1
      ? [base64, ...lines.filter((line) => !line.startsWith('-----'))]
      : [basicCredential('x-access-token', secret), base64, encodeURIComponent(secret), secret];
  const hidden = [...new Set(variants)].filter((form) => form.length >= SHORTEST);
  for (const form of hidden) forms.add(form);
  return hidden;
}

export function redact(text: string): string {
  let clean = text;
  for (const form of forms) clean = clean.replaceAll(form, '***');
  return clean.replace(/(https?:\/\/)[^\s/]+@/gi, '$1***@');
}
