// RealWorld has an error format of its own: { "errors": { "email": ["is invalid"] } }.
import { type Context, halt, type Problem, problemType } from "pointsman";
import { z } from "zod";

const Errors = z.object({ errors: z.record(z.string(), z.array(z.string())) }).meta({ id: "Errors" });

export const Taken = problemType({
  status: 409,
  type: "/problems/taken",
  title: "Another user has that username or email",
  schema: z.object({ fields: z.array(z.string()) }),
});
export const WrongLogin = problemType({ status: 401, type: "/problems/wrong-login", title: "Wrong email or password" });

/** A parent is loaded before a request's body arrives, so its row can be deleted before a child's is added. */
export function whenParentIsGone(error: unknown): void {
  if (error instanceof Error && "code" in error && error.code === "SQLITE_CONSTRAINT_FOREIGNKEY") halt(404);
}

/** The last name in a JSON Pointer: `/article/tagList/2` is about `tagList`. */
function fieldOf(pointer: string): string {
  return pointer.split("/").findLast((part) => /\D/.test(part)) ?? "body";
}

function messagesOf(problem: Problem, ctx: Context, subject: string): [field: string, message: string][] {
  if (Taken.is(problem)) return problem.fields.map((field) => [field, "has already been taken"]);
  if (problem.type === WrongLogin.type) return [["credentials", "invalid"]];
  if (problem.errors) return problem.errors.map(({ pointer, detail }) => [fieldOf(pointer), detail]);
  if (problem.status === 401)
    return [["token", ctx.request.headers.has("authorization") ? "is invalid" : "is missing"]];
  if (problem.status === 403) return [[subject, "forbidden"]];
  if (problem.status === 404) return [[subject, "not found"]];
  return [["body", problem.detail ?? problem.title]];
}

/** Entries that send problems in RealWorld's format. A 403 or a 404 is about `subject`, unless `parent` is missing. */
export function errorsAbout(subject: string, parent?: string) {
  return {
    problemOutput: { schema: Errors, type: "application/json" },
    renderProblem(problem: Problem, ctx: Context & { parents?: object }): z.infer<typeof Errors> {
      const about = parent === undefined || parent in (ctx.parents ?? {}) ? subject : parent;
      const errors: Record<string, string[]> = {};
      for (const [field, message] of messagesOf(problem, ctx, about)) {
        errors[field] = [...(errors[field] ?? []), message];
      }
      return { errors };
    },
  };
}
