// A made-up hospital with a finance office, after the examples in Ferraiolo and Kuhn's paper.
import type { RuleKind, RuleMode, RuleScope } from "@/lib/engine/model/types";

type Modes = Record<string, string[]>;

const read = ["read"];
const write = ["read", "write"];
const append = ["append"];

/** Name and parent. */
export const UNITS: [string, string | null][] = [
  ["Riverside", null],
  ["Cardiology ward", "Riverside"],
  ["Coronary care", "Cardiology ward"],
  ["Children's ward", "Riverside"],
  ["Surgical ward", "Riverside"],
  ["Hillcrest", null],
  ["Maternity ward", "Hillcrest"],
  ["Stroke ward", "Hillcrest"],
];

/** Name, action and access. */
export const TRANSACTIONS: [string, string, Modes][] = [
  ["Read staff handbook", "read", { "Staff handbook": read }],
  ["Submit suggestion", "suggest", {}],
  ["View payslip", "view", { Payslip: read }],
  ["Report incident", "report", { "Incident log": append }],
  ["Register patient", "register", { "Patient register": write }],
  ["Book appointment", "book", { "Appointment book": write, "Patient register": read }],
  ["Read patient chart", "read", { "Patient chart": read }],
  ["Record treatment", "treat", { "Treatment record": append }],
  ["Record vital signs", "observe", { "Patient chart": append }],
  ["Enter diagnosis", "diagnose", { "Patient chart": ["read", "append"] }],
  ["Order lab test", "order", { "Lab orders": append }],
  ["Enter lab result", "enter", { "Lab orders": read, "Lab results": write }],
  ["Read lab result", "read", { "Lab results": read }],
  ["Open prescription", "open", { "Prescription file": write }],
  ["Prescribe medication", "prescribe", { "Prescription file": append }],
  ["Dispense medication", "dispense", { "Prescription file": read, "Drug stock": write }],
  [
    "Administer medication",
    "administer",
    { "Prescription file": read, "Treatment record": append },
  ],
  ["Count drug stock", "count", { "Drug stock": read, "Stock ledger": append }],
  ["Order drugs", "order", { "Drug orders": write }],
  ["Discharge patient", "discharge", { "Patient register": write, "Patient chart": append }],
  ["Schedule surgery", "schedule", { "Theatre list": write }],
  ["Record operation", "operate", { "Treatment record": append, "Theatre list": read }],
  ["Edit ward roster", "edit", { "Ward roster": write }],
  ["Approve clinical protocol", "approve", { "Clinical protocols": write }],
  ["Read ledger", "read", { "General ledger": read }],
  ["Take deposit", "deposit", { "Patient accounts": write, "Transaction log": write }],
  ["Correct deposit", "correct", { "Patient accounts": write, "Transaction log": write }],
  ["Enter invoice", "enter", { Invoices: write }],
  ["Initiate payment", "initiate", { Payment: write }],
  ["Authorize payment", "authorize", { Payment: write }],
  ["Add supplier", "add", { "Supplier file": write }],
  ["Raise purchase order", "raise", { "Purchase orders": write, "Supplier file": read }],
  ["Receive goods", "receive", { "Purchase orders": read, "Stock ledger": append }],
  ["Run payroll", "run", { Payroll: write, Payslip: write }],
  ["Close period", "close", { "General ledger": write }],
  ["Sample transactions for audit", "sample", { "Transaction log": read, "General ledger": read }],
];

type Allocation = string | { transaction: string; access?: Modes; onlyOwn?: string };

