//! CSV: one arc a row, as spreadsheets of any country save it.

use std::ops::Range;

use csv::{ReaderBuilder, StringRecord};

use super::imported::{ImportedCurve, ImportedDocument};
use super::outline::Outline;
use crate::scene::color::Color;
use crate::scene::error::{Diagnostic, Parsed, quoted};
use crate::scene::numbers::value_of;
use crate::scene::{MAX_CURVES, too_many_curves};

const COLUMNS: [&str; 9] = ["x0", "y0", "w0", "x1", "y1", "w1", "x2", "y2", "w2"];
const DELIMITERS: [u8; 4] = *b",;\t|";

/// The rows that are not blank, from the byte `start` on, each with its place.
fn rows(
    text: &str,
    start: usize,
    delimiter: u8,
) -> impl Iterator<Item = (StringRecord, Range<usize>)> {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).trim(csv::Trim::All);
    let records = builder.from_reader(&text.as_bytes()[start..]).into_records().flatten();
    records.filter(|row| row.iter().any(|cell| !cell.is_empty())).map(move |row| {
        let at = start + row.position().map_or(0, |position| position.byte() as usize);
        let line = text[text.floor_char_boundary(at)..].trim_start_matches(['\r', '\n']);
        let at = text.len() - line.len();
        (row, at..at + line.find(['\r', '\n']).unwrap_or(line.len()))
    })
}

/// Where the header starts, and its delimiter.
fn find_header(text: &str) -> Parsed<(usize, u8)> {
    let mut nearest = (
        0,
        Diagnostic { span: 0..0, cause: format!("no row has the header {}", COLUMNS.join(",")) },
    );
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
                    Diagnostic { span: start..start + line.len(), cause },
                );
            }
        }
    }
    Err(nearest.1)
}

pub(super) fn read(text: &str) -> Parsed<ImportedDocument> {
    let ((start, delimiter), mut imported) = (find_header(text)?, ImportedDocument::default());
    let is_title = |line: &&str| line.contains(char::is_alphanumeric) && !line.starts_with("sep=");
    text[..start].lines().filter(is_title).for_each(|_| imported.skip("line above the header", 0));
    let (header, span) = rows(text, start, delimiter).next().unwrap_or_default();
    let names: Vec<String> =
        header.iter().map(|name| name.trim_matches('"').trim().to_lowercase()).collect();
    let column = |name: &str| names.iter().position(|own| own == name);
    for (position, name) in names.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
        if !COLUMNS.contains(&name.as_str()) && name != "name" && name != "color" {
            imported.skip(&format!("column {}", quoted(name)), start);
        } else if column(name) != Some(position) {
            return Err(Diagnostic { span, cause: format!("the header has {name} twice") });
        }
    }
    let places = COLUMNS.map(|name| column(name).unwrap_or(usize::MAX));
    let mut marks = DecimalMarks { is_comma_likely: delimiter == b';', ..Default::default() };
    for (count, (row, span)) in rows(text, start, delimiter).skip(1).enumerate() {
        if count == MAX_CURVES as usize {
            return Err(too_many_curves(span));
        }
        places.iter().filter_map(|&place| row.get(place)).for_each(|cell| marks.note(cell));
    }
    for (row, span) in rows(text, start, delimiter).skip(1) {
        let diagnostic = |cause: String| Diagnostic { span: span.clone(), cause };
        if row == header || row[0].starts_with('#') && row.len() < COLUMNS.len() {
            imported.skip("comment or repeated header", span.start);
            continue;
        }
        if row.iter().skip(names.len()).any(|cell| !cell.is_empty()) {
            let cure = "with decimal commas, separate the cells by semicolons";
            return Err(diagnostic(format!(
                "the row has {} cells and the header {}; {cure}",
                row.len(),
                names.len()
            )));
        }
        let mut controls: [[String; 3]; 3] = Default::default();
        for ((slot, place), name) in controls.as_flattened_mut().iter_mut().zip(places).zip(COLUMNS)
        {
            *slot = marks
                .number(row.get(place).unwrap_or(""))
                .map_err(|cause| diagnostic(format!("{name} {cause}")))?;
        }
        let extra = |name: &str| row.get(column(name)?).filter(|cell| !cell.is_empty());
        let color = |cell: &str| {
            let named = || {
                cell.parse().ok().map(|svgtypes::Color { red, green, blue, .. }| Color {
                    rgb: [red, green, blue],
                    alpha: 1.0,
                })
            };
            Color::parse(cell)
                .or_else(named)
                .ok_or_else(|| diagnostic(format!("{} is no colour such as #c0392b", quoted(cell))))
        };
        let (name, color) =
            (extra("name").unwrap_or("arc"), extra("color").map(color).transpose()?);
        if ["total", "sum"].iter().any(|word| name.eq_ignore_ascii_case(word)) {
            imported.remark("read as an arc", "row whose name suggests a sum", span.start);
        }
        imported.add(ImportedCurve::new(name, Outline::written(&controls), color, span))?;
    }
    Ok(imported)
}

/// What the file's numbers tell of its decimal mark.
#[derive(Default)]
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
    fn note(&mut self, cell: &str) {
        for (index, mark) in
            ['.', ','].into_iter().enumerate().filter(|(_, mark)| cell.contains(*mark))
        {
            self.is_used[index] = true;
            self.is_certain[index] |= !may_group(cell, mark);
        }
    }

    /// A cell as a scene's number, or what is wrong with it.
    fn number(&self, cell: &str) -> Result<String, String> {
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
        } else if text.parse::<f64>().is_ok_and(f64::is_finite) {
            return Ok(text);
        } else if ['-', '/'].into_iter().any(is_date) {
            "looks like a date, not a number"
        } else if text
            .strip_prefix('(')
            .and_then(|rest| rest.strip_suffix(')'))
            .is_some_and(|inner| inner.parse::<f64>().is_ok())
        {
            "is ambiguous: a spreadsheet's brackets may mean a minus sign. Write the sign"
        } else if value_of(&text).is_some() {
            return Ok(text);
        } else if text.chars().all(|c| c.is_ascii_digit() || c.is_whitespace() || "-.'".contains(c))
        {
            "is no number: write it without thousands separators"
        } else {
            "is no finite number or expression"
        };
        Err(format!("= {} {flaw}", quoted(cell)))
    }
}
