//! A scene file as a tree of values that remember their place in the text.

use std::fmt::Display;
use std::ops::Range;

use rayon::prelude::*;
use toml_edit::{Document, Item, TableLike};

use super::error::{Diagnostic, Parsed, quoted, suggestion};

pub(crate) const MAX_NESTING: usize = 64;
const CURVES_PER_PIECE: usize = 256;
const MOST_KEYS: usize = 16;

#[derive(Clone, Debug)]
pub(crate) struct Value {
    pub span: Range<usize>,
    pub kind: Kind,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    /// A TOML number, as it was written.
    Number(Box<str>),
    Text(Box<str>),
    Flag(bool),
    List(Vec<Value>),
    Table(Vec<Entry>),
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub key: Box<str>,
    pub key_span: Range<usize>,
    pub value: Value,
}

/// Values are equal if they say the same, wherever they stand.
impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key && self.value == other.value
    }
}

pub(crate) fn parse(text: &str) -> Parsed<Value> {
    parse_in_pieces(text).map_or_else(|| parse_piece(text, 0), Ok)
}

/// A long list of curves, a piece at a time on all threads: the TOML parser's own tree takes several
/// times the memory of this one. If a cut falls inside a value, or anything is amiss, a piece fails
/// or two share a key, and the whole text has the last word.
fn parse_in_pieces(text: &str) -> Option<Value> {
    let headers = text.match_indices("\n[[curve]]").map(|(start, _)| start + 1);
    let cuts: Vec<usize> = [0]
        .into_iter()
        .chain(headers.step_by(CURVES_PER_PIECE).skip(1))
        .chain([text.len()])
        .collect();
    let pieces = (cuts.len() > 2)
        .then_some(&cuts)?
        .par_windows(2)
        .map(|ends| parse_piece(&text[ends[0]..ends[1]], ends[0]).ok());
    let mut root: Vec<Entry> = Vec::new();
    for piece in pieces.collect::<Option<Vec<Value>>>()? {
        // A scene has few keys, and many would be slow to compare.
        let (Kind::Table(entries), ..MOST_KEYS) = (piece.kind, root.len()) else { return None };
        for entry in (entries.len() < MOST_KEYS).then_some(entries)? {
            match (root.iter_mut().find(|known| known.key == entry.key), entry) {
                (None, entry) => root.push(entry),
                (
                    Some(Entry { value: Value { kind: Kind::List(own), .. }, .. }),
                    Entry { key, value: Value { kind: Kind::List(more), .. }, .. },
                ) if &*key == "curve" => own.extend(more),
                _ => return None,
            }
        }
    }
    Some(Value::made(Kind::Table(root)))
}

/// Parses text that starts `offset` bytes into its file.
fn parse_piece(text: &str, offset: usize) -> Parsed<Value> {
    let document = Document::parse(text).map_err(|error| {
        let span = error.span().unwrap_or(0..0);
        let marked = text.get(span.start..).unwrap_or("").chars().take(span.len().max(1));
        let odd_space = marked.take(80).find(|c| c.is_whitespace() && !c.is_ascii());
        let cause = match error.message().trim() {
            _ if let Some(space) = odd_space => {
                format!(
                    "U+{:04X} looks like a space, but TOML takes only plain ones",
                    u32::from(space)
                )
            }
            message if message.contains("recurs") => nesting_cause(),
            message => format!("not valid TOML: {}", message.replace('\n', "; ")),
        };
        Diagnostic { span, cause }
    })?;
    let mut root = Converter { text }.table(document.as_table(), 0..0, 0)?;
    root.shift(offset);
    Ok(root)
}

pub(crate) fn nesting_cause() -> String {
    format!("nesting is deeper than the limit of {MAX_NESTING}")
}

struct Converter<'a> {
    text: &'a str,
}

