//! Turning the view of a scene with surfaces, and editing them.

use std::f64::consts::FRAC_PI_2;

use glam::DVec2;
use toml_edit::Value;

use super::session::{Session, keys};
use super::tools::table;
use crate::MAX_PATCH_DEPTH;
use crate::display::space::eye::{Eye, HEIGHTS};
use crate::display::space::net::{NetMark, marks};
use crate::geometry::{Arithmetic, Big};
use crate::scene::edit::{Edit, number_value};
use crate::scene::group::Key;
use crate::scene::surface::Surface;
use crate::scene::view::{Orbit, View};

/// The turn for a pixel's drag, in radians, and how near a control the cursor must be, in pixels.
const TURN_PER_PIXEL: f64 = 0.006;
const REACH: f64 = 11.0;

/// The surfaces that can be added: each one's title, and its keys.
pub(super) const SURFACES: [(&str, &str); 5] = [
    (
        "Patch of a net",
        "net = [\n    [[-2, -2, 0], [-2, 0, 1], [-2, 2, 0]],\n    [[0, -2, 1], [0, 0, 3], [0, 2, 1]],\n    [[2, -2, 0], [2, 0, 1], [2, 2, 0]],\n]",
    ),
    ("Sphere", "sphere = { radius = 2, center = [0, 0, 0] }"),
    ("Ellipsoid", "ellipsoid = { semi_axes = [3, 2, 1], center = [0, 0, 0] }"),
    ("Torus", "torus = { major = 3, minor = 1, center = [0, 0, 0] }"),
    ("Dupin cyclide", "cyclide = { a = 5, c = 1, mu = 2, center = [0, 0, 0] }"),
];

/// A control of a net that can be dragged.
#[derive(Clone, Copy, Debug)]
pub(super) struct NetHandle {
    surface: usize,
    mark: NetMark,
    /// In view coordinates.
    pub position: DVec2,
}

/// A number as TOML, right to about a thousandth of `size`.
pub(super) fn short(number: f64, size: f64) -> Value {
    number_value(&Big::of(number), size.log2() - 9.0)
}

