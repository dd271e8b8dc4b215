/** What a command tells a person, as plain text that each adapter renders and escapes in its own way. */
export interface Report {
  title: string;
  facts?: Fact[];
  table?: { head: string[]; rows: Fact[][] };
  /** Mermaid source. */
  graph?: string;
  next?: string[];
  /** Shell commands to paste. */
  commands?: string[];
}

export interface Fact {
  text: string;
  url?: string | undefined;
}
