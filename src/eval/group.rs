//! A curve or a pencil, evaluated in big floats.

use std::sync::Arc;

use glam::DVec2;

use super::named::NamedNumbers;
use super::numbers::Numbers;
use super::style::ResolvedStyle;
use super::{curve, pencil, transform};
use crate::geometry::{Big, Conic, Curve, Locus, Massic, Precision, Transform, Xy};
use crate::model::curve::{Control, Pair};
use crate::model::error::{Checked, DocumentError, SceneErrorKind};
use crate::model::wording::quoted;
use crate::model::{Definition, Key, Object, ObjectId, Section};

/// The parameter of de Casteljau's triangle and of the osculating circle, unless one is given.
pub(crate) const DEFAULT_T: f64 = 0.5;

/// How carefully a group is evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quality {
    /// A pencil's spread members in `f64`, which will do while a point is being dragged.
    Draft,
    Exact,
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Arc(Curve<Big>),
    /// Never [`Locus::Conic`].
    Degenerate(Locus<Big>),
}

impl Shape {
    pub fn of(locus: Locus<Big>) -> Self {
        match locus {
            Locus::Conic(conic) => Self::Arc(conic.into()),
            degenerate => Self::Degenerate(degenerate),
        }
    }

    pub fn arc(&self) -> Option<&Curve<Big>> {
        if let Self::Arc(arc) = self { Some(arc) } else { None }
    }

    pub fn conic(&self) -> Option<Conic<Big>> {
        self.arc()?.clone().try_into().ok()
    }

    pub fn transformed(&self, transform: &Transform<Big>) -> Self {
        match self {
            Self::Arc(arc) => Self::Arc(arc.transformed(transform)),
            Self::Degenerate(locus) => Self::Degenerate(locus.transformed(transform)),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub name: Arc<str>,
    pub shape: Shape,
}

/// A point or vector that the definition spells out, and that can be dragged.
#[derive(Clone, Debug)]
pub(crate) struct ControlHandle {
    /// After the group's transform.
    pub value: Massic<Big>,
    /// Its position in `f64`, which is not finite for a vector or past that range.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the program reads it"))]
    pub rounded: DVec2,
    /// Empty for a control, which is labelled with its curve.
    pub label: &'static str,
    /// The path from the object to it.
    pub path: Vec<Key>,
}

impl ControlHandle {
    pub(super) fn new(value: Massic<Big>, label: &'static str, path: Vec<Key>) -> Self {
        Self { rounded: value.position().map_or(DVec2::NAN, |at| at.to_glam()), value, label, path }
    }

    /// Whether it is one of a curve's own controls, and so has a mass that matters.
    #[cfg(feature = "cli")]
    pub fn is_control(&self) -> bool {
        self.path[0] == Key::Name("control")
    }
}

/// What a form of curve or a pencil yields, before its transform.
#[derive(Debug)]
pub(super) struct CurveGeometry {
    pub shapes: Vec<Shape>,
    /// The default for `whole`.
    pub is_whole: bool,
    pub handles: Vec<ControlHandle>,
    /// Points that a fitted view shows instead of the members.
    pub surroundings: Vec<Xy<Big>>,
}

#[derive(Debug)]
pub(crate) struct Group {
    pub id: ObjectId,
    /// What it was evaluated from, with the animation's values written in.
    pub object: Arc<Object>,
    pub members: Vec<Member>,
    /// Whether the complementary arcs belong to it too.
    pub is_whole: bool,
    pub handles: Vec<ControlHandle>,
    pub surroundings: Vec<Xy<Big>>,
    pub transform: Option<Transform<Big>>,
    pub style: ResolvedStyle,
    /// The parameter of de Casteljau's triangle and of the osculating circle.
    pub t: Big,
    /// The precision that all of this was evaluated in.
    pub precision: Precision,
}

impl Group {
    /// Evaluates a curve or a pencil with at least `bits` trusted bits.
    pub(super) fn evaluate(
        id: ObjectId,
        object: Arc<Object>,
        named: &NamedNumbers,
        bits: usize,
        quality: Quality,
    ) -> Checked<Self> {
        let work =
            |numbers: &Numbers<'_>| Self::at_working_precision(id, &object, numbers, quality);
        Ok(named.settle(bits, work).map_err(|error| error.of(id))?.0)
    }

    fn at_working_precision(
        id: ObjectId,
        object: &Arc<Object>,
        numbers: &Numbers<'_>,
        quality: Quality,
    ) -> Checked<Self> {
        let (geometry, default_show, is_whole, style, maps) = match &object.definition {
            Definition::Curve(own) => (
                curve::evaluate(own, numbers)?,
                curve::default_show(&own.form),
                own.is_whole,
                &own.style,
                &own.transform,
            ),
            Definition::Pencil(own) => (
                pencil::evaluate(own, numbers, quality)?,
                pencil::DEFAULT_SHOW,
                own.is_whole,
                &own.style,
                &own.transform,
            ),
            Definition::Number(_) | Definition::Patch(_) => {
                return Err(DocumentError::new(SceneErrorKind::Schema, "it is no curve or pencil"));
            }
        };
        let (name, is_family) = (&object.name, geometry.shapes.len() > 1);
        let member = |(index, shape)| Member {
            name: if is_family { format!("{name}.{}", index + 1).into() } else { name.clone() },
            shape,
        };
        let mut group = Self {
            id,
            object: object.clone(),
            members: (0usize..).zip(geometry.shapes).map(member).collect(),
            is_whole: is_whole.unwrap_or(geometry.is_whole),
            handles: geometry.handles,
            surroundings: geometry.surroundings,
            transform: None,
            style: ResolvedStyle::of(style, default_show, numbers.named)?,
            t: numbers.number_or(&style.t, DEFAULT_T)?,
            precision: Precision::working(),
        };
        if let Some(maps) = maps {
            group.apply(transform::evaluate(maps, numbers)?)?;
        }
        Ok(group)
    }

    #[cfg(feature = "cli")]
    pub fn name(&self) -> &str {
        &self.object.name
    }

    pub fn is_pencil(&self) -> bool {
        self.id.section == Section::Pencil
    }

    /// Its member, if it has exactly one.
    pub fn only_member(&self) -> Option<&Member> {
        if let [member] = &self.members[..] { Some(member) } else { None }
    }

    fn apply(&mut self, transform: Transform<Big>) -> Checked<()> {
        let is_flattening = transform.inverse().is_none();
        for member in &mut self.members {
            member.shape = member.shape.transformed(&transform);
            if is_flattening && member.shape.arc().is_none_or(|arc| arc.start().is_zero()) {
                let cause = "the transform flattens the plane and leaves no curve";
                return Err(DocumentError::geometry(cause).at(&["transform"]));
            }
        }
        for handle in &mut self.handles {
            let path = std::mem::take(&mut handle.path);
            *handle = ControlHandle::new(transform.apply(&handle.value), handle.label, path);
        }
        for point in &mut self.surroundings {
            *point = transform.point(point);
        }
        self.transform = Some(transform);
        Ok(())
    }

    /// What the user should be told of a curve that is valid but shows less than they may expect.
    pub(super) fn warning(&self) -> Option<String> {
        let member = self.only_member()?;
        let what = match &member.shape {
            Shape::Degenerate(Locus::Empty) => "is empty: no real point satisfies it".into(),
            Shape::Degenerate(locus) => format!("is degenerate: {locus}"),
            Shape::Arc(arc) if arc.controls().iter().all(Massic::is_vector) => {
                "has only vectors as controls, so all of it is at infinity".into()
            }
            Shape::Arc(_) => return None,
        };
        Some(format!("{} {what}", quoted(&member.name)))
    }
}

/// Evaluates a definition's points, and keeps a handle for each.
pub(super) struct HandleCollector<'a> {
    pub numbers: &'a Numbers<'a>,
    handles: Vec<ControlHandle>,
}

impl<'a> HandleCollector<'a> {
    pub fn new(numbers: &'a Numbers<'a>) -> Self {
        Self { numbers, handles: Vec::new() }
    }

