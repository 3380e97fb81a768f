//! The view that a scene gets when it names none.

use rayon::prelude::*;

use super::outermost::deciding;
use super::primitive_builder::vector_anchors;
use crate::eval::Scene;
use crate::eval::group::{Group, Shape};
use crate::geometry::{Arithmetic, Big, Conic, Curve, Elements, Locus, Massic, Precision, Xy};
use crate::model::ObjectId;
use crate::model::error::SceneError;
use crate::model::style::Show;

/// In half latus rectums. A conic with a longer semi-axis is nearly a parabola, and is framed as one.
const LONGEST_FRAMED_AXIS: f64 = 50.0;
/// The picture is this much larger than what it is fitted to.
const MARGIN: f64 = 1.24;
/// Centres and foci farther than this many times the curve's own size are left out of view.
const FARTHEST_ELEMENT: f64 = 4.0;

/// The height of the view of nothing, or of one point.
const EMPTY_HEIGHT: f64 = 10.0;

/// The box round what a scene shows.
#[derive(Clone, Debug)]
pub(crate) struct Extent {
    corners: [Xy<Big>; 2],
    precision: Precision,
}

impl Extent {
    pub fn of(scene: &Scene) -> Result<Self, SceneError> {
        let fitted = scene.fitted();
        let is_still = |id: &ObjectId| fitted.is_none_or(|fitted| !fitted.animated.contains(id));
        let ids = (0..scene.group_count())
            .into_par_iter()
            .map(|position| scene.id_at(position))
            .filter(is_still);
        let still = deciding(scene, ids)
            .into_par_iter()
            .map(|id| Ok(Self::of_group(&*scene.transient_group(id)?)));
        let moving = fitted
            .map_or(&[][..], |fitted| &fitted.groups)
            .par_iter()
            .map(|group| Ok(Self::of_group(group)));
        let joined = still
            .chain(moving)
            .try_reduce(|| None, |a, b| Ok(a.into_iter().chain(b).reduce(Self::joined)));
        joined.map(|extent| {
            extent.unwrap_or(Self { corners: [Xy::zero(), Xy::zero()], precision: Precision::BASE })
        })
    }

    fn of_group(group: &Group) -> Option<Self> {
        let corners = group.precision.apply(|| enclose(landmarks(group)))?;
        Some(Self { corners, precision: group.precision })
    }

    fn joined(self, other: Self) -> Self {
        Self {
            corners: enclose([self.corners.clone(), other.corners].concat())
                .unwrap_or(self.corners),
            precision: std::cmp::max_by_key(self.precision, other.precision, |precision| {
                precision.trusted
            }),
        }
    }

    pub fn center(&self) -> Xy<Big> {
        self.precision.apply(|| self.corners[0].midpoint(&self.corners[1]))
    }

    /// The height of a view about `center` that shows the whole box.
    pub fn height(&self, center: &Xy<Big>, aspect: f64) -> Big {
        let needed = |corner: &Xy<Big>| -> Big {
            let Xy { x, y } = center.to(corner);
            (x.abs() / aspect).larger(y.abs()) * (2.0 * MARGIN)
        };
        let height =
            self.precision.apply(|| needed(&self.corners[0]).larger(needed(&self.corners[1])));
        if height > 0.0 { height } else { Big::of(EMPTY_HEIGHT) }
    }
}

fn enclose(points: Vec<Xy<Big>>) -> Option<[Xy<Big>; 2]> {
    let corner = |pick: fn(Big, Big) -> Big| -> Option<Xy<Big>> {
        let valid = points.iter().filter(|point| point.x.is_valid() && point.y.is_valid());
        valid.cloned().reduce(|a, b| Xy::new(pick(a.x, b.x), pick(a.y, b.y)))
    };
    Some([corner(Big::smaller)?, corner(Big::larger)?])
}

