//! Drawings whose parts are used again: SVG's groups and `use`, and DXF's blocks.
//!
//! A part knows its size before it is expanded, so a file that asks for billions of copies is
//! refused at once.

use std::ops::Range;
use std::rc::Rc;

use glam::{DAffine2, DVec2};

use super::imported::{ImportedCurve, ImportedDocument};
use super::outline::Outline;
use crate::scene::color::Color;
use crate::scene::error::{Diagnostic, Parsed};
use crate::scene::tree::{MAX_NESTING, nesting_cause};
use crate::scene::{MAX_CURVES, too_many_curves};

/// A part's style, which may leave things to the part round it.
pub(super) trait Inherit: Default {
    fn within(&self, outer: &Self) -> Self;
    fn color(&self) -> Option<Color>;
    fn is_hidden(&self) -> bool;
}

#[derive(Debug)]
pub(super) struct Assembly<S> {
    pub name: Rc<str>,
    pub style: S,
    pub transform: DAffine2,
    /// The columns and rows of copies, and the step between them before the transform.
    pub copies: ([u32; 2], DVec2),
    pub outlines: Vec<Outline>,
    pub parts: Vec<Rc<Self>>,
    /// Whether it counts towards the limit of nesting.
    pub is_level: bool,
    span: Range<usize>,
    curves: u64,
    levels: usize,
}

impl<S: Inherit> Assembly<S> {
    pub fn new(name: &str, style: S, span: Range<usize>) -> Self {
        Self {
            name: name.into(),
            style,
            transform: DAffine2::IDENTITY,
            copies: ([1, 1], DVec2::ZERO),
            outlines: Vec::new(),
            parts: Vec::new(),
            is_level: false,
            span,
            curves: 0,
            levels: 0,
        }
    }

    /// A part that only moves another.
    pub fn moving(part: Rc<Self>, transform: DAffine2) -> Parsed<Rc<Self>> {
        let blank = Self::new("", S::default(), part.span.clone());
        Self { transform, parts: vec![part], ..blank }.finish()
    }

    pub fn finish(mut self) -> Parsed<Rc<Self>> {
        self.parts.retain(|part| part.curves > 0);
        let each =
            self.parts.iter().map(|part| part.curves).sum::<u64>() + self.outlines.len() as u64;
        self.curves = self.copies.0.iter().fold(each, |all, &side| all.saturating_mul(side.into()));
        self.levels = self.parts.iter().map(|part| part.levels).max().unwrap_or(0)
            + usize::from(self.is_level);
        if self.curves > MAX_CURVES.into() {
            Err(too_many_curves(self.span))
        } else if self.levels > MAX_NESTING {
            Err(Diagnostic { span: self.span, cause: nesting_cause() })
        } else {
            Ok(Rc::new(self))
        }
    }

    pub fn expand(&self, outer: &S, imported: &mut ImportedDocument) -> Parsed<()> {
        self.expand_in(outer, DAffine2::IDENTITY, imported)
    }

    fn expand_in(
        &self,
        outer: &S,
        placement: DAffine2,
        imported: &mut ImportedDocument,
    ) -> Parsed<()> {
        let (style, ([columns, rows], step)) = (self.style.within(outer), self.copies);
        for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)))
        {
            let offset = step * DVec2::new(column.into(), row.into());
            let transform = placement * self.transform * DAffine2::from_translation(offset);
            for outline in &self.outlines {
                if style.is_hidden() {
                    imported.skip("hidden curve", self.span.start);
                } else if transform.matrix2 == glam::DMat2::ZERO {
                    imported.skip("curve scaled to a point", self.span.start);
                } else {
                    imported.add(ImportedCurve {
                        name: self.name.clone(),
                        outline: outline.clone(),
                        transform,
                        color: style.color(),
                        is_hidden: false,
                        span: self.span.clone(),
                    })?;
                }
            }
            self.parts.iter().try_for_each(|part| part.expand_in(&style, transform, imported))?;
        }
        Ok(())
    }
}

/// A turn by degrees, exact at the right angles.
pub(super) fn rotation(degrees: f64) -> DAffine2 {
    let turn = DVec2::from_angle(degrees.to_radians());
    let turn = if degrees % 90.0 == 0.0 { turn.round() } else { turn };
    DAffine2::from_cols(turn, turn.perp(), DVec2::ZERO)
}
