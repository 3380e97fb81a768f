//! What an importer has found, and the scene that it becomes.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;
use std::ops::Range;
use std::rc::Rc;

use glam::DAffine2;

use super::outline::{Outline, number};
use crate::scene::color::Color;
use crate::scene::error::{Diagnostic, Parsed};
use crate::scene::numbers::grouped;
use crate::scene::text::MAX_FILE_BYTES;
use crate::scene::{MAX_CURVES, too_many_curves};
use crate::{Scene, SceneError};

/// A drawing with more curves than this gets thinner lines.
const FEW_CURVES: usize = 24;
const LONGEST_NAME: usize = 200;
/// The kinds of skipped things that are named one by one.
const MOST_KINDS: usize = 40;

/// One curve of the drawing.
#[derive(Clone, Debug)]
pub(super) struct ImportedCurve {
    pub name: Rc<str>,
    pub outline: Outline,
    pub transform: DAffine2,
    pub color: Option<Color>,
    pub is_hidden: bool,
    /// Where the file gives it.
    pub span: Range<usize>,
}

impl ImportedCurve {
    pub fn new(name: &str, outline: Outline, color: Option<Color>, span: Range<usize>) -> Self {
        let (name, transform) = (name.into(), DAffine2::IDENTITY);
        Self { name, outline, transform, color, is_hidden: false, span }
    }
}

/// Something that happened `count` times, first at the byte `first`.
#[derive(Debug)]
struct Remark {
    verb: &'static str,
    what: String,
    count: usize,
    first: usize,
}

#[derive(Debug, Default)]
pub(super) struct ImportedDocument {
    pub title: String,
    /// The lines of the `[view]` and `[canvas]` tables.
    pub view: String,
    pub canvas: String,
    /// A map, as a scene writes it, that follows every curve's own.
    pub last_transform: Option<String>,
    curves: Vec<ImportedCurve>,
    remarks: Vec<Remark>,
}

impl ImportedDocument {
    pub fn add(&mut self, curve: ImportedCurve) -> Parsed<()> {
        if self.curves.len() == MAX_CURVES as usize {
            return Err(too_many_curves(curve.span));
        }
        self.curves.push(curve);
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.curves.is_empty()
    }

    pub fn skip(&mut self, what: &str, at: usize) {
        self.remark("skipped", what, at);
    }

    /// Counts one more of something that the user should hear of.
    pub fn remark(&mut self, verb: &'static str, what: &str, at: usize) {
        let find = |what: &str| self.remarks.iter().position(|r| r.verb == verb && r.what == what);
        let is_named = self.remarks.len() < MOST_KINDS || find(what).is_some();
        let what = if is_named { what } else { "other things" };
        match find(what) {
            Some(position) => self.remarks[position].count += 1,
            None => self.remarks.push(Remark { verb, what: what.into(), count: 1, first: at }),
        }
    }

    pub fn set_view(&mut self, [x, y]: [f64; 2], [width, height]: [f64; 2]) {
        if width > 0.0 && height > 0.0 && (x + y + width + height).is_finite() {
            let [x, y, width, height] = [x, y, width, height].map(number);
            self.view = format!("center = [{x}, {y}]\nwidth = {width}\nheight = {height}\n");
        }
    }

    /// Errors point into `source`, the text that was read.
    pub fn into_scene(
        self,
        file: &str,
        source: &str,
        depth: Option<u32>,
    ) -> Result<Scene, SceneError> {
        let text =
            self.to_toml(depth).map_err(|diagnostic| SceneError::at(file, source, diagnostic))?;
        let mut scene = Scene::parse(file, &text).map_err(|error| {
            let before = text.lines().take(error.line().unwrap_or(0));
            match before.filter(|line| *line == "[[curve]]").count().checked_sub(1) {
                None => SceneError::of_file(file, error.cause()),
                Some(index) => {
                    let span = self.curves[index].span.clone();
                    SceneError::at(file, source, Diagnostic { span, cause: error.cause().into() })
                }
            }
        })?;
        let warning = |Remark { verb, what, count, first }: &Remark| -> String {
            let line = source.as_bytes()[..*first].split(|&byte| byte == b'\n').count();
            format!("{file}:{line}: {verb} {} × {what}", grouped(*count as f64))
        };
        scene.warnings.splice(0..0, self.remarks.iter().map(warning));
        scene.warnings.extend(self.curves.is_empty().then(|| format!("{file}: it has no curves")));
        Ok(scene)
    }

