//! What an importer has found, and the scene that it becomes.

use std::collections::HashMap;
use std::fmt::Write;
use std::ops::Range;

use glam::DAffine2;

use super::outline::Outline;
use crate::eval::Scene;
use crate::eval::source::Origin;
use crate::model::color::Color;
use crate::model::curve::CurveDef;
use crate::model::error::{Diagnostic, Parsed, SceneError};
use crate::model::limits::{MAX_CURVES, TOO_MANY_CURVES};
use crate::model::plain::PlainCurvesBuilder;
use crate::model::style::{Show, ShowSet};
use crate::model::transform::MapDef;
use crate::model::view::{CanvasDef, ViewDef};
use crate::model::wording::grouped;
use crate::model::{Document, Expr, Subject};

/// A drawing with more curves than this gets lines of [`THIN_WIDTH`].
const FEW_CURVES: usize = 24;
const THIN_WIDTH: f64 = 1.5;
const LONGEST_NAME: usize = 200;
/// The kinds of skipped things that are named one by one.
const MOST_KINDS: usize = 40;

/// One curve of the drawing.
#[derive(Debug)]
pub(super) struct ImportedCurve<'a> {
    pub name: &'a str,
    pub outline: Outline,
    pub transform: DAffine2,
    pub color: Option<Color>,
    pub is_hidden: bool,
    /// Where the file gives it.
    pub span: Range<usize>,
}

impl<'a> ImportedCurve<'a> {
    pub fn new(name: &'a str, outline: Outline, color: Option<Color>, span: Range<usize>) -> Self {
        Self { name, outline, transform: DAffine2::IDENTITY, color, is_hidden: false, span }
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
    pub view: ViewDef,
    pub canvas: CanvasDef,
    /// A map that follows every curve's own.
    pub last_transform: Option<MapDef>,
    curves: PlainCurvesBuilder,
    /// Where the file gives each curve, for errors in evaluating it.
    spans: Vec<Range<u32>>,
    /// The curves that copies of parts have asked for, hidden ones too.
    expanded: u64,
    remarks: Vec<Remark>,
}

fn too_many_curves<T>(span: Range<usize>) -> Parsed<T> {
    Err(Diagnostic::limit(span, TOO_MANY_CURVES))
}

fn widened(span: &Range<u32>) -> Range<usize> {
    span.start as usize..span.end as usize
}

impl ImportedDocument {
    pub fn add(&mut self, curve: ImportedCurve<'_>) -> Parsed<()> {
        let ImportedCurve { name, outline, transform, color, is_hidden, span } = curve;
        if self.spans.len() == MAX_CURVES {
            return too_many_curves(span);
        }
        let mut definition = CurveDef::from(outline.form);
        definition.is_whole = outline.is_whole.then_some(true);
        definition.style.color = color.filter(|color| !is_ink(*color));
        definition.style.is_hidden = is_hidden;
        if transform != DAffine2::IDENTITY {
            let [a, d, b, e, c, f] = transform.to_cols_array().map(Expr::from);
            definition.transform = Some(vec![MapDef::Affine([[a, b, c], [d, e, f]])]);
        }
        if let Some(last) = &self.last_transform {
            definition.transform.get_or_insert_default().push(last.clone());
        }
        self.curves.push(&name[..name.floor_char_boundary(LONGEST_NAME)], &mut definition);
        self.spans.push(span.start as u32..span.end as u32);
        Ok(())
    }

    /// Counts the curves of a part before it is expanded.
    pub fn reserve(&mut self, curves: u64, span: Range<usize>) -> Parsed<()> {
        self.expanded += curves;
        if self.expanded > MAX_CURVES as u64 { too_many_curves(span) } else { Ok(()) }
    }

