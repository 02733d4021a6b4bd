// What authors of a `.tf.ts` program work with. The package exports these, so each is a promise.

/* eslint-disable @typescript-eslint/no-explicit-any -- a program's values and attributes have whatever shape the project gives them */

/** Something that Terraform will know. Any attribute or index of it is one too, and it can stand in a template string. */
export interface Reference {
  readonly [attribute: string]: Reference;
}

/** The inside of a block. A nested block is an object, or a list of objects if it repeats. */
export type Body = Record<string, any>;

export interface BlockInfo {
  /** Such as `resource` or `module`. */
  readonly kind: string;
  readonly labels: readonly string[];
}

export interface Tf {
  resource(type: string, name: string, body?: Body): Reference;
  data(type: string, name: string, body?: Body): Reference;
  module(name: string, body: Body): Reference;
  variable(name: string, body?: Body): Reference;
  output(name: string, body: Body): void;
  /** Gives `local`, so that `tf.locals({ a: 1 }).a` is `local.a`. */
  locals(values: Body): Reference;
  provider(name: string, body?: Body): Reference;
  terraform(body: Body): void;
  moved(body: { from: Reference | string; to: Reference | string }): void;
  import(body: Body & { to: Reference | string }): void;
  /** A raw Terraform expression. References inside it stand for themselves. */
  expr(expression: string): Reference;
  /** Gives every resource, data source, import and module made inside `make` this provider, unless it names its own. */
  withProvider<T>(provider: Reference | string, make: () => T): T;
  /** The entry for the environment, or for the nearest one that it extends, or else `default`. */
  variant<T>(choices: Record<string, T>): T;
  /** Adds the blocks in some HCL, and gives their bodies by address (`aws_vpc.main`, `module.app`) to edit. */
  fromHcl(text: string): Promise<Record<string, Body>>;
  /** Amends every block of this program of one resource type (`*` is a wildcard), or of one kind, such as `module`. */
  transform(type: string, amend: (body: Body, block: BlockInfo) => Body | void): void;
  /** The content of a file beside the program, which Terraform reads when it plans. */
  file(path: string): Reference;
  /** The path of a file or folder beside the program, as the leaf must write it. */
  path(path: string): string;
}

export interface ProgramContext<Vars = Record<string, any>> {
  readonly tf: Tf;
  /** The final values. A whole number too large for `number` is a `bigint`. */
  readonly vars: Vars;
  readonly environment: string;
  /** The leaf's path from the root. */
  readonly leaf: string;
}

/** The default export of a `.tf.ts` file. */
export type Program<Vars = Record<string, any>> = (context: ProgramContext<Vars>) => unknown;
