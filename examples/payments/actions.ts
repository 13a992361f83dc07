// Written by `rolebook types`. Run it again when the policy's transactions change.
export type RolebookActions = {
  "authorize": { type: "payment"; mode: "write" };
  "initiate": { type: "payment"; mode: "write" };
  "list": { type: "payment"; mode: "read" };
};
