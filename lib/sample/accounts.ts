import { AUDITOR } from "../engine/built-ins";

/** The sample people who get a password. */
export const SAMPLE_ACCOUNTS = [
  {
    name: "sample.auditor",
    displayName: "Sample Auditor",
    roles: [AUDITOR, "Internal auditor"],
    tries: "Reads the policy and the reports, and changes nothing",
  },
  {
    name: "sample.doctor",
    displayName: "Sample Doctor",
    roles: ["Doctor"],
    tries: "Chooses between Doctor and its juniors",
  },
  {
    name: "sample.clerk",
    displayName: "Sample Clerk",
    roles: ["Accounts clerk", "Teller", "Accounting supervisor"],
    tries: "Has two roles that can't be active together",
  },
] as const;
