//! Drawings whose parts are used again: SVG's groups and `use`, and DXF's blocks.
//!
//! A part knows its size before it is expanded, so a file that asks for billions of copies is
//! refused at once.

use std::ops::Range;
use std::rc::Rc;

use glam::{DAffine2, DVec2};

use super::imported::{ImportedCurve, ImportedDocument};
use super::outline::Outline;
use crate::model::color::Color;
use crate::model::error::{Diagnostic, Parsed};
use crate::model::limits::{MAX_CURVES, TOO_MANY_CURVES};
use crate::model::limits::{MAX_NESTING, TOO_DEEP};

/// A part's style, which may leave things to the part round it.
pub(super) trait Inherit: Default {
    fn within(&self, outer: &Self) -> Self;
    fn color(&self) -> Option<Color>;
    fn is_hidden(&self) -> bool;
}

/// What the groups round a part give it.
#[derive(Debug, Default)]
pub(super) struct Placement<S> {
    pub style: S,
    pub transform: DAffine2,
    /// How deep it is nested.
    pub levels: usize,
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
        if self.curves > MAX_CURVES as u64 {
            Err(Diagnostic::limit(self.span, TOO_MANY_CURVES))
        } else if self.levels > MAX_NESTING {
            Err(Diagnostic::limit(self.span, TOO_DEEP))
        } else {
            Ok(Rc::new(self))
        }
    }

    /// The placement of the parts of a group that is not copied, so that they can be expanded one at
    /// a time and need never all be in memory.
    pub fn inside(&self, outer: &Placement<S>) -> Parsed<Placement<S>> {
        let levels = outer.levels + usize::from(self.is_level);
        if levels > MAX_NESTING {
            return Err(Diagnostic::limit(self.span.clone(), TOO_DEEP));
        }
        Ok(Placement {
            style: self.style.within(&outer.style),
            transform: outer.transform * self.transform,
            levels,
        })
    }

    pub fn expand(&self, outer: &Placement<S>, imported: &mut ImportedDocument) -> Parsed<()> {
        if outer.levels + self.levels > MAX_NESTING {
            return Err(Diagnostic::limit(self.span.clone(), TOO_DEEP));
        }
        imported.reserve(self.curves, self.span.clone())?;
        // An array of nothing may still have billions of places.
        if self.curves == 0 {
            return Ok(());
        }
        self.expand_in(&outer.style, outer.transform, imported)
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
                        name: &self.name,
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
