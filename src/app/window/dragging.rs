//! Handles, and what dragging them does.

use dashu_int::IBig;
use glam::DVec2;

use super::picking::nearest_curve;
use super::session::Session;
use crate::display::camera::Camera;
use crate::display::grid;
use crate::display::primitive_builder::vector_anchors;
use crate::geometry::{Arithmetic, Big, Massic, Transform, Xy};
use crate::scene::edit::{Edit, number_value, pair_value};
use crate::scene::group::{Group, Key, Quality};

/// The pixels within which a handle is picked up, a curve is selected, and a point snaps.
const GRAB_REACH: f64 = 11.0;
const SELECT_REACH: f64 = 7.0;
const SNAP_REACH: f64 = 7.0;
/// In views deeper than this many bits, dragging evaluates exactly.
const DRAFT_BITS: f64 = 12.0;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Role {
    /// A given point, by its place among the group's.
    Point(usize),
    /// The tip of a given vector's arrow, and the arrow's tail.
    Tip(usize, Xy<Big>),
    /// A conic's shoulder point, which sets its middle mass.
    Shoulder,
}

#[derive(Clone, Debug)]
pub(super) struct Handle {
    pub group: usize,
    pub role: Role,
    world: Xy<Big>,
    /// In view coordinates.
    pub position: DVec2,
}

/// A handle being dragged, and its offset from the cursor.
#[derive(Clone, Debug)]
pub(super) struct Grab(Handle, DVec2);

/// A place in the world, and log₂ of the size that it should be rounded to.
#[derive(Clone, Debug)]
pub(super) struct Spot {
    pub world: Xy<Big>,
    pub resolution_bits: f64,
}

/// The chord's midpoint and the apex of a conic whose masses are its scene's own, and the middle
/// mass that goes with a weight of 1.
fn median(group: &Group) -> Option<(Xy<Big>, Xy<Big>, Big)> {
    let ([member], [g0, g1, g2]) = (&group.members[..], &group.given[..]) else { return None };
    let [c0, c1, c2] = member.shape.arc()?.controls() else { return None };
    let is_given = |(given, control): (&crate::scene::group::ControlHandle, &Massic<Big>)| {
        given.keys[0] == Key::Name("control")
            && control.position().is_some_and(|at| at.to(&given.value.xy()).is_zero())
    };
    let unit_mass = (c0.w.clone() * &c2.w).sqrt() * c0.w.sign();
    ([g0, g1, g2].into_iter().zip([c0, c1, c2]).all(is_given) && unit_mass.is_valid())
        .then(|| (c0.projection().midpoint(&c2.projection()), c1.projection(), unit_mass))
}

fn shoulder(group: &Group) -> Option<Xy<Big>> {
    median(group)?;
    group.members[0].shape.conic()?.standard()?.at(Big::of(0.5)).position()
}

impl Session {
    /// The camera and its map to view coordinates, if points can be placed through it.
    fn upright(&self) -> Option<(Camera, Transform<Big>)> {
        let camera = self.camera().filter(Camera::is_upright)?;
        let view_from_world =
            camera.precision().apply(|| camera.world_from_view(self.options.size[1]).inverse())?;
        Some((camera, view_from_world))
    }

    pub fn to_view(&self, point: &Xy<Big>) -> Option<DVec2> {
        self.upright().map(|(camera, map)| camera.precision().apply(|| map.point(point).to_glam()))
    }

    pub fn handles(&self) -> Vec<Handle> {
        let Some((camera, view_from_world)) = self.upright() else { return Vec::new() };
        let mut handles = Vec::new();
        for (position, group) in
            self.scene().groups.iter().enumerate().filter(|(_, group)| group.shows_handles())
        {
            let mut add = |role: Role, world: Xy<Big>| {
                let at = camera.precision().apply(|| view_from_world.point(&world).to_glam());
                handles.push(Handle { group: position, role, world, position: at });
            };
            group.precision.apply(|| {
                let values: Vec<Massic<Big>> =
                    group.given.iter().map(|given| given.value.clone()).collect();
                for (index, value) in values.iter().enumerate() {
                    match value.position() {
                        Some(point) => add(Role::Point(index), point),
                        None => vector_anchors(&values, index).into_iter().for_each(|tail| {
                            add(Role::Tip(index, tail.clone()), tail + value.xy())
                        }),
                    }
                }
                shoulder(group)
                    .filter(|_| self.selected == Some(position))
                    .into_iter()
                    .for_each(|at| add(Role::Shoulder, at));
            });
        }
        handles
    }

