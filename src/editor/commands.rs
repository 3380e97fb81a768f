//! The changes to a document that take more than setting one property.

use super::viewport::{SAVED_VIEW_BITS, definition_of};
use crate::display::pens::default_depth;
use crate::eval::Scene;
use crate::eval::track::LEAST_MASS;
use crate::eval::view::View;
use crate::model::curve::Control;
use crate::model::error::{Checked, DocumentError, SceneErrorKind};
use crate::model::property::Property;
use crate::model::style::Style;
use crate::model::view::ViewDef;
use crate::model::wording::quoted;
use crate::model::{
    Definition, Document, Expr, Key, Object, ObjectId, Section, Subject, Target, Value,
};
use crate::subdivision::{MAX_DEPTH, MAX_PATCH_DEPTH};

/// A mass slider stops at ±1 from this near, since that is where a conic changes kind.
const UNIT_MASS_REACH: f64 = 0.04;
/// The values that it has between one whole number and the next.
const MASS_STEPS: f64 = 100.0;

pub(crate) fn restyle(
    document: &mut Document,
    id: ObjectId,
    change: impl FnOnce(&mut Style),
) -> Checked<()> {
    document.update(id, |object| object.definition.style_mut().map(change)).map(drop)
}

/// Adds an object under the first free name of `c1`, `c2`, … for a curve, `p1` for a pencil and `s1`
/// for a surface.
pub(crate) fn add(document: &mut Document, scene: &Scene, definition: Definition) -> ObjectId {
    let letter = match definition.section() {
        Section::Entity => 'k',
        Section::Curve => 'c',
        Section::Pencil => 'p',
        Section::Patch => 's',
    };
    let is_free = |name: &String| !scene.has_name(name) && scene.object_named(name).is_none();
    let name = (1..).map(|number| format!("{letter}{number}")).find(is_free).unwrap_or_default();
    if definition.section() == Section::Patch && !scene.is_in_space() {
        drop_view(document);
    }
    document.add(Object::new(&name, definition))
}

/// Refuses while anything is made from the object.
pub(crate) fn remove(document: &mut Document, scene: &Scene, id: ObjectId) -> Checked<()> {
    if let Some(user) = scene.with_dependents(id).find(|&user| user != id) {
        let [user, own] = [user, id].map(|id| quoted(document.name(id)));
        let cause = format!("{user} is made from {own}, so delete {user} first");
        return Err(DocumentError::new(SceneErrorKind::UnknownName, cause));
    }
    document.remove(id);
    if scene.is_in_space() && document.count(Section::Patch) == 0 {
        drop_view(document);
    }
    Ok(())
}

/// A view of the plane and one of space have nothing in common.
fn drop_view(document: &mut Document) {
    document.view = ViewDef::default();
    document.remove_tracks(|target| target.subject == Subject::View);
}

/// Writes a view into the document. One that is unchanged keeps its expressions.
pub(super) fn set_view(document: &mut Document, scene: &Scene, view: &View) {
    if *view == scene.view {
        return;
    }
    document.view = definition_of(view, scene, SAVED_VIEW_BITS);
    // Tracks of the other kind of view would contradict this one.
    let (follow, is_followed) =
        (Target::named(Subject::View, &["follow"]), document.view.follow.is_some());
    document.remove_tracks(|target| {
        target.subject == Subject::View && target.overlaps(&follow) != is_followed
    });
}

/// The depth that a group is drawn at in a view.
pub(crate) fn depth_in(view: &View, scene: &Scene, id: ObjectId) -> u32 {
    let own = scene.style(id).and_then(|style| style.depth);
    own.unwrap_or_else(|| default_depth(view, id)).min(MAX_DEPTH)
}

/// Changes the depth of one group or, with none given, of all. In space it is the surfaces'.
pub(super) fn change_depth(
    document: &mut Document,
    scene: &Scene,
    view: &View,
    only: Option<ObjectId>,
    by: i32,
) -> Checked<()> {
    let mut change = |id, depth: u32, most: u32| {
        document.set(
            &Target::named(id, &["depth"]),
            &f64::from(depth.saturating_add_signed(by).min(most)).into(),
        )
    };
    match only {
        _ if scene.is_in_space() => scene
            .surfaces()
            .iter()
            .try_for_each(|surface| change(surface.id, surface.depth as u32, MAX_PATCH_DEPTH)),
        Some(id) => change(id, depth_in(view, scene, id), MAX_DEPTH),
        None => {
            let is_curve = |&id: &ObjectId| {
                id.section != Section::Entity
                    || scene.group(id).is_ok_and(|group| !group.members.is_empty())
            };
            scene
                .group_ids()
                .filter(is_curve)
                .try_for_each(|id| change(id, depth_in(view, scene, id), MAX_DEPTH))
        }
    }
}

/// Whether a handle's point may be a direction instead.
pub(crate) fn is_switchable(path: &[Key]) -> bool {
    matches!(path[0], Key::Name("control" | "through" | "points"))
}

/// Gives a control of `N` coordinates a mass, or with `None` makes it a vector. Its coordinates stay.
pub(crate) fn set_mass<const N: usize>(
    document: &mut Document,
    control: &Target,
    mass: Option<Expr>,
) -> Checked<()> {
    let old = document.value(control).as_ref().and_then(Control::<N>::from_value);
    let new = old.and_then(|(Control::Point { at, .. } | Control::Vector(at))| match mass {
        None => Control::Vector(at).value(),
        // Bare coordinates would leave the old mass.
        Some(Expr::Float(1.0)) => Some(Value::Record(vec![("point", at.value()?)])),
        weight => Control::Point { at, weight }.value(),
    });
    document.set(control, &new.unwrap_or(Value::Flag(false)))
}

/// A mass from a slider, which stops at ±1 and passes smoothly through 0.
pub(crate) fn slid_mass(mass: f64) -> Expr {
    if (mass.abs() - 1.0).abs() < UNIT_MASS_REACH {
        return mass.signum().into();
    }
    match (mass * MASS_STEPS).round() / MASS_STEPS {
        0.0 => LEAST_MASS.copysign(mass).into(),
        rounded => rounded.into(),
    }
}

/// The length that a slider or a recording gives a film, to a hundredth of a second.
pub(crate) fn set_duration(document: &mut Document, seconds: f64) {
    document.animation_mut().duration = Some((seconds * 100.0).round() / 100.0);
}
