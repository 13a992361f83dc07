// RFC 7643, sections 5 to 7.
import { GROUP, USER } from "./attributes";
import type { Attribute, Resource } from "./attributes";
import { MAX_RESULTS } from "./resources";

const CORE = "urn:ietf:params:scim:schemas:core:2.0";

export function serviceProviderConfig(base: string): Resource {
  const no = { supported: false };
  return {
    schemas: [`${CORE}:ServiceProviderConfig`],
    patch: { supported: true },
    filter: { supported: true, maxResults: MAX_RESULTS },
    bulk: { ...no, maxOperations: 0, maxPayloadSize: 0 },
    changePassword: no,
    sort: no,
    etag: no,
    authenticationSchemes: [
      {
        type: "oauthbearertoken",
        name: "Bearer key",
        description: "A Rolebook key in the provisioner's role.",
        primary: true,
      },
    ],
    meta: { resourceType: "ServiceProviderConfig", location: `${base}/ServiceProviderConfig` },
  };
}

export function resourceTypes(base: string): Resource[] {
  return [USER, GROUP].map(({ id, name, extension }) => ({
    schemas: [`${CORE}:ResourceType`],
    id: name,
    name,
    endpoint: `/${name}s`,
    schema: id,
    schemaExtensions: extension && [{ schema: extension.id, required: false }],
    meta: { resourceType: "ResourceType", location: `${base}/ResourceTypes/${name}` },
  }));
}

function described({ subAttributes, ...attribute }: Attribute): object {
  const usual = {
    multiValued: false,
    required: false,
    caseExact: false,
    mutability: "readWrite",
    returned: "default",
    uniqueness: "none",
  };
  return { ...usual, ...attribute, subAttributes: subAttributes?.map(described) };
}

export function schemas(base: string): Resource[] {
  const all = [
    { ...USER, description: "User Account" },
    { ...GROUP, description: "Group" },
    ...[USER, GROUP].flatMap(({ extension }) => extension ?? []),
  ];
  return all.map(({ id, name, description, attributes }) => ({
    schemas: [`${CORE}:Schema`],
    id,
    name,
    description,
    attributes: attributes.map(described),
    meta: { resourceType: "Schema", location: `${base}/Schemas/${id}` },
  }));
}