/// The keys of an orbit, and their values.
pub(super) fn orbit_values(orbit: &Orbit) -> [(&'static str, Option<Value>); 4] {
    let fine = orbit.height.unwrap_or(1.0) / 1000.0;
    [
        (
            "center",
            orbit
                .center
                .map(|center| center.to_array().iter().map(|&part| short(part, fine)).collect()),
        ),
        ("height", orbit.height.map(|height| short(height, fine))),
        ("azimuth", Some(short(orbit.azimuth, 1e-3))),
        ("elevation", Some(short(orbit.elevation, 1e-3))),
    ]
}

/// The way from a surface's table to a control of its net.
pub(super) fn control_keys([row, column]: [usize; 2]) -> Vec<Key> {
    vec![Key::Name("net"), Key::Index(row), Key::Index(column)]
}

impl Session {
    /// The last picture's.
    fn eye(&self) -> Option<Eye> {
        self.shown.as_ref()?.eye.filter(|_| self.scene().is_in_space())
    }

    /// Changes the view, in which nothing is left to be fitted.
    pub fn change_orbit(&mut self, change: impl FnOnce(&mut Orbit, &Eye)) {
        let (Some(eye), mut orbit) = (self.eye(), self.view.orbit()) else { return };
        (orbit.center, orbit.height) =
            (orbit.center.or(eye.orbit.center), orbit.height.or(eye.orbit.height));
        change(&mut orbit, &eye);
        self.view = View::Orbit(orbit);
    }

    /// Turns the scene with the cursor.
    pub fn orbit(&mut self, by: DVec2) {
        let turn = by * TURN_PER_PIXEL / self.options.scale;
        self.change_orbit(|orbit, _| {
            orbit.azimuth -= turn.x;
            orbit.elevation = (orbit.elevation - turn.y).clamp(-FRAC_PI_2, FRAC_PI_2);
        });
    }

    /// Moves the picture by `by`, and then magnifies it by 2^`bits` about the cursor.
    pub fn slide_in_space(&mut self, by: DVec2, cursor: DVec2, bits: f64) {
        let rows: f64 = self.options.size[1].into();
        self.change_orbit(|orbit, eye| {
            let (Some(center), Some(height)) = (&mut orbit.center, &mut orbit.height) else {
                return;
            };
            let [least, most] = HEIGHTS.map(|radii| radii * eye.radius());
            let new = (*height * (-bits).exp2()).clamp(least, most);
            *center += eye.rotation.transpose()
                * ((cursor * (*height - new) - by * *height) / rows).extend(0.0);
            *height = new;
        });
    }

    pub fn net_handles(&self) -> Vec<NetHandle> {
        let Some(eye) = self.eye() else { return Vec::new() };
        let nets = self
            .scene()
            .surfaces
            .iter()
            .filter(|surface| surface.form == "net" && surface.shows("control"));
        let handles = |surface: &Surface| -> Vec<NetHandle> {
            let handle = |mark: NetMark| NetHandle {
                surface: surface.index,
                mark,
                position: eye.project(mark.at).truncate(),
            };
            marks(&surface.patches[0]).into_iter().map(handle).collect()
        };
        nets.flat_map(handles).collect()
    }

    pub fn net_handle_at(&self, cursor: DVec2) -> Option<NetHandle> {
        let distance = |handle: &NetHandle| handle.position.distance(cursor);
        let near = self
            .net_handles()
            .into_iter()
            .filter(|handle| distance(handle) <= REACH * self.options.scale);
        near.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// Moves a control, parallel to the picture, to where the cursor is.
    pub fn drag_control(&mut self, NetHandle { surface, mark, .. }: NetHandle, cursor: DVec2) {
        let (Some(eye), Some(surface)) = (self.eye(), self.scene().surfaces.get(surface)) else {
            return;
        };
        let mut path = surface.path(&control_keys(mark.place));
        let entry = self.scene().value_at(&path);
        path.extend(entry.and_then(|entry| entry.coordinates_key()).map(Key::Name));
        let moved = eye.beside(mark.at, cursor) - mark.tail.unwrap_or_default();
        let size = eye.orbit.height.unwrap_or(1.0);
        self.edit(&[Edit::Set(
            path,
            moved.to_array().iter().map(|&part| short(part, size)).collect(),
        )]);
    }

    /// Gives a control a mass, which makes it a vector if it is "0".
    pub fn set_net_mass(&mut self, surface: &Surface, place: [usize; 2], mass: &str) {
        let path = surface.path(&control_keys(place));
        let Some(triple) = self
            .scene()
            .value_at(&path)
            .and_then(|entry| super::keying::as_toml(entry.coordinates()))
        else {
            return;
        };
        let entry = match mass.trim() {
            "1" => triple,
            "0" => [("vector", triple)].into_iter().collect(),
            mass => [("point", triple), ("weight", crate::scene::edit::expression_value(mass))]
                .into_iter()
                .collect(),
        };
        self.edit(&[Edit::Set(path, entry)]);
    }

    /// Adds a surface with these keys.
    pub fn add_surface(&mut self, lines: &str) {
        let scene = self.scene();
        let is_free = |name: &String| {
            scene.surfaces.iter().all(|surface| surface.name != *name)
                && scene.find(Some(name)).is_err()
        };
        let name = (1..).map(|number| format!("s{number}")).find(is_free).unwrap_or_default();
        let Some(patch) = table(&format!("name = \"{name}\"\n{lines}\n")) else { return };
        let mut edits = if scene.is_in_space() { Vec::new() } else { self.without_view(|_| false) };
        edits.push(Edit::Append(keys(&["patch"]), patch));
        self.edit(&edits);
    }

    pub fn delete_surface(&mut self, surface: &Surface) {
        // Later surfaces that are named by their place keep the names that they had.
        let later = self.scene().surfaces[surface.index + 1..].iter();
        let mut edits: Vec<Edit> = later
            .map(|other| Edit::Set(other.path(&keys(&["name"])), other.name.as_str().into()))
            .collect();
        let is_own = |track: &crate::scene::track::Track| track.is_in("patch", surface.index);
        edits.extend(if self.scene().surfaces.len() == 1 {
            self.without_view(is_own)
        } else {
            self.without_tracks(is_own)
        });
        edits.push(Edit::Remove(surface.path(&[])));
        self.edit(&edits);
    }

    /// The edits that drop the view, which differs between the plane and space, and some tracks with it.
    fn without_view(&self, also: impl Fn(&crate::scene::track::Track) -> bool) -> Vec<Edit> {
        let mut edits = self.without_tracks(|track| track.is_at(&["view"]) || also(track));
        edits.push(Edit::Remove(keys(&["view"])));
        edits
    }

    pub(super) fn change_surface_depths(&mut self, by: i32) {
        let edit = |surface: &Surface| -> Edit {
            let depth = (surface.depth as u32).saturating_add_signed(by).min(MAX_PATCH_DEPTH);
            Edit::Set(surface.path(&keys(&["depth"])), i64::from(depth).into())
        };
        self.edit(&self.scene().surfaces.iter().map(edit).collect::<Vec<Edit>>());
    }
}