    pub fn point(
        &mut self,
        path: &[&'static str],
        label: &'static str,
        pair: &Pair,
    ) -> Checked<Xy<Big>> {
        let point = self.numbers.pair(pair)?;
        self.handles.push(ControlHandle::new(Massic::point(point.clone()), label, Key::path(path)));
        Ok(point)
    }

    /// The `from` and `to` of a form.
    pub fn ends(&mut self, form: &'static str, from: &Pair, to: &Pair) -> Checked<[Xy<Big>; 2]> {
        Ok([self.point(&[form, "from"], "A", from)?, self.point(&[form, "to"], "B", to)?])
    }

    pub fn control(
        &mut self,
        path: &[&'static str],
        label: &'static str,
        control: &Control,
    ) -> Checked<Massic<Big>> {
        self.control_at(Key::path(path), label, control)
    }

    fn control_at(
        &mut self,
        path: Vec<Key>,
        label: &'static str,
        control: &Control,
    ) -> Checked<Massic<Big>> {
        let value = self.numbers.massic(control)?;
        self.handles.push(ControlHandle::new(value.normalized(), label, path));
        Ok(value)
    }

    /// A curve's own controls, with their masses.
    pub fn controls(&mut self, controls: &[Control]) -> Checked<Vec<Massic<Big>>> {
        let path = |index| vec![Key::Name("control"), Key::Index(index)];
        controls
            .iter()
            .enumerate()
            .map(|(index, control)| self.control_at(path(index), "", control))
            .collect()
    }

    /// A list of exactly `N` points or directions, whose masses mean nothing.
    pub fn points<const N: usize>(
        &mut self,
        path: &[&'static str],
        labels: [&'static str; N],
        points: &[Control],
    ) -> Checked<[Massic<Big>; N]> {
        if points.len() != N {
            let cause = format!("expected a list of {N} points, found a list of {}", points.len());
            return Err(DocumentError::new(SceneErrorKind::Schema, cause).at(path));
        }
        let mut values = [(); N].map(|()| Massic::point(Xy::zero()));
        for (index, point) in points.iter().enumerate() {
            let path = [Key::path(path), vec![Key::Index(index)]].concat();
            values[index] = self.control_at(path, labels[index], point)?.normalized();
        }
        Ok(values)
    }

    pub fn has_vector(&self) -> bool {
        self.handles.iter().any(|handle| handle.value.is_vector())
    }

    pub fn finish(self) -> Vec<ControlHandle> {
        self.handles
    }
}
