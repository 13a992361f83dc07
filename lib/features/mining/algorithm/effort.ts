/**
 * An allowance of work, counted in steps and not in time, so that every machine gives the same
 * answer.
 */
export class Effort {
  private spent = 0;
  private nextReport = 0;

  constructor(
    private readonly allowance: number,
    private readonly onProgress: (fraction: number) => void,
  ) {}

  get exhausted(): boolean {
    return this.spent >= this.allowance;
  }

  spend(steps: number): void {
    this.spent += steps;
    if (this.spent < this.nextReport || this.exhausted) return;
    this.nextReport = this.spent + this.allowance / 25;
    this.onProgress(this.spent / this.allowance);
  }
}