impl Converter<'_> {
    fn table(&self, table: &dyn TableLike, span: Range<usize>, depth: usize) -> Parsed<Value> {
        let entry = |(key, item): (&str, &Item)| -> Parsed<Entry> {
            let key_span = table.key(key).and_then(toml_edit::Key::span).unwrap_or(span.clone());
            Ok(Entry { key: key.into(), value: self.item(item, &key_span, depth + 1)?, key_span })
        };
        let entries = table.iter().map(entry).collect::<Parsed<_>>()?;
        Ok(Value { span, kind: Kind::Table(entries) })
    }

    fn item(&self, item: &Item, fallback: &Range<usize>, depth: usize) -> Parsed<Value> {
        let span = item.span().unwrap_or(fallback.clone());
        match item {
            _ if depth > MAX_NESTING => Err(Diagnostic { span, cause: nesting_cause() }),
            Item::Value(value) => self.value(value, &span, depth),
            Item::Table(table) => self.table(table, span, depth),
            Item::ArrayOfTables(tables) => {
                let table = |one: &toml_edit::Table| {
                    self.table(one, one.span().unwrap_or(span.clone()), depth + 1)
                };
                Ok(Value {
                    kind: Kind::List(tables.iter().map(table).collect::<Parsed<_>>()?),
                    span,
                })
            }
            Item::None => Ok(Value { span, kind: Kind::Table(Vec::new()) }),
        }
    }

    fn value(
        &self,
        value: &toml_edit::Value,
        fallback: &Range<usize>,
        depth: usize,
    ) -> Parsed<Value> {
        use toml_edit::Value as Toml;
        let span = value.span().unwrap_or(fallback.clone());
        let kind = match value {
            _ if depth > MAX_NESTING => return Err(Diagnostic { span, cause: nesting_cause() }),
            Toml::Integer(integer) => Kind::Number(integer.value().to_string().into()),
            Toml::Float(_) => Kind::Number(self.text[span.clone()].replace('_', "").into()),
            Toml::String(text) => Kind::Text(text.value().as_str().into()),
            Toml::Boolean(flag) => Kind::Flag(*flag.value()),
            Toml::Datetime(_) => {
                return Err(Diagnostic { span, cause: "a scene has no dates".into() });
            }
            Toml::Array(items) => Kind::List(
                items
                    .iter()
                    .map(|item| self.value(item, &span, depth + 1))
                    .collect::<Parsed<_>>()?,
            ),
            Toml::InlineTable(table) => return self.table(table, span, depth),
        };
        Ok(Value { span, kind })
    }
}

impl Value {
    /// A value that stands in no file.
    pub fn made(kind: Kind) -> Self {
        Self { span: 0..0, kind }
    }

    /// Moves its places along the file, and gives back spare memory on the way.
    fn shift(&mut self, offset: usize) {
        let shifted = |span: &Range<usize>| span.start + offset..span.end + offset;
        self.span = shifted(&self.span);
        match &mut self.kind {
            Kind::List(items) => {
                items.shrink_to_fit();
                items.iter_mut().for_each(|item| item.shift(offset))
            }
            Kind::Table(entries) => {
                entries.shrink_to_fit();
                for entry in entries {
                    entry.key_span = shifted(&entry.key_span);
                    entry.value.shift(offset);
                }
            }
            _ => {}
        }
    }

    pub fn of_text(text: &str) -> Self {
        Self::made(Kind::Text(text.into()))
    }

    pub fn of_table<const N: usize>(entries: [(&str, Self); N]) -> Self {
        Self::made(Kind::Table(
            entries.map(|(key, value)| Entry { key: key.into(), key_span: 0..0, value }).into(),
        ))
    }

    pub fn diagnostic(&self, cause: impl Display) -> Diagnostic {
        Diagnostic { span: self.span.clone(), cause: cause.to_string() }
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let found = match &self.kind {
            Kind::Number(_) => "a number".into(),
            Kind::Text(text) => format!("the text {}", quoted(text)),
            Kind::Flag(flag) => flag.to_string(),
            Kind::List(items) => format!("a list of {}", items.len()),
            Kind::Table(_) => "a table".into(),
        };
        self.diagnostic(format!("expected {what}, found {found}"))
    }

    /// Fails at the first key that is not `known`, or if this is no table.
    pub fn with_keys(&self, known: &[&str]) -> Parsed<&Self> {
        let Kind::Table(entries) = &self.kind else {
            return Err(self.expected(&format!("a table with keys such as `{}`", known[0])));
        };
        match entries.iter().find(|entry| !known.contains(&&*entry.key)) {
            None => Ok(self),
            Some(Entry { key, key_span, .. }) => Err(Diagnostic {
                span: key_span.clone(),
                cause: format!("unknown key {}; {}", quoted(key), suggestion(key, known)),
            }),
        }
    }