    /// Adds the curves and the remarks of a later part of the file.
    pub fn append(&mut self, later: Self) -> Parsed<()> {
        if let Some(span) = later.spans.get(MAX_CURVES - self.spans.len()) {
            return too_many_curves(widened(span));
        }
        self.curves.append(later.curves);
        self.spans.extend(later.spans);
        for own in later.remarks {
            self.count(own.verb, &own.what, own.count, own.first);
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.spans.is_empty()
    }

    pub fn skip(&mut self, what: &str, at: usize) {
        self.remark("skipped", what, at);
    }

    /// Counts one more of something that the user should hear of.
    pub fn remark(&mut self, verb: &'static str, what: &str, at: usize) {
        self.count(verb, what, 1, at);
    }

    fn count(&mut self, verb: &'static str, what: &str, count: usize, first: usize) {
        let find =
            |what: &str| self.remarks.iter().position(|own| own.verb == verb && own.what == what);
        let is_named = self.remarks.len() < MOST_KINDS || find(what).is_some();
        let what = if is_named { what } else { "other things" };
        match find(what) {
            Some(position) => self.remarks[position].count += count,
            None => self.remarks.push(Remark { verb, what: what.into(), count, first }),
        }
    }

    pub fn set_view(&mut self, [x, y]: [f64; 2], [width, height]: [f64; 2]) {
        if width > 0.0 && height > 0.0 && (x + y + width + height).is_finite() {
            self.view.center = Some(vec![x.into(), y.into()]);
            (self.view.width, self.view.height) = (Some(width.into()), Some(height.into()));
        }
    }

    /// Errors point into `source`, the text that was read. `decoding` is a warning about that.
    pub fn into_scene(
        mut self,
        file: &str,
        source: &str,
        decoding: Option<String>,
        depth: Option<u32>,
    ) -> Result<Scene, SceneError> {
        let is_crowded = self.spans.len() > FEW_CURVES;
        let polygons: &[Show] =
            if depth.is_some() { &[Show::Vertices, Show::Tangents, Show::Dots] } else { &[] };
        self.curves.restyle_all(|style| {
            style.show = Some(ShowSet::of(&[Show::Curve]).with(polygons));
            style.depth = depth.map(|depth| f64::from(depth).into());
            style.width = is_crowded.then(|| THIN_WIDTH.into());
        });
        number_shared_names(&mut self.curves);
        let mut document = Document::new(self.curves.finish());
        (document.title, document.view, document.canvas) =
            (self.title.into(), self.view, self.canvas);
        let scene = Scene::new(Origin::named(file), document, |error, _| match error.subject {
            Some(Subject::Object(id)) => {
                let span = widened(&self.spans[id.serial as usize]);
                SceneError::at(file, source, Diagnostic::new(error.kind, span, error.cause))
            }
            _ => SceneError::of_file(error.kind, file, error.cause),
        })?;
        let warning = |Remark { verb, what, count, first }: &Remark| {
            let line = source.as_bytes()[..*first].split(|&byte| byte == b'\n').count();
            format!("{file}:{line}: {verb} {} × {what}", grouped(*count as f64))
        };
        let remarks = decoding.into_iter().chain(self.remarks.iter().map(warning)).collect();
        Ok(scene.with_remarks(
            remarks,
            self.spans.is_empty().then(|| format!("{file}: it has no curves")),
        ))
    }
}

/// Puts a number after each name that several curves share.
fn number_shared_names(builder: &mut PlainCurvesBuilder) {
    let curves = builder.curves();
    // How often each name is used, and the last number that it was given.
    let mut uses: HashMap<Box<str>, (usize, usize)> = HashMap::new();
    for name in (0..curves.len()).map(|row| curves.name(row)) {
        match uses.get_mut(name) {
            Some((count, _)) => *count += 1,
            None => drop(uses.insert(name.into(), (1, 0))),
        }
    }
    let may_collide = uses.iter().any(|(name, (count, _))| *count == 1 && name.contains('.'));
    builder.rename_all(|name, names| {
        let start = names.len();
        loop {
            names.push_str(name);
            let Some((2.., last)) = uses.get_mut(name) else { return };
            *last += 1;
            write!(names, ".{last}").ok();
            if !may_collide || !matches!(uses.get(&names[start..]), Some((1, _))) {
                return;
            }
            names.truncate(start);
        }
    });
}

/// Black and white stand for the theme's ink, so that a drawing shows on either background.
fn is_ink(color: Color) -> bool {
    color.alpha == 1.0 && color.is_black_or_white()
}
