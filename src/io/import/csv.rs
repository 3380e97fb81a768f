//! CSV: one arc a row, as spreadsheets of any country save it.

use std::ops::Range;

use csv::{ReaderBuilder, StringRecord};
use rayon::prelude::*;

use super::imported::{ImportedCurve, ImportedDocument};
use super::outline::Outline;
use crate::eval::numbers::constant;
use crate::model::Expr;
use crate::model::color::Color;
use crate::model::error::{Diagnostic, Parsed};
use crate::model::wording::quoted;

const COLUMNS: [&str; 9] = ["x0", "y0", "w0", "x1", "y1", "w1", "x2", "y2", "w2"];
const DELIMITERS: [u8; 4] = *b",;\t|";
/// About the text that one thread reads at a time, and how many such tasks are in memory at once.
const BYTES_PER_TASK: usize = 1 << 18;
const TASKS_PER_WAVE: usize = 32;

/// Shows `visit` each row in these bytes that is not blank, with its cells trimmed, and its place.
fn for_each_row(
    text: &str,
    bytes: Range<usize>,
    delimiter: u8,
    mut visit: impl FnMut(&[&str], Range<usize>) -> Parsed<()>,
) -> Parsed<()> {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    let (mut reader, mut row) =
        (builder.from_reader(text[bytes.clone()].as_bytes()), StringRecord::new());
    // Text in memory that is cut at line ends gives no error.
    while let Ok(true) = reader.read_record(&mut row) {
        let cells: smallvec::SmallVec<[&str; 16]> = row.iter().map(str::trim).collect();
        if cells.iter().any(|cell| !cell.is_empty()) {
            let at = bytes.start + row.position().map_or(0, |position| position.byte() as usize);
            let line = text[text.floor_char_boundary(at)..].trim_start_matches(['\r', '\n']);
            let start = text.len() - line.len();
            let length = line.bytes().position(|byte| byte == b'\r' || byte == b'\n');
            visit(&cells, start..start + length.unwrap_or(line.len()))?;
        }
    }
    Ok(())
}

/// Cuts the text from `start` on at line ends that are outside quotes.
fn tasks(text: &str, mut start: usize, delimiter: u8) -> Vec<Range<usize>> {
    let mut tasks = Vec::new();
    while start < text.len() {
        let far = text.ceil_char_boundary((start + BYTES_PER_TASK).min(text.len()));
        let mut end = text[far..].find('\n').map_or(text.len(), |offset| far + offset + 1);
        // Only the reader can tell whether a quote opens a cell, so a doubt leaves the rest to one.
        let has_open_quote = |line: &str| line.split(char::from(delimiter)).any(is_open_quote);
        let some = &text[start..end];
        if some.contains('"') && some.lines().any(has_open_quote) {
            end = text.len();
        }
        tasks.push(start..end);
        start = end;
    }
    tasks
}

fn is_open_quote(cell: &str) -> bool {
    cell.starts_with('"') && (!cell.ends_with('"') || cell.matches('"').count() % 2 == 1)
}

/// Where the header starts, and its delimiter.
fn find_header(text: &str) -> Parsed<(usize, u8)> {
    let mut nearest =
        (0, Diagnostic::syntax(0..0, format!("no row has the header {}", COLUMNS.join(","))));
    for line in text.lines().filter(|line| line.contains(['x', 'X'])) {
        let start = line.as_ptr().addr() - text.as_ptr().addr();
        for delimiter in DELIMITERS {
            let cells = || {
                line.split(char::from(delimiter)).map(|cell| cell.trim().trim_matches('"').trim())
            };
            let missing: Vec<&str> = COLUMNS
                .into_iter()
                .filter(|name| !cells().any(|cell| cell.eq_ignore_ascii_case(name)))
                .collect();
            if missing.is_empty() {
                return Ok((start, delimiter));
            } else if COLUMNS.len() - missing.len() > nearest.0 {
                let cause = format!("the header lacks {}", missing.join(", "));
                nearest = (
                    COLUMNS.len() - missing.len(),
                    Diagnostic::syntax(start..start + line.len(), cause),
                );
            }
        }
    }
    Err(nearest.1)
}

