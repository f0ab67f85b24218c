import type { Grammar } from "../objects/parsers.js";

type Types = ReadonlySet<string>;

/** What the engine knows of a language. Most of it is lists of the grammar's types of node. */
export interface Language {
  grammar: Grammar;
  /** An edit can be merged from one language into another of its family. */
  family: string;
  /** Their children are statements or members. */
  blocks: Types;
  /** Each is one token, or one for each of its lines, in which every byte counts. */
  strings: Types;
  /** Strings that lose the indentation which their lines share. */
  indented: Types;
  /** Other nodes that are one token. */
  atoms: Types;
  /** Text whose line breaks are layout. Any type that ends in "comment" is so too. */
  wrapped: Types;
  /** A space between their children means something. */
  spaced: Types;
  /** Marks that a formatter adds and drops: `MARK` anywhere, or `PARENT/MARK`. */
  optional: Types;
  /** The exceptions to those: `PARENT/MARK` or `GRANDPARENT/PARENT/MARK`. */
  required: Types;
  /** With one child, they are what they are by a comma. */
  tuples: Types;
  /** Whether the two kinds of quote always mean the same, or only around plain text. */
  quotes?: "alike" | "alike if plain";
  /** Line breaks end statements, and indentation makes blocks. */
  isOffside?: boolean;
  /** A string that is a statement is documentation. */
  hasDocstrings?: boolean;
  /** They begin with a key, which their siblings must not have too. */
  entries: Types;
  /** Where a name is given its meaning: `PARENT` or `PARENT.FIELD`. */
  binders: Types;
  /** Blocks within a function that keep their declarations to themselves, except for those in `hoisted`. */
  scopes: Types;
  hoisted: Types;
  functions: Types;
  /** Classes and their like. */
  types: Types;
  loops: Types;
  imports: Types;
  /** The items of an import that lists several. */
  imported: Types;
  /** An import does not show which names it brings. */
  importsBlindly?: boolean;
  /** What one file declares at its top, the others in its directory can use with no import. */
  sharesNames?: boolean;
}

type Lists = { [Key in keyof Language]?: Language[Key] extends Types ? string : Language[Key] };

const LISTS = [
  ...["blocks", "strings", "indented", "atoms", "wrapped", "spaced", "optional", "required", "tuples", "entries"],
  ...["binders", "scopes", "hoisted", "functions", "types", "loops", "imports", "imported"],
] as (keyof Language)[];

function language(grammar: Grammar, lists: Lists): Language {
  const sets = LISTS.map((key) => [key, new Set((lists[key] as string | undefined)?.split(/\s+/))]);
  return { grammar, family: grammar, ...lists, ...Object.fromEntries(sets) };
}

const C_LOOPS = "for_statement while_statement do_statement";

const SCRIPT: Lists = {
  family: "script",
  blocks: "program statement_block class_body interface_body switch_body switch_case switch_default",
  strings: "string string_fragment escape_sequence regex",
  wrapped: "jsx_text",
  spaced: "jsx_element",
  optional: `, ; parenthesized_expression/( parenthesized_expression/) parenthesized_type/( parenthesized_type/)
    arrow_function/formal_parameters/( arrow_function/formal_parameters/)`,
  required: ["if_statement", "while_statement", "do_statement", "switch_statement"]
    .map(
      (owner) => `${owner}/parenthesized_expression/( ${owner}/parenthesized_expression/) ${owner}/empty_statement/;`,
    )
    .concat("for_statement/; for_statement/empty_statement/; for_statement/lexical_declaration/;")
    .join(" "),
  quotes: "alike",
  entries: "pair jsx_attribute property_signature enum_assignment",
  binders: `variable_declarator.name function_declaration.name generator_function_declaration.name
    class_declaration.name abstract_class_declaration.name interface_declaration.name type_alias_declaration.name
    enum_declaration.name method_definition.name public_field_definition.name field_definition.property
    formal_parameters required_parameter.pattern optional_parameter.pattern arrow_function.parameter
    assignment_pattern.left object_assignment_pattern.left object_pattern array_pattern rest_pattern
    pair_pattern.value for_in_statement.left catch_clause.parameter`,
  scopes: "statement_block",
  hoisted: "variable_declaration",
  functions: `function_declaration function_expression generator_function generator_function_declaration
    arrow_function method_definition`,
  types: "class_declaration abstract_class_declaration class interface_declaration",
  loops: `${C_LOOPS} for_in_statement switch_statement`,
  imports: "import_statement",
  imported: "import_specifier shorthand_property_identifier_pattern",
};

