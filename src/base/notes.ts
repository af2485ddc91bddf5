/** Something that the user should know about a result. Code decides by `code` and `facts`, never by the words. */
export interface Note {
  /** Names the kind of note, such as `load-missed`. */
  code: string;
  /** What was found or done, as whole sentences. Option names stand in backticks. */
  says: string;
  /** The figures that other code needs. */
  facts?: Record<string, number | string>;
  /** What the user can do about it, as whole sentences. */
  remedy?: string;
  /** The file or model that it concerns. */
  about?: string;
}

export function note(code: string, says: string, more?: Pick<Note, 'facts' | 'remedy' | 'about'>): Note {
  return { code, says, ...more };
}

/** A note for each code that has a sentence, as in `{ late: isLate && 'it was late' }`. */
export function notesWhere(sentences: Record<string, string | false>): Note[] {
  return Object.entries(sentences).flatMap(([code, says]) => (says ? note(code, says) : []));
}

/** The same notes, as concerning the file or model `name`. */
export function about(name: string, notes: readonly Note[]): Note[] {
  return notes.map((one) => ({ ...one, about: name }));
}

/** A remedy follows a whole sentence after a space, and a clause after a semicolon. */
export function sentence({ about, says, remedy }: Note): string {
  return `${about ? `${about}: ` : ''}${says}${remedy ? `${says.endsWith('.') ? '' : ';'} ${remedy}` : ''}`;
}

/** A public result as it is held inside the program: with notes in place of its `warnings`. */
export type Noted<Result extends { warnings: string[] }> = Omit<Result, 'warnings'> & { notes: Note[] };

/** Turns a result's notes into its `warnings`, as it leaves the library. */
export function published<Rest>({ notes, ...rest }: Rest & { notes: readonly Note[] }): Omit<Rest, 'notes'> & {
  warnings: string[];
} {
  return { ...(rest as Omit<Rest, 'notes'>), warnings: [...new Set(notes.map(sentence))] };
}