    pub fn entries(&self) -> &[Entry] {
        if let Kind::Table(entries) = &self.kind { entries } else { &[] }
    }

    pub fn get(&self, key: &str) -> Option<&Self> {
        self.entries().iter().find(|entry| &*entry.key == key).map(|entry| &entry.value)
    }

    /// In a control that is a table, which of `point` and `vector` it has.
    pub fn coordinates_key(&self) -> Option<&'static str> {
        ["point", "vector"].into_iter().find(|key| self.get(key).is_some())
    }

    /// The position of that key.
    pub fn coordinates_entry(&self) -> Option<usize> {
        let key = self.coordinates_key()?;
        self.entries().iter().position(|entry| &*entry.key == key)
    }

    /// A control's coordinates, whether it is a bare list or a table round one.
    pub fn coordinates(&self) -> &Self {
        self.coordinates_entry().map_or(self, |entry| &self.entries()[entry].value)
    }

    pub fn need(&self, key: &str) -> Parsed<&Self> {
        self.get(key).ok_or_else(|| self.diagnostic(format!("the key `{key}` is missing")))
    }

    /// Reads the value of a key, if it is there.
    pub fn optional<'a, T>(
        &'a self,
        key: &str,
        read: impl FnOnce(&'a Self) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// The one of `keys` that is present, if any is. Two are an error.
    pub fn at_most_one(&self, keys: &[&'static str]) -> Parsed<Option<(&'static str, &Self)>> {
        let mut present = keys.iter().filter_map(|&key| Some((key, self.get(key)?)));
        match (present.next(), present.next()) {
            (Some((first, _)), Some((second, value))) => {
                Err(value.diagnostic(format!("`{first}` and `{second}` cannot both be given")))
            }
            (only, _) => Ok(only),
        }
    }

    pub fn exactly_one(&self, keys: &[&'static str]) -> Parsed<(&'static str, &Self)> {
        let missing =
            || self.diagnostic(format!("one of these keys is needed: {}", keys.join(", ")));
        self.at_most_one(keys)?.ok_or_else(missing)
    }

    /// Fails if one of `keys` is present, since it means nothing `here`.
    pub fn without(&self, keys: &[&'static str], here: &str) -> Parsed<()> {
        match keys.iter().find_map(|&key| Some((key, self.get(key)?))) {
            Some((key, value)) => Err(value.diagnostic(format!("`{key}` does not go with {here}"))),
            None => Ok(()),
        }
    }

    pub fn list(&self, what: &str) -> Parsed<&[Self]> {
        if let Kind::List(items) = &self.kind { Ok(items) } else { Err(self.expected(what)) }
    }

    /// Reads a list of exactly `N` items.
    pub fn array<T, const N: usize>(
        &self,
        what: &str,
        read: impl FnMut(&Self) -> Parsed<T>,
    ) -> Parsed<[T; N]> {
        let items: &[Self; N] = self.list(what)?.try_into().map_err(|_| self.expected(what))?;
        let values: Vec<T> = items.iter().map(read).collect::<Parsed<_>>()?;
        values.try_into().map_err(|_| self.expected(what))
    }

    /// A number or an expression, as it was written.
    pub fn expression(&self) -> Option<&str> {
        if let Kind::Number(text) | Kind::Text(text) = &self.kind { Some(text) } else { None }
    }

    pub fn text(&self) -> Parsed<&str> {
        if let Kind::Text(text) = &self.kind {
            Ok(text)
        } else {
            Err(self.expected("text in quotes"))
        }
    }

    pub fn flag(&self) -> Parsed<bool> {
        if let Kind::Flag(flag) = self.kind {
            Ok(flag)
        } else {
            Err(self.expected("true or false"))
        }
    }

    /// A flag of this table that is off unless it is given.
    pub fn is_set(&self, key: &str) -> Parsed<bool> {
        Ok(self.optional(key, Self::flag)?.unwrap_or(false))
    }

    /// Reads one of a fixed set of words.
    pub fn choice<T: Copy>(&self, what: &str, choices: &[(&str, T)]) -> Parsed<T> {
        let word = self.text()?;
        let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(word.trim()));
        found.map(|(_, value)| *value).ok_or_else(|| {
            let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
            self.diagnostic(format!(
                "unknown {what} {}; {}",
                quoted(word),
                suggestion(word, &names)
            ))
        })
    }
}
