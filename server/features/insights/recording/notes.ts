const MAX_NOTES = 12;

/** What a report leaves out, each said once. */
export class Notes {
  /** Some traffic was missed. */
  hasGap = false;
  private readonly notes = new Set<string>();

  add(note: string): void {
    if (this.notes.size < MAX_NOTES) this.notes.add(note);
  }

  gap(note: string): void {
    this.hasGap = true;
    this.add(note);
  }

  list(): string[] {
    return [...this.notes];
  }
}