/** Name, description, juniors and transactions. */
export const ROLES: [string, string, string[], Allocation[]][] = [
  [
    "Staff",
    "Everyone who works at the hospital.",
    [],
    [
      "Read staff handbook",
      "Submit suggestion",
      "Report incident",
      { transaction: "View payslip", onlyOwn: "employee" },
    ],
  ],
  [
    "Receptionist",
    "Meets patients and keeps the appointment book.",
    ["Staff"],
    ["Register patient", "Book appointment"],
  ],
  [
    "Healer",
    "Anyone who treats patients.",
    ["Staff"],
    ["Read patient chart", "Record treatment", "Read lab result"],
  ],
  [
    "Intern",
    "A doctor in training, who diagnoses but does not prescribe.",
    ["Healer"],
    ["Enter diagnosis", "Order lab test"],
  ],
  [
    "Doctor",
    "Diagnoses, prescribes and discharges.",
    ["Intern"],
    ["Prescribe medication", "Open prescription", "Discharge patient"],
  ],
  ["Surgeon", "A doctor who operates.", ["Doctor"], ["Schedule surgery", "Record operation"]],
  [
    "Nurse",
    "Cares for patients on the ward.",
    ["Healer"],
    ["Record vital signs", "Administer medication"],
  ],
  ["Charge nurse", "Runs a ward's shift.", ["Nurse"], ["Edit ward roster", "Count drug stock"]],
  [
    "Medical director",
    "Answers for all clinical work.",
    ["Surgeon", "Charge nurse"],
    ["Approve clinical protocol"],
  ],
  [
    "Lab technician",
    "Runs tests and enters their results.",
    ["Staff"],
    ["Enter lab result", "Read lab result"],
  ],
  [
    "Pharmacist",
    "Dispenses what doctors prescribe.",
    ["Staff"],
    [
      "Dispense medication",
      "Count drug stock",
      { transaction: "Open prescription", access: { "Prescription file": read } },
    ],
  ],
  [
    "Chief pharmacist",
    "Runs the pharmacy and orders its stock.",
    ["Pharmacist", "Storekeeper"],
    ["Order drugs"],
  ],
  ["Storekeeper", "Receives what suppliers deliver.", ["Staff"], ["Receive goods"]],
  ["Finance staff", "Everyone in the finance office.", ["Staff"], ["Read ledger"]],
  ["Teller", "Takes patients' deposits at the cash desk.", ["Finance staff"], ["Take deposit"]],
  [
    "Accounts clerk",
    "Enters invoices and initiates payments.",
    ["Finance staff"],
    ["Enter invoice", "Initiate payment"],
  ],
  [
    "Accounting supervisor",
    "Corrects deposits and authorizes payments.",
    ["Finance staff"],
    ["Correct deposit", "Authorize payment"],
  ],
  [
    "Buyer",
    "Finds suppliers and orders from them.",
    ["Finance staff"],
    ["Add supplier", "Raise purchase order"],
  ],
  [
    "Finance director",
    "Answers for the books and the payroll.",
    ["Accounting supervisor", "Accounts clerk"],
    ["Close period", "Run payroll"],
  ],
  [
    "Internal auditor",
    "Checks the finance office's work.",
    ["Staff"],
    ["Read ledger", "Sample transactions for audit"],
  ],
];

/** The roles that a ward's administrator may give. */
export const DELEGABLE = ["Nurse", "Charge nurse", "Healer", "Receptionist"];

/** Name, description, kind, mode, members and scope. Each allows one of its members. */
export const RULES: [string, string, RuleKind, RuleMode, string[], RuleScope?][] = [
  [
    "Prescribe or dispense",
    "A second person sees every prescription before it is filled.",
    "static-transactions",
    "enforce",
    ["Prescribe medication", "Dispense medication"],
  ],
  [
    "Auditors stay independent",
    "Nobody audits books that they keep.",
    "static-roles",
    "enforce",
    ["Internal auditor", "Finance staff"],
  ],
  [
    "Order or receive",
    "Whoever orders goods for a site does not confirm that they came there.",
    "static-roles",
    "enforce",
    ["Buyer", "Storekeeper"],
    "same-unit",
  ],
  [
    "Suppliers apart from payments",
    "Whoever can add a supplier could pay a false one. Monitored until duties are shared out.",
    "static-transactions",
    "monitor",
    ["Add supplier", "Initiate payment"],
  ],
  [
    "One hat at the cash desk",
    "A supervisor may cover the desk, but not correct deposits while doing so.",
    "session-roles",
    "enforce",
    ["Teller", "Accounting supervisor"],
  ],
  [
    "Four eyes on payments",
    "Nobody authorizes a payment that they initiated.",
    "per-record",
    "enforce",
    ["Initiate payment", "Authorize payment"],
  ],
];
