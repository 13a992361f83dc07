// Only the fields named here are read from a realm, so a credential is never copied or quoted.
import { z } from "zod";
import { plural } from "@/lib/base/plural";
import type { Change } from "@/lib/engine/model/changes";
import { quote } from "@/lib/engine/model/names";
import { Refusal } from "@/lib/engine/model/refusal";
import { entriesOf, list, option, text } from "../policy-file/fields";
import { ForeignNames } from "../source/foreign-names";
import { MAX_GROUP_DEPTH } from "../source/limits";
import type { Reading, Statement } from "../source/statements";
import { YamlFile } from "../source/yaml-file";
import type { Path } from "../source/yaml-file";

const byClient = entriesOf(list(text), "must map clients to lists of roles").nullish();
const holding = { realmRoles: list(text), clientRoles: byClient };
const roles = list(
  z.object({
    name: text,
    description: option,
    composites: z.object({ realm: list(text), client: byClient }).nullish(),
  }),
);

type Holding = z.output<z.ZodObject<typeof holding>>;
type Group = Holding & { readonly name: string; readonly subGroups: readonly Group[] };

function groups(depth: number): z.ZodType<Group[]> {
  if (depth === 0) return list(z.never(`is nested more than ${MAX_GROUP_DEPTH} deep`));
  return list(z.object({ name: text, ...holding, subGroups: groups(depth - 1) }));
}

const realmSchema = z.object(
  {
    realm: text,
    enabled: z.boolean("must be true or false").nullish(),
    roles: z
      .object({
        realm: roles,
        client: entriesOf(roles, "must map clients to lists of roles").nullish(),
      })
      .nullish(),
    groups: groups(MAX_GROUP_DEPTH),
    users: list(
      z.object({
        username: text,
        enabled: z.boolean("must be true or false").nullish(),
        firstName: option,
        lastName: option,
        email: option,
        serviceAccountClientId: option,
        groups: list(text),
        ...holding,
      }),
    ),
    clients: list(z.object({ clientId: option, authorizationSettings: z.unknown().optional() })),
  },
  "must be one realm. Export each to a file of its own",
);

export function looksLikeRealm(content: string): boolean {
  return /^\s*[[{]/.test(content) ? /"realm"\s*:\s*"/.test(content) : /^realm:/m.test(content);
}

export function readRealm(file: string, content: string): Reading {
  const source = new YamlFile(file, content);
  const realm = source.parse(realmSchema, "A Keycloak export");
  const names = new ForeignNames();
  const statements: Statement[] = [];
  const state = (path: Path, change: Change): void =>
    void statements.push({ change, where: () => source.where(path), mentioned: true });
  /** A realm may use Keycloak's own roles without defining them. */
  function addRole(path: Path, name: string, origin: string, description?: string | null): string {
    const role = names.claim("role", name, origin, () => source.where(path));
    // A description that starts with "${" is a key into Keycloak's translations.
    state(path, {
      op: "addRole",
      role,
      description: description && !description.startsWith("${") ? description : undefined,
    });
    return role;
  }
  const heldBy = (path: Path, { realmRoles, clientRoles }: Holding): string[] => [
    ...realmRoles.map((name) => addRole(path, name, "realm")),
    ...[...(clientRoles ?? [])].flatMap(([client, own]) =>
      own.map((name) => addRole(path, `${client}/${name}`, `client ${client}`)),
    ),
  ];
  const inherit = (path: Path, senior: string, juniors: readonly string[]): void =>
    juniors.forEach((junior) => state(path, { op: "addInheritance", senior, junior }));

  for (const [client, own] of [
    [null, realm.roles?.realm ?? []] as const,
    ...(realm.roles?.client ?? []),
  ]) {
    own.forEach(({ name, description, composites }, i) => {
      const path = client === null ? ["roles", "realm", i] : ["roles", "client", client, i];
      const role =
        client === null
          ? addRole(path, name, "realm", description)
          : addRole(path, `${client}/${name}`, `client ${client}`, description);
      inherit(
        path,
        role,
        heldBy(path, { realmRoles: composites?.realm ?? [], clientRoles: composites?.client }),
      );
    });
  }

  function addGroup(path: Path, group: Group, parent: string): void {
    const role = addRole(path, `${parent}/${group.name}`, `group in ${parent}`);
    inherit(path, role, [...(parent ? [parent] : []), ...heldBy(path, group)]);
    group.subGroups.forEach((inner, i) => addGroup([...path, "subGroups", i], inner, role));
  }
  realm.groups.forEach((group, i) => addGroup(["groups", i], group, ""));

  realm.users.forEach((given, i) => {
    if (given.serviceAccountClientId) return;
    const path = ["users", i];
    const user = names.claim("user", given.username, "user", () => source.where(path));
    const displayName = [given.firstName, given.lastName].filter(Boolean).join(" ") || undefined;
    // In Keycloak, a missing `enabled` means disabled. And a realm must not enable a user whom
    // Rolebook has disabled.
    state(path, {
      op: "addUser",
      user,
      displayName,
      email: given.email || undefined,
      enabled: given.enabled ? undefined : false,
    });
    const joined = given.groups.map((group) => (group.startsWith("/") ? group : `/${group}`));
    for (const role of [...heldBy(path, given), ...joined])
      state(path, { op: "assignUser", user, role });
  });
  if (names.problems.length > 0) throw new Refusal(names.problems);

  const services = realm.users.filter((user) => user.serviceAccountClientId).length;
  const clientsWithAuthorization = realm.clients.flatMap(({ clientId, authorizationSettings }) =>
    authorizationSettings ? quote(clientId ?? "") : [],
  );
  const notices = [
    "a realm has no transactions, so its roles allow nothing until some are allocated. Credentials and attributes are not read.",
    services > 0 &&
      `${plural(services, "service account was", "service accounts were")} left out. Applications get keys.`,
    clientsWithAuthorization.length > 0 &&
      `the authorization settings of ${clientsWithAuthorization.join(", ")} were left out.`,
    realm.enabled === false &&
      "the realm is disabled in Keycloak, and its users are not disabled for that.",
  ];
  return {
    format: `the Keycloak realm ${quote(realm.realm)}`,
    statements,
    notices: notices.flatMap((notice) => (notice ? `${file}: ${notice}` : [])),
  };
}
