// What robustcode throws when data is wrong. The names are those of the Python package.
// An argument of the wrong type is a plain TypeError instead.

export class RobustcodeError extends Error {
  name = "RobustcodeError";
}

/** A word or a message is damaged, or is not robustcode's. */
export class CorruptError extends RobustcodeError {
  name = "CorruptError";
}

/** A table cannot be read. */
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
