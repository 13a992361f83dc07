// The organisation's questions, asked in the ways that applications ask them. Expected answers are
// computed without the engine.
import { dice } from "./organisation";

const PEOPLE_PER_UNIT = 20;
const DEPTH = 12;

const withAssignments = (file, assignmentsOf) => ({
  ...file,
  users: file.users.map((user) => ({ name: user.name, roles: assignmentsOf(user) })),
});

/** Each question with its answer, given which of its user's assignments count. */
function answered({ held }, file, questions, counts) {
  const assignmentsOf = new Map(file.users.map(({ name, roles }) => [name, roles]));
  return questions.map((question) => ({
    ...question,
    allowed: assignmentsOf
      .get(question.user)
      .some((each) => counts(each, question) && held.get(each.role).has(question.transaction)),
  }));
}

/** Every assignment has an end, and one in ten is over by the time of the questions. */
export function withEndDates(organisation) {
  const roll = dice(2);
  const year = new Date().getUTCFullYear();
  const at = new Date(`${year + 3}-01-01`);
  const file = withAssignments(organisation.file, ({ roles }) =>
    roles.map((role) => ({ role, until: `${year + (roll(10) ? 4 : 2)}-06-${10 + roll(20)}` })),
  );
  const runs = ({ until }) => new Date(until) > at;
  return { file, at, questions: answered(organisation, file, organisation.questions, runs) };
}

/** Each question names one active role. One in ten names a role drawn from the whole department. */
export function withActiveRoles({ file, held, questions }) {
  const roll = dice(3);
  const authorizedBy = new Map();
  for (const { name, inherits } of file.roles)
    authorizedBy.set(name, new Set([name, ...inherits.flatMap((r) => [...authorizedBy.get(r)])]));
  return {
    file,
    authorizedBy,
    questions: questions.map((question) => {
      const { roles, department, transaction } = question;
      const active = roll(10) ? roles[roll(roles.length)] : `r${department}.${roll(50)}`;
      const isAuthorized = roles.some((role) => authorizedBy.get(role).has(active));
      const allowed = isAuthorized && held.get(active).has(transaction);
      return { ...question, active, isAuthorized, allowed };
    }),
  };
}

/**
 * A unit for each 20 people, 12 deep. Every assignment is at its user's own unit or one above it.
 * Three questions in four are about that own unit, and the rest about any.
 */
export function withUnits(organisation) {
  const roll = dice(4);
  const units = [];
  const ancestryOf = new Map();
  for (let i = 0; i < organisation.file.users.length / PEOPLE_PER_UNIT; i++) {
    let parent = units[i < DEPTH ? i - 1 : roll(i)]?.name;
    if (ancestryOf.get(parent)?.length === DEPTH) parent = ancestryOf.get(parent)[1];
    units.push({ name: `unit${i}`, parent });
    ancestryOf.set(`unit${i}`, [`unit${i}`, ...(ancestryOf.get(parent) ?? [])]);
  }
  const anyUnit = () => units[roll(units.length)].name;
  const homeOf = new Map(organisation.file.users.map(({ name }) => [name, anyUnit()]));
  const file = withAssignments({ ...organisation.file, units }, ({ name, roles }) => {
    const ancestry = ancestryOf.get(homeOf.get(name));
    return roles.map((role) => ({ role, unit: ancestry[roll(ancestry.length)] }));
  });
  const asked = organisation.questions.map((question) => ({
    ...question,
    unit: roll(4) ? homeOf.get(question.user) : anyUnit(),
  }));
  const reaches = ({ unit }, question) => ancestryOf.get(question.unit).includes(unit);
  return { file, ancestryOf, questions: answered(organisation, file, asked, reaches) };
}

/** Five per-record rules for each department, and questions that they all bear on. */
export function underPerRecordRules({ file, held, questions }) {
  const roll = dice(5);
  const departments = new Set(file.roles.map(({ name }) => parseInt(name.slice(1))));
  const rules = [...departments].flatMap((department) =>
    [0, 2, 4, 6, 8].map((first) => ({
      rule: `record${department}.${first}`,
      members: [first, first + 1].map((i) => `t${department}.${i}`),
    })),
  );
  return {
    rules,
    questions: questions.map((question) => {
      const member = roll(10);
      const [transaction, rival] = [member, member ^ 1].map((i) => `t${question.department}.${i}`);
      const holds = (name) => question.roles.some((role) => held.get(role).has(name));
      const allowed = holds(transaction);
      return { ...question, transaction, allowed, rival: holds(rival) ? rival : undefined };
    }),
  };
}
