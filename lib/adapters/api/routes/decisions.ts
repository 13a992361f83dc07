import { z } from "zod";
import { issuesInWords, route } from "@/lib/adapters/http/route";
import { denialInWords, pathInWords, pathOf } from "@/lib/engine/decisions/explain";
import { refuse } from "@/lib/engine/model/refusal";
import { decideRequest, evaluate } from "@/lib/features/decisions/evaluate";
import type { Evaluated } from "@/lib/features/decisions/evaluate";
import { evaluateMany } from "@/lib/features/decisions/evaluate-many";
import { execute } from "@/lib/features/decisions/execute";
import type { KeyCaller } from "@/lib/features/decisions/key-caller";
import {
  actionSchema,
  contextSchema,
  evaluationSchema,
  resourceSchema,
  subjectSchema,
} from "@/lib/features/decisions/request";
import type { Evaluation } from "@/lib/features/decisions/request";
import { onlyRow } from "@/lib/store/store";

const MAX_EVALUATIONS = 1000;

const answerSchema = z.object({
  decision: z.boolean(),
  context: z
    .object({
      reason: z.string().optional(),
      code: z.string().optional().describe("For a denial: its cause."),
      rule: z.string().optional().describe("The separation-of-duty rule that denied it."),
      transaction: z.string().optional(),
      path: z
        .array(z.string())
        .optional()
        .describe("For an allow: the roles from the assigned one to the one with the allocation."),
      unit: z.string().optional().describe("For an allow: the unit at which that role is held."),
      monitored: z.array(z.string()).optional(),
      revision: z.int().optional(),
      error: z
        .object({ status: z.int(), message: z.string() })
        .optional()
        .describe("For a malformed item in a batch."),
    })
    .optional(),
});
type Answer = z.infer<typeof answerSchema>;

function answerOf(
  { policy, revision, at }: KeyCaller,
  { request, resolved, decision }: Evaluated,
): Answer {
  if (request.context?.explain !== true) return { decision: decision.allowed };
  const known = { transaction: resolved?.transaction.name, revision };
  if (!decision.allowed) {
    const { denial } = decision;
    return {
      decision: false,
      context: {
        reason: denialInWords(denial),
        code: denial.code,
        rule: denial.rule?.name,
        ...known,
      },
    };
  }
  const path = pathOf(policy, decision.grant, at);
  const names = (named: readonly { name: string }[]): string[] => named.map(({ name }) => name);
  return {
    decision: true,
    context: {
      reason: `Through ${pathInWords(path)}.`,
      path: names(path.roles),
      unit: path.unit?.name,
      monitored: names(decision.monitored),
      ...known,
    },
  };
}

function logAndAnswer(caller: KeyCaller, evaluated: Evaluated): Answer {
  caller.log.decision(caller, "evaluation", evaluated);
  return answerOf(caller, evaluated);
}

function evaluateOne(caller: KeyCaller, request: Evaluation): Answer | Promise<Answer> {
  const evaluated = evaluate(caller, [request]);
  const answer = (all: Evaluated[]): Answer => logAndAnswer(caller, onlyRow(all));
  return Array.isArray(evaluated) ? answer(evaluated) : evaluated.then(answer);
}

const STOPS_AT = { execute_all: null, deny_on_first_deny: false, permit_on_first_permit: true };

const batchSchema = z.object({
  subject: subjectSchema.optional(),
  action: actionSchema.optional(),
  resource: resourceSchema.optional(),
  context: contextSchema,
  evaluations: z
    .array(
      z
        .unknown()
        .describe(
          "Any of subject, action, resource and context. Each replaces its default entirely, except that the default session is kept.",
        ),
    )
    .max(MAX_EVALUATIONS)
    .nullish(),
  options: z
    .object({
      evaluations_semantic: z
        .enum(["execute_all", "deny_on_first_deny", "permit_on_first_permit"])
        .optional(),
    })
    .nullish(),
});

async function evaluateBatch(
  caller: KeyCaller,
  { evaluations, options, ...defaults }: z.infer<typeof batchSchema>,
): Promise<Answer | { evaluations: Answer[] }> {
  if (!evaluations?.length) {
    const single = evaluationSchema.safeParse(defaults);
    return single.success
      ? evaluateOne(caller, single.data)
      : refuse("invalid", issuesInWords(single.error));
  }
  const items = evaluations.map((item) => {
    if (typeof item !== "object" || item === null || Array.isArray(item))
      return evaluationSchema.safeParse(item);
    // An item's own context inherits the default session. Otherwise an item that only sets
    // `explain` would lose the session, and any authorized role would allow it.
    const own: unknown = Reflect.get(item, "context") ?? defaults.context;
    const session: unknown = Reflect.get(Object(defaults.context), "session");
    const isPlain = typeof own === "object" && own !== null && !Array.isArray(own);
    const context =
      isPlain && session !== undefined && !("session" in own)
        ? { session, explain: Reflect.get(own, "explain") as unknown }
        : own;
    return evaluationSchema.safeParse({ ...defaults, ...item, context });
  });
  const groups = evaluateMany(
    caller,
    items.flatMap(({ data }) => data ?? []),
  );
  let waiting: Evaluated[] = [];
  const answers: Answer[] = [];
  for (const { error } of items) {
    // Logging costs as much as deciding, so each group is logged before the next is decided.
    if (!error && waiting.length === 0) waiting = (await groups.next()).value ?? [];
    const answer = error
      ? { decision: false, context: { error: { status: 400, message: issuesInWords(error) } } }
      : logAndAnswer(caller, waiting.shift() as Evaluated);
    answers.push(answer);
    if (answer.decision === STOPS_AT[options?.evaluations_semantic ?? "execute_all"]) break;
  }
  return { evaluations: answers };
}

export const DECISION_ROUTES = [
  route({
    method: "POST",
    path: "/access/v1/evaluation",
    name: "evaluate",
    summary: "May this user do this? An evaluation never counts as an execution.",
    needs: ["rolebook:ask-decisions"],
    input: evaluationSchema,
    output: answerSchema,
    evaluationIn: (request) => request,
    handle: (caller, request, _id, prepared) =>
      prepared
        ? logAndAnswer(caller, decideRequest(caller, prepared.resolved, prepared.state))
        : evaluateOne(caller, request),
  }),
  route({
    method: "POST",
    path: "/access/v1/evaluations",
    name: "evaluateBatch",
    summary: "Several evaluations, on one revision of the policy.",
    needs: ["rolebook:ask-decisions"],
    input: batchSchema,
    output: z.union([z.object({ evaluations: z.array(answerSchema) }), answerSchema]),
    handle: evaluateBatch,
  }),
  route({
    method: "POST",
    path: "/api/v1/executions",
    name: "execute",
    summary: "Decides, and durably records an allow, in one step. Repeating it is harmless.",
    needs: ["rolebook:record-executions"],
    input: evaluationSchema,
    output: answerSchema,
    async handle(caller, request) {
      const [decidingCaller, evaluated] = await execute(caller, request);
      return answerOf(decidingCaller, evaluated);
    },
  }),
];