    /// The nearest handle in reach; of handles in one place, the selected group's.
    pub fn handle_at(&self, cursor: DVec2) -> Option<Handle> {
        let distance = |handle: &Handle| {
            handle.position.distance(cursor)
                - f64::from(u8::from(self.selected == Some(handle.group)))
        };
        let near = self
            .handles()
            .into_iter()
            .filter(|handle| distance(handle) <= GRAB_REACH * self.options.scale);
        near.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// The group whose handle or curve is under the cursor.
    pub fn group_at(&self, cursor: DVec2) -> Option<usize> {
        let on_curve = || {
            nearest_curve(
                &self.shown.as_ref()?.visible_nodes,
                cursor,
                SELECT_REACH * self.options.scale,
            )
        };
        let found =
            self.handle_at(cursor).map(|handle| handle.group).or_else(|| Some(on_curve()?.0));
        found.filter(|&position| position < self.scene().groups.len())
    }

    /// The place under the cursor, drawn to a near point of another group or to a near crossing
    /// of the grid's lines and half lines.
    pub fn spot(&self, cursor: DVec2, snaps: bool, own_group: Option<usize>) -> Option<Spot> {
        let (camera, view_from_world) = self.upright()?;
        camera.precision().apply(|| {
            let pixel = camera.height() / f64::from(self.options.size[1]);
            let (free, resolution_bits) = (self.world_at(&camera, cursor), pixel.log_size() + 1e-6);
            if !snaps {
                return Some(Spot { world: free, resolution_bits });
            }
            let (multiple, power) = grid::step(&pixel, self.options.scale);
            let half_step = Big::from_decimal(IBig::from(5 * multiple), power - 1);
            let on_grid: Xy<Big> = [&free.x, &free.y]
                .map(|part| (part.clone() / &half_step).round() * &half_step)
                .into();
            let others = self.handles().into_iter().filter(|handle| {
                Some(handle.group) != own_group && matches!(handle.role, Role::Point(_))
            });
            let mut targets = others
                .map(|handle| (handle.world, resolution_bits - 44.0))
                .chain([(on_grid, resolution_bits)]);
            let is_near = |(world, _): &(Xy<Big>, f64)| {
                view_from_world.point(world).to_glam().distance(cursor)
                    <= SNAP_REACH * self.options.scale
            };
            let (world, resolution_bits) = targets.find(is_near).unwrap_or((free, resolution_bits));
            Some(Spot { world, resolution_bits })
        })
    }

    pub fn press(&mut self, cursor: DVec2) {
        self.grab = self.handle_at(cursor).map(|handle| {
            let offset = handle.position - cursor;
            Grab(handle, offset)
        });
        if let Some(Grab(handle, _)) = &self.grab {
            self.selected = Some(handle.group);
            // A camera that fits or follows the curve would move with the handle.
            self.pan(DVec2::ZERO);
        }
    }

    /// Moves the grabbed handle, or else the picture.
    pub fn drag(&mut self, from: DVec2, to: DVec2, snaps: bool) {
        let (Some(Grab(handle, offset)), Some(camera)) = (self.grab.clone(), self.camera()) else {
            return self.pan(to - from);
        };
        let group = self.scene().groups[handle.group].clone();
        let Some(spot) =
            self.spot(to + offset, snaps && handle.role != Role::Shoulder, Some(handle.group))
        else {
            return;
        };
        let (index, value) = match handle.role {
            Role::Shoulder => return self.drag_shoulder(&group, &spot, snaps),
            Role::Point(index) => (index, Massic::point(spot.world)),
            Role::Tip(index, tail) => {
                (index, Massic::vector(camera.precision().apply(|| tail.to(&spot.world))))
            }
        };
        let pair = camera.precision().apply(|| match &group.transform {
            None => Some(pair_value(&value.xy(), spot.resolution_bits)),
            Some(map) => Some(pair_value(
                &map.inverse()?.apply(&value).xy(),
                spot.resolution_bits - map.log_stretch(),
            )),
        });
        let finish = if camera.log_reach() - camera.log_extent < DRAFT_BITS {
            Quality::Draft
        } else {
            Quality::Exact
        };
        self.edit_to(
            pair.map(|pair| Edit::Set(group.path(&group.given[index].keys), pair)).as_slice(),
            finish,
        );
    }

    /// The shoulder point N keeps to the median, and ω = IN/NP₁.
    fn drag_shoulder(&mut self, group: &Group, spot: &Spot, snaps: bool) {
        let mass = group.precision.apply(|| {
            let (middle, apex, unit_mass) = median(group)?;
            let median = middle.to(&apex);
            let pixel = (spot.resolution_bits - median.length().log_size()).exp2();
            let share = (middle.to(&spot.world).dot(&median) / median.dot(&median)).to_f64();
            let is_parabola =
                snaps && (share - 0.5).abs() < pixel * SNAP_REACH * self.options.scale;
            // On the chord the conic is flat, and at the apex it is two lines.
            let weight = if is_parabola {
                1.0
            } else {
                share.abs().max(pixel).copysign(share)
                    / (1.0 - share).abs().max(pixel).copysign(1.0 - share)
            };
            let mass = unit_mass * weight;
            let bits = mass.log_size() + if is_parabola { -100.0 } else { pixel.log2() };
            mass.is_valid().then(|| number_value(&mass, bits.min(mass.log_size() - 4.0)))
        });
        if let Some(mass) = mass {
            self.set_mass(
                group,
                &group.given[1],
                mass.as_str().map_or(mass.to_string(), String::from).trim(),
            );
        }
    }
}