    fn to_toml(&self, depth: Option<u32>) -> Parsed<String> {
        let mut text: String = "version = 1\n".into();
        if !self.title.is_empty() {
            text += &format!("title = {}\n", string(&self.title));
        }
        for (name, lines) in [("view", &self.view), ("canvas", &self.canvas)] {
            if !lines.is_empty() {
                text += &format!("\n[{name}]\n{lines}");
            }
        }
        let mut style = match depth {
            Some(depth) => format!(
                "depth = {depth}\nshow = [\"curve\", \"vertices\", \"tangents\", \"dots\"]\n"
            ),
            None => "show = [\"curve\"]\n".into(),
        };
        style += if self.curves.len() > FEW_CURVES { "width = 1.5\n" } else { "" };
        for (curve, name) in self.curves.iter().zip(self.names()) {
            write!(text, "\n[[curve]]\nname = {}\n{}\n{style}", string(&name), curve.outline).ok();
            let own = (curve.transform != DAffine2::IDENTITY).then(|| {
                let [a, d, b, e, c, f] = curve.transform.to_cols_array().map(number);
                format!("{{ affine = [[{a}, {b}, {c}], [{d}, {e}, {f}]] }}")
            });
            let maps: Vec<String> = own.into_iter().chain(self.last_transform.clone()).collect();
            if !maps.is_empty() {
                text += &format!("transform = [{}]\n", maps.join(", "));
            }
            if let Some(color) = curve.color.filter(|color| !is_ink(*color)) {
                text += &format!("color = \"{}\"\n", color.to_hex());
            }
            text += if curve.is_hidden { "hidden = true\n" } else { "" };
            if text.len() as u64 > MAX_FILE_BYTES {
                let cause: String = "the scene would be larger than the limit of 256 MiB".into();
                return Err(Diagnostic { span: curve.span.clone(), cause });
            }
        }
        Ok(text)
    }

    /// The strokes' names, with a number after each that several share.
    fn names(&self) -> impl Iterator<Item = String> {
        let mut uses: HashMap<&str, (usize, usize)> = HashMap::new();
        let short = |name: &str| name.floor_char_boundary(LONGEST_NAME);
        let names = self.curves.iter().map(move |curve| &curve.name[..short(&curve.name)]);
        names.clone().for_each(|name| uses.entry(name).or_default().0 += 1);
        let single: HashSet<&str> =
            uses.iter().filter(|(_, (count, _))| *count == 1).map(|(name, _)| *name).collect();
        names.map(move |name| {
            let (count, last) = uses.entry(name).or_default();
            let mut numbered = std::iter::repeat_with(|| {
                *last += 1;
                format!("{name}.{last}")
            });
            let is_free = |candidate: &String| !single.contains(candidate.as_str());
            (*count > 1).then(|| numbered.find(is_free)).flatten().unwrap_or_else(|| name.into())
        })
    }
}

/// Black and white stand for the theme's ink, so that a drawing shows on either background.
fn is_ink(color: Color) -> bool {
    color.alpha == 1.0 && color.is_black_or_white()
}

/// A TOML string on one line.
fn string(text: &str) -> String {
    let escaped = text.chars().map(|letter| match letter {
        '"' | '\\' => format!("\\{letter}"),
        _ if letter.is_control() => format!("\\u{:04X}", u32::from(letter)),
        _ => letter.into(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
