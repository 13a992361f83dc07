/** Something about the machine or its settings that the operator must mend. Its message is the whole report. */
export class Fault extends Error {
  override readonly name = "Fault";
}
