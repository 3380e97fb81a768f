//! A `[[curve]]` or a `[[pencil]]`, evaluated.

use std::sync::Arc;

use super::error::Parsed;
use super::numbers::Numbers;
use super::style::{Show, Style};
use super::tree::Value;
use super::{curve, pencil};
use crate::geometry::{Big, Conic, Curve, Locus, Massic, Precision, Transform, Xy};

/// Which list of the scene a group is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Section {
    Curve,
    Pencil,
}

/// The name of a table in the list `key`, which defaults to its place.
pub(super) fn name_of(key: &str, table: &Value, index: usize) -> Parsed<String> {
    Ok(table
        .optional("name", Value::text)?
        .map_or_else(|| format!("{key}{}", index + 1), String::from))
}

impl Section {
    pub fn key(self) -> &'static str {
        match self {
            Self::Curve => "curve",
            Self::Pencil => "pencil",
        }
    }
}

/// How carefully a group is evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Quality {
    /// A pencil's spread members in `f64`, which will do while a point is being dragged.
    Draft,
    Exact,
}

/// One step of the way to a value in a scene's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Key {
    Name(&'static str),
    Index(usize),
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
    pub name: String,
    pub shape: Shape,
}

/// A point or vector that the scene spells out, and that can be dragged.
#[derive(Clone, Debug)]
pub(crate) struct ControlHandle {
    /// After the group's transform.
    pub value: Massic<Big>,
    /// Empty for a control, which is labelled with its curve.
    pub label: &'static str,
    /// The way from the group's table to the pair [x, y].
    pub keys: Vec<Key>,
}

/// What a form of curve or a pencil yields, before its transform.
#[derive(Debug)]
pub(super) struct CurveGeometry {
    pub shapes: Vec<Shape>,
    /// The default for `whole`.
    pub is_whole: bool,
    pub given: Vec<ControlHandle>,
    /// Points that a fitted view shows instead of the members.
    pub surroundings: Vec<Xy<Big>>,
}

#[derive(Debug)]
pub(crate) struct Group {
    pub section: Section,
    /// The position in its section.
    pub index: usize,
    pub name: String,
    pub members: Vec<Member>,
    /// Whether the complementary arcs belong to it too.
    pub is_whole: bool,
    pub given: Vec<ControlHandle>,
    pub surroundings: Vec<Xy<Big>>,
    pub transform: Option<Transform<Big>>,
    pub style: Style,
    /// The precision that all of this was evaluated in.
    pub precision: Precision,
    pub finish: Quality,
}

impl Group {
    /// Evaluates a group's table with at least `bits` trusted bits.
    pub(super) fn read(
        table: &Value,
        (section, index): (Section, usize),
        bits: usize,
        finish: Quality,
    ) -> Parsed<Self> {
        let read = |numbers: &Numbers| -> Parsed<Self> {
            let (formed, style) = match section {
                Section::Curve => curve::read(table, numbers)?,
                Section::Pencil => pencil::read(table, numbers, finish)?,
            };
            let name = name_of(section.key(), table, index)?;
            let is_family = formed.shapes.len() > 1;
            let member = |(position, shape): (usize, Shape)| Member {
                name: if is_family { format!("{name}.{}", position + 1) } else { name.clone() },
                shape,
            };
            let mut group = Self {
                section,
                index,
                members: formed.shapes.into_iter().enumerate().map(member).collect(),
                name,
                is_whole: table.optional("whole", Value::flag)?.unwrap_or(formed.is_whole),
                given: formed.given,
                surroundings: formed.surroundings,
                transform: None,
                style,
                precision: Precision::BASE,
                finish: if section == Section::Pencil { finish } else { Quality::Exact },
            };
            if let Some(list) = table.get("transform") {
                group.apply(super::transform::read(list, numbers)?, list)?;
            }
            Ok(group)
        };
        let (group, precision) = Numbers::settle(bits, read)?;
        Ok(Self { precision, ..group })
    }

    /// The way from the top of the file, through this group's table, along `keys`.
    pub fn path(&self, keys: &[Key]) -> Vec<Key> {
        [&[Key::Name(self.section.key()), Key::Index(self.index)], keys].concat()
    }

    /// Whether its given points are drawn.
    pub fn shows_handles(&self) -> bool {
        !self.style.is_hidden
            && (self.style.show.has(Show::Control) || self.style.show.has(Show::Given))
    }

    fn apply(&mut self, transform: Transform<Big>, source: &Value) -> Parsed<()> {
        let is_flattening = transform.inverse().is_none();
        for member in &mut self.members {
            member.shape = member.shape.transformed(&transform);
            if is_flattening && member.shape.arc().is_none_or(|arc| arc.start().is_zero()) {
                return Err(
                    source.diagnostic("the transform flattens the plane and leaves no curve")
                );
            }
        }
        self.given.iter_mut().for_each(|given| given.value = transform.apply(&given.value));
        self.surroundings.iter_mut().for_each(|point| *point = transform.point(point));
        self.transform = Some(transform);
        Ok(())
    }
}

/// The point or vector that `source` spells out, which `keys` lead to.
pub(super) fn given(
    source: &Value,
    value: &Massic<Big>,
    label: &'static str,
    keys: &[Key],
) -> ControlHandle {
    let inner = source.coordinates_key().map(Key::Name);
    ControlHandle {
        value: value.normalized(),
        label,
        keys: keys.iter().copied().chain(inner).collect(),
    }
}

/// Reads a list of `N` points or directions, and notes them as given.
pub(super) fn given_points<const N: usize>(
    table: &Value,
    key: &'static str,
    labels: [&'static str; N],
    numbers: &Numbers,
    noted: &mut Vec<ControlHandle>,
) -> Parsed<[Massic<Big>; N]> {
    let list = table.need(key)?;
    let mut index = 0;
    list.array(&format!("a list of {N} points"), |source| {
        let point = numbers.massic(source)?.normalized();
        noted.push(given(source, &point, labels[index], &[Key::Name(key), Key::Index(index)]));
        index += 1;
        Ok(point)
    })
}

/// Reads the point [x, y] of a key, and notes it as given.
pub(super) fn given_point(
    table: &Value,
    key: &'static str,
    label: &'static str,
    numbers: &Numbers,
    noted: &mut Vec<ControlHandle>,
) -> Parsed<Xy<Big>> {
    let source = table.need(key)?;
    let point = numbers.pair(source)?;
    noted.push(given(source, &Massic::point(point.clone()), label, &[Key::Name(key)]));
    Ok(point)
}

/// Whether two scenes share all their evaluated groups.
pub(crate) fn same_groups(first: &[Arc<Group>], second: &[Arc<Group>]) -> bool {
    first.iter().map(Arc::as_ptr).eq(second.iter().map(Arc::as_ptr))
}