fn landmarks(group: &Group) -> Vec<Xy<Big>> {
    if group.style.is_hidden {
        return Vec::new();
    }
    if !group.surroundings.is_empty() {
        return group.surroundings.clone();
    }
    let show = |show: Show| -> bool { group.style.show.has(show) };
    let mut points = Vec::new();
    if show(Show::Given) || show(Show::Control) {
        points.extend(control_marks(
            &group.handles.iter().map(|handle| handle.value.clone()).collect::<Vec<_>>(),
        ));
    }
    for member in &group.members {
        let arc = match &member.shape {
            Shape::Arc(arc) => arc,
            Shape::Degenerate(locus) => {
                points.extend(degenerate_marks(locus));
                continue;
            }
        };
        let elements = || member.shape.conic().as_ref().and_then(Conic::elements);
        let arcs = [Some(arc.clone()), group.is_whole.then(|| arc.complement())];
        let boxes: Option<Vec<[Xy<Big>; 2]>> = arcs.iter().flatten().map(bounds).collect();
        let is_construction = show(Show::Construction) || show(Show::Casteljau);
        if show(Show::Control) || show(Show::Triangles) || is_construction || boxes.is_none() {
            points.extend(control_marks(arc.controls()));
        }
        match boxes {
            Some(boxes) => points.extend(boxes.into_iter().flatten()),
            None => points
                .extend(elements().map_or_else(|| near_marks(arc), |found| open_marks(&found))),
        }
        let wanted = [Show::Center, Show::Foci, Show::Axes, Show::Directrices, Show::Construction];
        if let Some(found) = wanted.into_iter().any(show).then(elements).flatten()
            && let Some([low, high]) = enclose(points.clone())
        {
            let (middle, reach) = (low.midpoint(&high), low.distance(&high) * FARTHEST_ELEMENT);
            let feet = found.directrices.iter().filter(|_| show(Show::Directrices));
            let feet = feet.map(|line| line.foot(found.foci[0].clone()));
            let marks = feet.chain(found.foci.clone()).chain(found.center.clone());
            points.extend(marks.filter(|mark| mark.distance(&middle) < reach));
        }
    }
    points
}

/// The control points and the tips of the arrows.
fn control_marks(controls: &[Massic<Big>]) -> Vec<Xy<Big>> {
    let marks = |(index, control): (usize, &Massic<Big>)| match control.position() {
        Some(point) => vec![point],
        None => {
            vector_anchors(controls, index).into_iter().map(|tail| tail + control.xy()).collect()
        }
    };
    controls.iter().enumerate().flat_map(marks).collect()
}

/// The arc in `f64`, relative to its first point and to about its size, and the way back.
fn localized(arc: &Curve<Big>) -> Option<(Curve, impl Fn(Xy) -> Xy<Big> + use<>)> {
    let arc = arc.clone().standardized();
    let origin = arc.controls().iter().find_map(Massic::position)?;
    let local = arc.map(|control| control.relative_to(&origin));
    let largest = |size: fn(&Massic<Big>) -> f64| {
        local.controls().iter().map(size).fold(-1e5, f64::max) as i32
    };
    let (size, mass) = (largest(|c| c.xy().log_size()), largest(|c| c.w.log_size()));
    let scaled = |c: &Massic<Big>| {
        Massic::new(c.x.ldexp(-size), c.y.ldexp(-size), c.w.ldexp(-mass)).to_f64()
    };
    let back = move |p: Xy| {
        Xy::new(Big::of(p.x).ldexp(size - mass), Big::of(p.y).ldexp(size - mass)) + &origin
    };
    Some((local.map(scaled), back))
}

fn bounds(arc: &Curve<Big>) -> Option<[Xy<Big>; 2]> {
    let (local, back) = localized(arc)?;
    Some(local.bounds()?.map(back))
}

/// Points of an unbounded curve that are not much farther out than its controls.
fn near_marks(arc: &Curve<Big>) -> Vec<Xy<Big>> {
    let Some((local, back)) = localized(arc) else { return Vec::new() };
    let reach = local.controls().iter().map(|c| c.projection().length()).fold(0.0, f64::max) * 1.5;
    let samples = (0..=64).filter_map(|step| local.at(f64::from(step) / 64.0).position());
    samples.filter(|point| point.length() <= reach).map(back).collect()
}

/// Points that show the bend of a parabola or a hyperbola.
fn open_marks(found: &Elements<Big>) -> Vec<Xy<Big>> {
    let (focus, latus) = (&found.foci[0], &found.semi_latus_rectum);
    let (center, along, across) = match (&found.center, &found.semi_axes) {
        (Some(center), Some([a, b])) if *a < latus.clone() * LONGEST_FRAMED_AXIS => {
            (center.clone(), a.clone() * 2.2, b.clone().smaller(a.clone() * 2.0) * 1.8)
        }
        _ => (focus + &(&found.axis * latus), latus.clone() * 1.5, latus.clone() * 2.4),
    };
    let (along, across) = (&found.axis * &along, found.axis.left() * &across);
    vec![&center + &along, &center - &along, &center + &across, center - across]
}

fn degenerate_marks(locus: &Locus<Big>) -> Vec<Xy<Big>> {
    let crossing = match locus {
        Locus::Point(point) => Some(point.clone()),
        Locus::Lines([first, second]) => first.meet(second).position(),
        _ => None,
    };
    let feet = || locus.finite_lines().iter().map(|line| line.foot(Xy::zero())).collect();
    let points = crossing.map_or_else(feet, |point| vec![point]);
    points.iter().flat_map(|point| [point + &Xy::of(1.0, 1.0), point - &Xy::of(1.0, 1.0)]).collect()
}