const BY_EXTENSIONS: Record<string, Language> = {
  "js jsx mjs cjs": language("javascript", SCRIPT),
  "ts mts cts": language("typescript", SCRIPT),
  tsx: language("tsx", SCRIPT),
  "json jsonc": language("json", { strings: "string", optional: ",", entries: "pair" }),
  "yml yaml": language("yaml", {
    blocks: "stream",
    indented: "scalar",
    optional: ",",
    quotes: "alike if plain",
    entries: "pair",
  }),
  "py pyi": language("python", {
    blocks: "module block",
    strings: "string",
    optional: `, ; line_continuation parenthesized_expression/( parenthesized_expression/) import_from_statement/(
      import_from_statement/) with_clause/( with_clause/)`,
    tuples: "tuple expression_list pattern_list tuple_pattern subscript expression_statement",
    quotes: "alike",
    isOffside: true,
    hasDocstrings: true,
    entries: "keyword_argument pair",
    binders: `function_definition.name class_definition.name assignment.left for_statement.left for_in_clause.left
      parameters lambda_parameters typed_parameter default_parameter.name typed_default_parameter.name pattern_list
      tuple_pattern list_splat_pattern dictionary_splat_pattern as_pattern_target named_expression.name`,
    functions: "function_definition lambda",
    types: "class_definition",
    loops: "for_statement while_statement",
    imports: "import_statement import_from_statement",
    imported: "dotted_name aliased_import",
  }),
  java: language("java", {
    blocks: `program block class_body interface_body constructor_body enum_body_declarations switch_block
      switch_block_statement_group`,
    strings: "string_literal character_literal",
    optional: ",",
    entries: "element_value_pair enum_constant",
    binders: `variable_declarator.name formal_parameter.name catch_formal_parameter.name enhanced_for_statement.name
      resource.name lambda_expression.parameters inferred_parameters method_declaration.name class_declaration.name
      interface_declaration.name enum_declaration.name record_declaration.name`,
    scopes: "block",
    functions: "method_declaration constructor_declaration lambda_expression",
    types: "class_declaration interface_declaration enum_declaration record_declaration",
    loops: `${C_LOOPS} enhanced_for_statement switch_expression`,
    imports: "import_declaration",
    sharesNames: true,
  }),
  cs: language("c-sharp", {
    blocks: "compilation_unit block declaration_list switch_body switch_section",
    strings:
      "string_literal verbatim_string_literal raw_string_literal interpolated_string_expression character_literal",
    optional: ",",
    entries: "enum_member_declaration",
    binders: `variable_declarator.name parameter.name foreach_statement.left catch_declaration.name
      declaration_expression.name declaration_pattern.name method_declaration.name property_declaration.name
      local_function_statement.name class_declaration.name interface_declaration.name struct_declaration.name
      enum_declaration.name record_declaration.name`,
    scopes: "block",
    functions: "method_declaration constructor_declaration local_function_statement lambda_expression",
    types: "class_declaration interface_declaration struct_declaration record_declaration",
    loops: `${C_LOOPS} foreach_statement switch_statement`,
    imports: "using_directive",
    importsBlindly: true,
    sharesNames: true,
  }),
  "c h cc cpp cxx hh hpp inl": language("cpp", {
    blocks: "translation_unit compound_statement declaration_list field_declaration_list case_statement",
    strings: "string_literal raw_string_literal char_literal system_lib_string",
    wrapped: "preproc_arg",
    optional: ",",
    entries: "enumerator",
    binders: `function_declarator.declarator init_declarator.declarator declaration.declarator
      parameter_declaration.declarator pointer_declarator.declarator array_declarator.declarator reference_declarator
      preproc_def.name preproc_function_def.name type_definition.declarator enumerator.name`,
    scopes: "compound_statement",
    functions: "function_definition lambda_expression",
    types: "class_specifier struct_specifier",
    loops: `${C_LOOPS} for_range_loop switch_statement`,
    imports: "preproc_include",
    importsBlindly: true,
  }),
  go: language("go", {
    blocks: "source_file statement_list field_declaration_list import_spec_list",
    strings: "interpreted_string_literal raw_string_literal rune_literal",
    optional: ", ;",
    required: "for_clause/;",
    entries: "keyed_element",
    binders: `function_declaration.name type_spec.name var_spec.name const_spec.name parameter_declaration.name
      short_var_declaration/expression_list range_clause/expression_list`,
    scopes: "block",
    functions: "function_declaration method_declaration func_literal",
    loops: "for_statement expression_switch_statement type_switch_statement select_statement",
    imports: "import_declaration",
    imported: "import_spec",
    sharesNames: true,
  }),
  rs: language("rust", {
    blocks: "source_file block declaration_list match_block",
    strings: "string_literal raw_string_literal char_literal",
    optional: ",",
    tuples: "tuple_expression tuple_type tuple_pattern",
    entries: "field_initializer enum_variant",
    binders: `function_item.name struct_item.name enum_item.name trait_item.name type_item.name const_item.name
      static_item.name macro_definition.name let_declaration.pattern parameter.pattern for_expression.pattern
      closure_parameters tuple_pattern`,
    scopes: "block",
    functions: "function_item closure_expression",
    types: "impl_item trait_item",
    loops: "for_expression while_expression loop_expression",
    imports: "use_declaration",
    imported: "use_list/identifier use_list/scoped_identifier use_list/use_as_clause",
  }),
  "rb rake gemspec": language("ruby", {
    blocks: "program body_statement block_body then else do",
    strings: "string heredoc_body regex subshell delimited_symbol bare_string",
    optional: ", ;",
    quotes: "alike if plain",
    entries: "pair",
    binders: `method.name singleton_method.name class.name module.name assignment.left method_parameters
      block_parameters optional_parameter.name keyword_parameter.name left_assignment_list`,
    functions: "method singleton_method lambda",
    types: "class module",
    loops: "while until for do_block block",
    sharesNames: true,
  }),
  php: language("php", {
    blocks: "program compound_statement declaration_list switch_block case_statement default_statement",
    strings: "string encapsed_string heredoc nowdoc text",
    atoms: "variable_name",
    optional: ",",
    quotes: "alike if plain",
    binders: `function_definition.name method_declaration.name class_declaration.name interface_declaration.name
      trait_declaration.name simple_parameter.name assignment_expression.left`,
    functions: "function_definition method_declaration anonymous_function arrow_function",
    types: "class_declaration interface_declaration trait_declaration",
    loops: `${C_LOOPS} foreach_statement switch_statement`,
    imports: "namespace_use_declaration",
    sharesNames: true,
  }),
  "sh bash": language("bash", {
    blocks: "program compound_statement do_group if_statement elif_clause else_clause case_item subshell",
    strings: "string raw_string ansi_c_string heredoc_body heredoc_end",
    atoms: "concatenation expansion simple_expansion",
    optional: ";",
    required: "c_style_for_statement/;",
    binders: "function_definition.name",
    functions: "function_definition",
    loops: "for_statement c_style_for_statement while_statement",
    sharesNames: true,
  }),
  css: language("css", {
    blocks: "stylesheet block keyframe_block_list",
    strings: "string_value",
    atoms: "color_value integer_value float_value",
    optional: ";",
    quotes: "alike",
  }),
};

const BY_EXTENSION = new Map(
  Object.entries(BY_EXTENSIONS).flatMap(([all, each]) => all.split(" ").map((extension) => [extension, each] as const)),
);

/** The language that a file's name says it is in, if there is a parser for that. */
export function languageOf(name: string): Language | undefined {
  return name.includes(".") ? BY_EXTENSION.get(name.slice(name.lastIndexOf(".") + 1).toLowerCase()) : undefined;
}

/** Keywords that leave the nearest node of some kind, and so mean something else in another. */
export const JUMPS: ReadonlyMap<string, "functions" | "loops"> = new Map([
  ["return", "functions"],
  ["yield", "functions"],
  ["goto", "functions"],
  ["break", "loops"],
  ["continue", "loops"],
  ["next", "loops"],
]);

/** After one of these, a name is a member of something and no name of the file's own. */
export const ACCESSORS: Types = new Set([".", "?.", "->", "?->", "::", "\\"]);
/** What an object calls itself. */
export const RECEIVERS: Types = new Set(["this", "self", "cls", "$this", "static", "Self"]);
