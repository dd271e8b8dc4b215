/** The pieces of YAML that depend on the repository. Steps come indented for their place. */
export interface Parts {
  /** Filters, as lists. */
  lines: string;
  linesAndTrunk: string;
  tags: string;
  exampleTag: string;
  checkOut: string;
  checkOutAndSetUp: string;
  action(name: string, inputs?: string[], ...keys: string[]): string;
  /** Commented out. */
  appToken(...permissions: string[]): string;
}

export const APP_TOKEN = '# token: ${{ steps.app.outputs.token }}';

/** Hands the inputs of a dispatch on to the action. */
export const passOn = (...names: string[]) => names.map((name) => `${name}: \${{ inputs.${name} }}`);
