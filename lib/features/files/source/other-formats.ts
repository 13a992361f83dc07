// Names the formats that Rolebook does not read, so that a refusal says more than "unknown key".

const SIGNATURES: readonly (readonly [string, string])[] = [
  ["\xd0\xcf\x11\xe0", "an old Excel workbook (XLS) or one with a password"],
  ["%PDF-", "a PDF document"],
  ["PK\x03\x04", "a ZIP archive"],
  ["\x1f\x8b", "a gzip archive"],
  ["7z\xbc\xaf", "a 7-Zip archive"],
  ["SQLite format 3", "an SQLite database"],
  ["\x89PNG", "a picture"],
  ["\xff\xd8\xff", "a picture"],
];

export function binaryFormatOf(bytes: Buffer): string | undefined {
  const start = bytes.toString("latin1", 0, 16);
  return SIGNATURES.find(([signature]) => start.startsWith(signature))?.[1];
}

const TEXT_FORMATS: readonly (readonly [RegExp, string])[] = [
  [/^(- |[ \t]*|\{)"?apiVersion"?: *"?([\w.-]*k8s\.io|v1\b)/m, "a Kubernetes manifest"],
  [/^[ \t]*"?apiVersion"?: *"?api\.cerbos/m, "a Cerbos policy"],
  [
    /"(Statement|UserDetailList|RoleDetailList)"\s*:|^AWSTemplateFormatVersion:/m,
    "an AWS IAM policy",
  ],
  [
    /"bindings"\s*:|^bindings:|"includedPermissions"\s*:|^includedPermissions:/m,
    "a Google Cloud IAM policy",
  ],
  [/"(assignableScopes|roleDefinitionId)"\s*:/i, "a list of Azure roles in JSON"],
  [/"@odata\.context"\s*:/, "an answer from Microsoft Graph"],
  [/urn:ietf:params:scim:/, "a SCIM document"],
  [/"type_definitions"\s*:|^model\r?\n +schema 1/m, "an OpenFGA model"],
  [/^\[request_definition\]/m, "a Casbin model, without the policy's CSV"],
  [/^dn::? \S/m, "a directory in LDIF"],
  [/^(permit|forbid) ?\(/m, "a Cedar policy"],
  [/^package [\w.]+\r?$/m, "a Rego policy"],
  [/^resource "\w+" "/m, "a Terraform configuration"],
  [/^(INSERT INTO|CREATE (TABLE|ROLE|USER)|GRANT \w[^\n]{0,200} TO) /im, "an SQL script"],
  [/urn:schemas-microsoft-com:office:spreadsheet/, "an Excel 2003 XML workbook"],
  [/^\s*<(!doctype html|html|table)/i, "a web page (HTML)"],
  [/^\s*<(\?xml|[a-z][\w:.-]*[ >])/i, "an XML document"],
  [/^\s*```(json|ya?ml|casbin|\s*(\{|version:|[pg],))/, "Markdown, with ``` around its content"],
  [/^\s*(\/\/|\/\*)[^]*[{[]/, "JSON with comments"],
  [/^p, ?\S.*,/m, "a Casbin policy with other lines above it"],
  [/^\{\\rtf/, "an RTF document"],
  [/^\s*\[\s*\{(?![^]*"realm")/, "a JSON list of records"],
];

/**
 * Called only for a file that is already refused, so a wrong guess only makes the message worse.
 */
export function textFormatOf(text: string): string | undefined {
  const start = text.slice(0, 20_000);
  return TEXT_FORMATS.find(([pattern]) => pattern.test(start))?.[1];
}
