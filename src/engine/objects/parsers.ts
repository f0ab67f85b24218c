export type Grammar =
  | "bash"
  | "c-sharp"
  | "cpp"
  | "css"
  | "go"
  | "java"
  | "javascript"
  | "json"
  | "php"
  | "python"
  | "ruby"
  | "rust"
  | "tsx"
  | "typescript"
  | "yaml";

/** The node at which a walk stands. It is valid only during the call that it is given to. */
export interface ParsedNode {
  type: string;
  /** False for keywords and punctuation. */
  isNamed: boolean;
  start: number;
  end: number;
  /** What the node is to its parent, such as "name". */
  field(): string | undefined;
}

export interface TreeVisitor {
  /** Says whether to visit the node's children. Either way, `leave` follows. */
  enter(node: ParsedNode): boolean;
  leave(): void;
  error(offset: number): void;
}

/** Walks the syntax tree of a text, in order. False if the parser gave up, because the text was too much work. */
export type Parser = (text: string, visitor: TreeVisitor) => boolean;

/** The engine is given its parsers, as it is given its store, and asks for each only when it has a text for it. */
export type Parsers = (grammar: Grammar) => Promise<Parser>;
