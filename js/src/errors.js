// What robustcode throws when data is wrong. The names are those of the Python package.
// An argument of the wrong type is a plain TypeError instead.

export class RobustcodeError extends Error {
  name = "RobustcodeError";
}

/** A word or a message is damaged, or is not robustcode's. */
export class CorruptError extends RobustcodeError {
  name = "CorruptError";
}

/** A message starts with another id than its table's. It is of another table, or it is damaged. */
export class WrongTableError extends CorruptError {
  name = "WrongTableError";
}

export function wrongTable(found, tables) {
  const ids = tables.map(({ id }) => id).join(", ");
  const have = tables.length === 1 ? `the table has the id ${ids}` : `the tables have the ids ${ids}`;
  return new WrongTableError(`the message has the id ${found}, but ${have}: it is of another table, or damaged`);
}

/** A table cannot be read, or several cannot be used together. */
export class TableError extends RobustcodeError {
  name = "TableError";
}

/** A message needs a table, or a code of a table, that is not at hand. */
export class MissingTableError extends RobustcodeError {
  name = "MissingTableError";
}

/** A text is too long, or there is too little memory. */
export class LimitError extends RobustcodeError {
  name = "LimitError";
}