pub(super) fn read(text: &str) -> Parsed<ImportedDocument> {
    let ((start, delimiter), mut imported) = (find_header(text)?, ImportedDocument::default());
    let is_title = |line: &&str| line.contains(char::is_alphanumeric) && !line.starts_with("sep=");
    for _ in text[..start].lines().filter(is_title) {
        imported.skip("line above the header", 0);
    }
    let tasks = tasks(text, start, delimiter);
    let mut columns = CsvColumns::read(text, start, delimiter, &mut imported)?;
    let has_comma_in_a_cell = text.contains(if delimiter == b',' { '"' } else { ',' });
    if has_comma_in_a_cell {
        let marks = tasks.par_iter().map(|bytes| columns.marks_in(text, bytes.clone()));
        columns.marks = marks.reduce(|| columns.marks, DecimalMarks::with);
    }
    for wave in tasks.chunks(TASKS_PER_WAVE) {
        let parts: Vec<_> =
            wave.par_iter().map(|bytes| columns.read_rows(text, bytes.clone())).collect();
        parts.into_iter().try_for_each(|part| imported.append(part?))?;
    }
    Ok(imported)
}

/// What the header says of the rows.
struct CsvColumns {
    header: Vec<String>,
    header_start: usize,
    delimiter: u8,
    /// The places of the [`COLUMNS`], the name and the colour.
    numbers: [usize; COLUMNS.len()],
    name: Option<usize>,
    color: Option<usize>,
    marks: DecimalMarks,
}

impl CsvColumns {
    fn read(
        text: &str,
        start: usize,
        delimiter: u8,
        imported: &mut ImportedDocument,
    ) -> Parsed<Self> {
        let (mut header, mut span) = (Vec::new(), start..start);
        // An error is only the way to stop after one row.
        for_each_row(text, start..text.len(), delimiter, |cells, place| {
            (header, span) = (cells.iter().map(|cell| cell.to_string()).collect(), place);
            Err(Diagnostic::syntax(0..0, ""))
        })
        .ok();
        let names: Vec<String> =
            header.iter().map(|name| name.trim_matches('"').trim().to_lowercase()).collect();
        let column = |name: &str| names.iter().position(|own| own == name);
        for (position, name) in names.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
            if !COLUMNS.contains(&name.as_str()) && name != "name" && name != "color" {
                imported.skip(&format!("column {}", quoted(name)), start);
            } else if column(name) != Some(position) {
                return Err(Diagnostic::syntax(span, format!("the header has {name} twice")));
            }
        }
        Ok(Self {
            header_start: span.start,
            delimiter,
            numbers: COLUMNS.map(|name| column(name).unwrap_or(usize::MAX)),
            name: column("name"),
            color: column("color"),
            marks: DecimalMarks { is_comma_likely: delimiter == b';', ..Default::default() },
            header,
        })
    }

    fn marks_in(&self, text: &str, bytes: Range<usize>) -> DecimalMarks {
        let mut marks = self.marks;
        let note = |cells: &[&str], _| {
            for cell in self.numbers.iter().filter_map(|&place| cells.get(place)) {
                marks.note(cell);
            }
            Ok(())
        };
        for_each_row(text, bytes, self.delimiter, note).ok();
        marks
    }

    fn read_rows(&self, text: &str, bytes: Range<usize>) -> Parsed<ImportedDocument> {
        let mut imported = ImportedDocument::default();
        for_each_row(text, bytes, self.delimiter, |cells, span| {
            if span.start == self.header_start {
                return Ok(());
            }
            if cells == self.header || cells[0].starts_with('#') && cells.len() < COLUMNS.len() {
                imported.skip("comment or repeated header", span.start);
                return Ok(());
            }
            let (name, outline, color) =
                self.arc(cells).map_err(|cause| Diagnostic::syntax(span.clone(), cause))?;
            if ["total", "sum"].iter().any(|word| name.eq_ignore_ascii_case(word)) {
                imported.remark("read as an arc", "row whose name suggests a sum", span.start);
            }
            imported.add(ImportedCurve::new(name, outline, color, span))
        })?;
        Ok(imported)
    }

    /// A row's name, shape and colour, or what is wrong with it.
    fn arc<'a>(&self, cells: &[&'a str]) -> Result<(&'a str, Outline, Option<Color>), String> {
        if cells.iter().skip(self.header.len()).any(|cell| !cell.is_empty()) {
            let cure = "with decimal commas, separate the cells by semicolons";
            return Err(format!(
                "the row has {} cells and the header {}; {cure}",
                cells.len(),
                self.header.len()
            ));
        }
        let mut controls = <[[Expr; 3]; 3]>::default();
        for ((slot, place), name) in
            controls.as_flattened_mut().iter_mut().zip(self.numbers).zip(COLUMNS)
        {
            *slot = self
                .marks
                .number(cells.get(place).unwrap_or(&""))
                .map_err(|cause| format!("{name} {cause}"))?;
        }
        let optional =
            |column: Option<usize>| cells.get(column?).copied().filter(|cell| !cell.is_empty());
        let color = optional(self.color).map(color).transpose()?;
        Ok((optional(self.name).unwrap_or("arc"), Outline::of_controls(controls), color))
    }
}

