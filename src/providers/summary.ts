/** An event in words, for chat. Every string is plain text from outside: a preset escapes it, and checks each link. */
export interface Summary {
  title: string;
  text?: string;
  link?: string;
  author?: { name: string; link?: string; iconUrl?: string };
  colour: Colour;
  fields?: { name: string; value: string }[];
  /** Where it happened, such as a repository. */
  context?: string;
}

/** What a colour means. Each preset has its own shades. */
export type Colour = "neutral" | "info" | "success" | "warning" | "danger" | "merged";
