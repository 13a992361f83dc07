// The sample hospital's made-up staff.

/** A role that is held everywhere, or a role and its unit. */
type Held = string | readonly [role: string, unit: string];

export interface Job {
  readonly title: string;
  readonly department: string;
  /** A user name. */
  readonly manager?: string;
  readonly roles: readonly Held[];
}

function job(title: string, department: string, manager: string | null, ...roles: Held[]): Job {
  return { title, department, manager: manager ?? undefined, roles };
}

const medical = (title: string, ...roles: Held[]): Job =>
  job(title, "Medicine", "helena.voss", ...roles);
const nursing = (title: string, manager: string, ...roles: Held[]): Job =>
  job(title, "Nursing", manager, ...roles);
const finance = (title: string, manager: string, ...roles: Held[]): Job =>
  job(title, "Finance", manager, ...roles);
const frontDesk = (...roles: Held[]): Job =>
  job("Receptionist", "Patient services", "margaret.ashby", ...roles);

/** The jobs of those who join or leave in the sample's history. */
export const JOBS = {
  locum: medical("Locum doctor"),
  bankNurse: nursing("Bank nurse", "grace.mwangi"),
  trainee: finance("Trainee supervisor", "bob.castellano"),
  clerk: finance("Accounts clerk", "bob.castellano", "Accounts clerk"),
};

/** Nurses and receptionists work at units. Doctors and the finance office serve both sites. */
export const PEOPLE: [Job, string[]][] = [
  [job("Medical director", "Medicine", null, "Medical director"), ["Helena Voss"]],
  [
    job("Consultant surgeon", "Surgery", "helena.voss", "Surgeon"),
    ["Amara Okafor", "Tobias Lindqvist", "Mei-Ling Chou"],
  ],
  [
    medical("Physician", "Doctor"),
    [
      "Rafael Duarte",
      "Ingrid Halvorsen",
      "Samir Haddad",
      "Chloé Marchand",
      "Kwame Boateng",
      "Yuki Tanaka",
    ],
  ],
  [
    job("Intern", "Medicine", "sample.doctor", "Intern"),
    ["Noah Feldman", "Priya Raman", "Luca Bianchi", "Zofia Nowak"],
  ],
  [nursing("Head of nursing", "helena.voss", ["Charge nurse", "Riverside"]), ["Grace Mwangi"]],
  [nursing("Charge nurse", "grace.mwangi", ["Charge nurse", "Cardiology ward"]), ["Oskar Brandt"]],
  [nursing("Charge nurse", "grace.mwangi", ["Charge nurse", "Hillcrest"]), ["Fatima Zahra"]],
  [
    nursing("Staff nurse", "oskar.brandt", ["Nurse", "Cardiology ward"]),
    ["Aoife Byrne", "Mateo Reyes"],
  ],
  [nursing("Staff nurse", "oskar.brandt", ["Nurse", "Coronary care"]), ["Hana Kim"]],
  [
    nursing("Staff nurse", "grace.mwangi", ["Nurse", "Children's ward"]),
    ["Emeka Eze", "Sofia Petrova"],
  ],
  [
    nursing("Staff nurse", "grace.mwangi", ["Nurse", "Surgical ward"]),
    ["Jonas Weber", "Leila Nasser"],
  ],
  [nursing("Midwife", "fatima.zahra", ["Nurse", "Maternity ward"]), ["Tomás Silva", "Anika Shah"]],
  [nursing("Staff nurse", "fatima.zahra", ["Nurse", "Stroke ward"]), ["Ruth Adler", "Callum Reid"]],
  [job("Physiotherapist", "Therapies", "helena.voss", "Healer"), ["Marta Kowal", "Idris Bello"]],
  [
    job("Lab technician", "Laboratory", "helena.voss", "Lab technician"),
    ["Viktor Novak", "Selin Aydin", "Owen Pryce"],
  ],
  [job("Chief pharmacist", "Pharmacy", "helena.voss", "Chief pharmacist"), ["Beatrix Hale"]],
  [
    job("Pharmacist", "Pharmacy", "beatrix.hale", "Pharmacist"),
    ["Arjun Mehta", "Nora Lindgren", "Diego Fuentes"],
  ],
  [frontDesk(["Receptionist", "Riverside"]), ["Elsie Cooper", "Wen Zhao"]],
  [frontDesk(["Receptionist", "Hillcrest"]), ["Malik Hassan"]],
  [frontDesk("Receptionist", "Teller"), ["Paula Ortiz"]],
  [job("Storekeeper", "Supplies", "margaret.ashby", "Storekeeper"), ["Henrik Dahl"]],
  [job("Finance director", "Finance", null, "Finance director"), ["Margaret Ashby"]],
  [finance("Accounts manager", "margaret.ashby", "Accounting supervisor"), ["Bob Castellano"]],
  [
    finance("Cash desk supervisor", "margaret.ashby", "Accounting supervisor", "Teller"),
    ["Irene Papadakis"],
  ],
  [
    finance("Senior clerk", "bob.castellano", "Accounting supervisor", "Accounts clerk"),
    ["Ann Whitfield"],
  ],
  [JOBS.clerk, ["Dmitri Volkov", "Lucy Abara"]],
  [
    finance("Purchasing clerk", "bob.castellano", "Accounts clerk", "Buyer"),
    ["Felix Gruber", "Nadia Rahman", "Colin Mercer"],
  ],
  [job("Buyer", "Supplies", "margaret.ashby", "Buyer", "Storekeeper"), ["Rosa Almeida"]],
  [
    job(
      "Supplies officer",
      "Supplies",
      "margaret.ashby",
      ["Buyer", "Hillcrest"],
      ["Storekeeper", "Riverside"],
    ),
    ["Edwin Marsh"],
  ],
  [finance("Cashier", "irene.papadakis", "Teller"), ["Theo Janssen"]],
  [job("Internal auditor", "Audit", null, "Internal auditor"), ["Judith Sterling"]],
];
