//! Errors that point into a scene file.

use std::fmt;
use std::ops::Range;

/// The characters of a long line that an error shows on either side of the place.
const EXCERPT_REACH: usize = 60;

/// Why a scene could not be read. Its text names the file, shows the line and gives the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SceneError {
    file: String,
    cause: String,
    place: Option<Place>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Place {
    line: usize,
    column: usize,
    excerpt: String,
    underline: String,
}

/// A cause and the bytes of the text that it is about, before the file is known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Diagnostic {
    pub span: Range<usize>,
    pub cause: String,
}

pub(crate) type Parsed<T> = Result<T, Diagnostic>;

impl SceneError {
    /// The file's name, as it was given.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line, counted from 1, if the error is about a place in the file.
    pub fn line(&self) -> Option<usize> {
        self.place.as_ref().map(|place| place.line)
    }

    /// The column, in characters from 1, if the error is about a place in the file.
    pub fn column(&self) -> Option<usize> {
        self.place.as_ref().map(|place| place.column)
    }

    /// What is wrong, without the place.
    pub fn cause(&self) -> &str {
        &self.cause
    }

    pub(crate) fn of_file(file: &str, cause: impl fmt::Display) -> Self {
        Self { file: file.into(), cause: cause.to_string(), place: None }
    }

    pub(crate) fn at(file: &str, text: &str, diagnostic: Diagnostic) -> Self {
        let start = text.floor_char_boundary(diagnostic.span.start);
        let (before, after) = text.split_at(start);
        let left = before.rsplit('\n').next().unwrap_or("");
        let right = after.lines().next().unwrap_or("");
        let column = left.chars().count();
        let skipped = column.saturating_sub(EXCERPT_REACH);
        let marked = right[..right.floor_char_boundary(diagnostic.span.len())].chars().count();
        let shown = left.chars().skip(skipped).chain(right.chars().take(2 * EXCERPT_REACH));
        let place = Place {
            line: before.bytes().filter(|&byte| byte == b'\n').count() + 1,
            column: column + 1,
            excerpt: shown.map(|letter| if letter.is_control() { ' ' } else { letter }).collect(),
            underline: " ".repeat(column - skipped)
                + &"^".repeat(marked.clamp(1, 2 * EXCERPT_REACH)),
        };
        Self { file: file.into(), cause: diagnostic.cause, place: Some(place) }
    }
}

impl fmt::Display for SceneError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(Place { line, column, excerpt, underline }) = &self.place else {
            return write!(formatter, "{}: {}", self.file, self.cause);
        };
        let gutter = " ".repeat(line.to_string().len());
        writeln!(formatter, "{}:{line}:{column}: {}", self.file, self.cause)?;
        write!(formatter, " {line} | {excerpt}\n {gutter} | {underline}")
    }
}

impl std::error::Error for SceneError {}

/// A user's text in a message: short, and with no control characters.
pub(crate) fn shortened(text: &str) -> String {
    let shown = text.chars().take(40).map(|c| if c.is_control() { ' ' } else { c });
    shown.chain(text.chars().nth(40).map(|_| '…')).collect()
}

/// The same in quotes.
pub(crate) fn quoted(text: &str) -> String {
    format!("`{}`", shortened(text))
}

/// "did you mean …?" if one of `known` is close to `given`, else the whole list.
pub(crate) fn suggestion(given: &str, known: &[&str]) -> String {
    let given = given.chars().take(40).collect::<String>().to_lowercase();
    let distance = |word: &&&str| strsim::damerau_levenshtein(&given, word);
    match known.iter().min_by_key(distance) {
        Some(near) if distance(&near) <= (near.len() / 3).max(1) => {
            format!("did you mean `{near}`?")
        }
        _ => format!("expected one of: {}", known.join(", ")),
    }
}
