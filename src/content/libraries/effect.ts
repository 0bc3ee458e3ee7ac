// Effect's `validate` holds on to its schema and its options. So the root's parser is wrapped where it is, and does as
// before unless the validation is one of ours. Then it parses by copies of the parts. Effect keeps the first parser that
// it makes, so this does nothing for a root that has been used already.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import { after, type Eventual } from "../../base/eventual.ts";
import { type Ast, childrenOf, type Exit, fieldsOf, isEmptyStruct, type Parser } from "./effect-tree.ts";
import { type Library, MOST_FAULTS, partsOf, perSchema, type Result, Starting } from "./library.ts";
import { Choices, type Member } from "./unions.ts";

/** One validation. It has `choices` if it is for the widest members, and is otherwise bounded. */
interface Task {
  readonly choices?: Choices;
  faults: number;
}

const TASK = Symbol("task");

interface Options {
  errors?: "first" | "all";
  [TASK]?: Task;
}

type Compile = (ast: Ast) => Parser<Options>;

/** Marks the one result that stands for whatever the input was. */
const UNCHANGED = Symbol.for("effect/schema/parser/missing");

const parts = perSchema((ast: Ast) => partsOf([ast], childrenOf));

export function hasEmptyStruct(ast: Ast): boolean {
  return parts(ast).some(isEmptyStruct);
}

function isAmbiguous({ types = [] }: Ast): boolean {
  return types.filter((member) => parts(member).some((part) => part.propertySignatures)).length > 1;
}

function namesOf({ propertySignatures = [] }: Ast): string[] {
  return propertySignatures.map(({ name }) => String(name));
}

function widening(union: Ast, parse: Parser<Options>, compile: Compile): Parser<Options> {
  const members = (union.types as Ast[]).map(
    (schema): Member<Ast> => ({
      schema,
      transforms: schema.encoding !== undefined && fieldsOf(schema) === undefined,
      names: new Set(parts(schema).flatMap(namesOf)),
    }),
  );
  return (input, options) => {
    const first = parse(input, options);
    const choices = options[TASK]?.choices;
    if (choices === undefined || first._tag !== "Success" || typeof input !== "object" || input === null) return first;
    const best = choices.among(members, input, (member) => {
      const exit = compile(member)(input, options);
      return exit._tag === "Success" ? { exit, value: UNCHANGED in exit ? input : exit.value } : undefined;
    });
    return (best as { exit: Exit } | undefined)?.exit ?? first;
  };
}

function counting(parse: Parser<Options>): Parser<Options> {
  return (input, options) => {
    const exit = parse(input, options);
    const task = options[TASK];
    if (exit._tag === "Failure" && task && !task.choices && ++task.faults > MOST_FAULTS) options.errors = "first";
    return exit;
  };
}

/** The parser of a part's own type, leaving aside its checks and encoding, which Effect puts round it. */
function parserOf(ast: Ast, compile: Compile): Parser<Options> {
  const compileCopy = perSchema((child: Ast) => counting(compile(copyOf(child))));
  const parse = (ast.constructor.prototype as Ast).getParser.call(copyOf(ast), compileCopy as never) as Parser<Options>;
  return isAmbiguous(ast) ? widening(ast, parse, compileCopy) : parse;
}

const copyOf: (ast: Ast) => Ast = perSchema((ast: Ast) => {
  if (childrenOf(ast).length === 0) return ast;
  return Object.create(ast, {
    getParser: { value: (compile: Compile) => parserOf(ast, compile) },
    encoding: { value: ast.encoding?.map((link) => Object.create(link, { to: { value: copyOf(link.to) } })) },
    typeParameters: { value: ast.typeParameters?.map((parameter) => copyOf(parameter)) },
  });
});

const starting = new Starting<Task>();

function getParser(this: Ast, compile: Compile, forMaking?: unknown): Parser<Options> {
  const plain = (this.constructor.prototype as Ast).getParser.call(
    this,
    compile as never,
    forMaking,
  ) as Parser<Options>;
  if (forMaking !== undefined) return plain;
  let ours: Parser<Options> | undefined;
  return (input, options) => {
    const { task } = starting;
    if (task === undefined || options[TASK] !== undefined) return plain(input, options);
    return starting.during(undefined, () => {
      ours ??= parserOf(this, compile);
      return ours(input, { ...options, [TASK]: task });
    });
  };
}

function wrap(root: Ast): void {
  if (root.thunk === undefined && childrenOf(root).length === 0) return;
  Reflect.defineProperty(root, "getParser", { value: getParser, configurable: true });
  for (const { to } of root.encoding ?? []) wrap(to);
}

export function effectLibrary(schema: StandardSchemaV1, root: Ast): Library {
  wrap(root);
  let hasAmbiguity: boolean | undefined;

  function validate(value: unknown, task: Task): Eventual<Result> {
    const validated = starting.during(task, () => schema["~standard"].validate(value));
    return after(validated, (result) =>
      result.issues && task.faults > MOST_FAULTS ? { issues: result.issues, isPartial: true } : result,
    );
  }

  return {
    bounded: (value) => validate(value, { faults: 0 }),
    widest(value) {
      hasAmbiguity ??= parts(root).some(isAmbiguous);
      return hasAmbiguity
        ? validate(value, { choices: new Choices(), faults: 0 })
        : schema["~standard"].validate(value);
    },
  };
}