fn color(cell: &str) -> Result<Color, String> {
    let named = || {
        cell.parse().ok().map(|svgtypes::Color { red, green, blue, .. }| Color {
            rgb: [red, green, blue],
            alpha: 1.0,
        })
    };
    Color::parse(cell)
        .or_else(named)
        .ok_or_else(|| format!("{} is no colour such as #c0392b", quoted(cell)))
}

/// What the file's numbers tell of its decimal mark.
#[derive(Clone, Copy, Default)]
struct DecimalMarks {
    /// Whether a point, and whether a comma, stands anywhere, and where it can only be a decimal mark.
    is_used: [bool; 2],
    is_certain: [bool; 2],
    is_comma_likely: bool,
}

/// Whether a mark could as well separate thousands, as in 1,234.
fn may_group(cell: &str, mark: char) -> bool {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    cell.trim_start_matches(['-', '−', '+']).split_once(mark).is_some_and(|(whole, rest)| {
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && rest.len() == 3
            && is_digits(whole)
            && is_digits(rest)
    })
}

impl DecimalMarks {
    /// What two parts of the file tell together.
    fn with(self, other: Self) -> Self {
        let either = |[a, b]: [bool; 2], [c, d]: [bool; 2]| [a || c, b || d];
        Self {
            is_used: either(self.is_used, other.is_used),
            is_certain: either(self.is_certain, other.is_certain),
            ..self
        }
    }

    fn note(&mut self, cell: &str) {
        for (index, mark) in
            ['.', ','].into_iter().enumerate().filter(|(_, mark)| cell.contains(*mark))
        {
            self.is_used[index] = true;
            self.is_certain[index] |= !may_group(cell, mark);
        }
    }

    /// A cell as a scene's number, or what is wrong with it.
    fn number(&self, cell: &str) -> Result<Expr, String> {
        // With no comma anywhere, a plain numeral is what it seems.
        if let (false, Some(number @ Expr::Float(_))) = (self.is_used[1], Expr::literal(cell)) {
            return Ok(number);
        }
        let is_comma_decimal = !self.is_used[0] && (self.is_certain[1] || self.is_comma_likely);
        let text = cell.replace(',', ".").replace('−', "-");
        let is_date =
            |mark: char| text.split(mark).filter(|part| part.parse::<u16>().is_ok()).count() == 3;
        let flaw = if cell.is_empty() {
            return Err("is missing".into());
        } else if may_group(cell, ',') && !is_comma_decimal
            || may_group(cell, '.') && self.is_used[1]
        {
            "is ambiguous: its mark could be a decimal mark or a thousands separator. Use decimal points throughout"
        } else if text.parse::<f64>().is_ok_and(f64::is_finite)
            && let Some(number) = Expr::literal(text.trim_start_matches('+'))
        {
            return Ok(number);
        } else if ['-', '/'].into_iter().any(is_date) {
            "looks like a date, not a number"
        } else if text
            .strip_prefix('(')
            .and_then(|rest| rest.strip_suffix(')'))
            .is_some_and(|inner| inner.parse::<f64>().is_ok())
        {
            "is ambiguous: a spreadsheet's brackets may mean a minus sign. Write the sign"
        } else if let Some((expression, _)) = constant(&text) {
            return Ok(expression);
        } else if text.chars().all(|c| c.is_ascii_digit() || c.is_whitespace() || "-.'".contains(c))
        {
            "is no number: write it without thousands separators"
        } else {
            "is no finite number or expression"
        };
        Err(format!("= {} {flaw}", quoted(cell)))
    }
}
