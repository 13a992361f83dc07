// What the API says about itself, to anyone.
import { z } from "zod";
import { errorSchema } from "@/lib/adapters/http/errors";
import type { Route } from "@/lib/adapters/http/route";
import { eventCatalogue, eventSchemaOf } from "@/lib/features/events/catalogue";
import { ROUTES } from "./routes";

export function discoveryDocument(origin: string): Record<string, string> {
  return {
    policy_decision_point: origin,
    access_evaluation_endpoint: `${origin}/access/v1/evaluation`,
    access_evaluations_endpoint: `${origin}/access/v1/evaluations`,
    search_subject_endpoint: `${origin}/access/v1/search/subject`,
    search_resource_endpoint: `${origin}/access/v1/search/resource`,
    search_action_endpoint: `${origin}/access/v1/search/action`,
  };
}

function jsonSchema(schema: z.ZodType): z.core.JSONSchema.BaseSchema {
  return { ...z.toJSONSchema(schema, { io: "input", unrepresentable: "any" }), $schema: undefined };
}

const json = (schema: z.ZodType): object => ({
  "application/json": { schema: jsonSchema(schema) },
});

function operationOf({ method, path, name, summary, needs, input, output, status }: Route): object {
  const { properties = {}, required = [] } = method === "POST" ? {} : jsonSchema(input);
  const parameters = [
    ...(path.includes("{id}")
      ? [{ name: "id", in: "path", required: true, schema: { type: "string" } }]
      : []),
    ...Object.entries(properties).map(([field, schema]) => ({
      name: field,
      in: "query",
      required: required.includes(field),
      schema,
    })),
  ];
  return {
    operationId: name,
    summary,
    description: `The key's role must allow ${needs.join(" or ")}.`,
    parameters,
    requestBody: method === "POST" ? { required: true, content: json(input) } : undefined,
    responses: {
      [output ? (status ?? 200) : 204]: { description: "Done.", content: output && json(output) },
      default: {
        description: "An error, which is never an allow.",
        content: json(path.startsWith("/access/") ? z.string() : errorSchema),
      },
    },
  };
}

const reference = (name: string): string => `#/components/schemas/${name}`;

/** A schema for each type of event, and `Event` for any of them. */
function eventSchemas(): object {
  const types = eventCatalogue();
  const mapping = Object.fromEntries(types.map(({ type }) => [type, reference(type)]));
  return {
    Event: {
      description: "Later releases add types and fields. Pass over those that you do not know.",
      oneOf: Object.values(mapping).map(($ref) => ({ $ref })),
      discriminator: { propertyName: "type", mapping },
    },
    ...Object.fromEntries(types.map((each) => [each.type, jsonSchema(eventSchemaOf(each))])),
  };
}

const WEBHOOK = {
  operationId: "receiveEvent",
  summary: "One event, signed as Standard Webhooks specifies.",
  security: [],
  parameters: ["webhook-id", "webhook-timestamp", "webhook-signature"].map((name) => ({
    name,
    in: "header",
    required: true,
    schema: { type: "string" },
  })),
  requestBody: {
    required: true,
    content: { "application/json": { schema: { $ref: reference("Event") } } },
  },
  responses: {
    "2XX": { description: "Received." },
    410: { description: "Rolebook pauses the webhook." },
    default: { description: "Rolebook tries again later." },
  },
};

let openApi: object | undefined;

export function openApiDocument(): object {
  const operationsAt = (path: string): object =>
    Object.fromEntries(
      ROUTES.filter((route) => route.path === path).map((route) => [
        route.method.toLowerCase(),
        operationOf(route),
      ]),
    );
  return (openApi ??= {
    openapi: "3.1.0",
    info: { title: "Rolebook", version: "1" },
    security: [{ key: [] }],
    components: {
      securitySchemes: { key: { type: "http", scheme: "bearer" } },
      schemas: eventSchemas(),
    },
    webhooks: { event: { post: WEBHOOK } },
    paths: Object.fromEntries(ROUTES.map(({ path }) => [path, operationsAt(path)])),
  });
}
