//! The scene being explored, and what can be done to it. Nothing here knows of a window.

use std::path::{Path, PathBuf};

use glam::DVec2;

use super::picking::{Handle, handles};
use super::worker::{Request, Shown};
use crate::drawing::camera::Camera;
use crate::drawing::stage::depth_of;
use crate::geometry::{Arithmetic, Big, Massic, Xy};
use crate::output::{unused_name, write_file};
use crate::scene::edit::{Edit, number_value, pair_value};
use crate::scene::group::{Group, Key};
use crate::scene::view::View;
use crate::{MAX_DEPTH, Options, Scene, Theme};

/// A handle is picked up from this many pixels away.
const GRAB_REACH: f64 = 12.0;
/// log₂ of the fraction of the picture's height that a saved view is right to.
const SAVED_VIEW_BITS: f64 = -30.0;

#[derive(Debug)]
pub(super) struct Session {
    /// Its view is the current one, which its text only learns on saving.
    pub scene: Scene,
    pub options: Options,
    pub shown: Option<Shown>,
    /// Whether zooming keeps the nearest curve in place.
    pub holds_curve: bool,
    /// Whether the last picture is out of date.
    pub needs_picture: bool,
    /// The last thing that the user should be told.
    pub message: String,
    pub path: Option<PathBuf>,
    saved: Scene,
    /// The handle being dragged, and its offset from the cursor.
    grabbed: Option<(Handle, DVec2)>,
}

impl Session {
    pub fn new(scene: Scene, path: Option<PathBuf>) -> Self {
        Self {
            saved: scene.clone(),
            scene,
            options: Options::new(1, 1),
            shown: None,
            holds_curve: false,
            needs_picture: true,
            message: String::new(),
            path,
            grabbed: None,
        }
    }

    pub fn resize(&mut self, size: [u32; 2], scale: f64) {
        let options: Options = Options { size, scale, ..self.options };
        self.needs_picture |= std::mem::replace(&mut self.options, options) != options;
    }

    /// What to draw, if the last picture is out of date.
    pub fn request(&mut self) -> Option<Request> {
        std::mem::take(&mut self.needs_picture)
            .then(|| Request { scene: self.scene.clone(), options: self.options })
    }

    pub fn set_view(&mut self, view: View) {
        (self.scene.view, self.needs_picture) = (view, true);
    }

    pub fn restore_view(&mut self) {
        self.set_view(self.saved.view.clone());
    }

    /// Applies edits, unless they would make the scene wrong.
    fn edit(&mut self, edits: &[Edit]) {
        match self.scene.edited(edits) {
            Ok(scene) => {
                let view: View = std::mem::replace(&mut self.scene, scene).view;
                self.set_view(view);
                self.message.clear();
            }
            Err(error) => self.message = error.cause().into(),
        }
    }

    pub fn handle_at(&self, cursor: DVec2) -> Option<Handle> {
        let camera: Camera = self.camera().filter(Camera::is_upright)?;
        let found = camera.precision().apply(|| {
            Some(handles(&self.scene, &camera.world_from_view(self.options.size[1]).inverse()?))
        })?;
        let distance = |handle: &Handle| handle.position.distance(cursor);
        let near =
            found.into_iter().filter(|handle| distance(handle) <= GRAB_REACH * self.options.scale);
        near.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    pub fn press(&mut self, cursor: DVec2) {
        self.grabbed =
            self.handle_at(cursor).map(|handle| (handle.clone(), handle.position - cursor));
        // A fitted view would move with the handle.
        if self.grabbed.is_some() {
            self.pan(DVec2::ZERO);
        }
    }

    pub fn release(&mut self) {
        self.grabbed = None;
    }

    /// Moves the grabbed handle, or else the picture.
    pub fn drag(&mut self, from: DVec2, to: DVec2) {
        let (Some((handle, offset)), Some(camera)) = (&self.grabbed, self.camera()) else {
            return self.pan(to - from);
        };
        let group: &Group = &self.scene.groups[handle.group];
        let edit: Option<Edit> = camera.precision().apply(|| {
            let tip: Xy<Big> = self.world_at(&camera, to + *offset);
            let mut value: Massic<Big> = handle
                .tail
                .as_ref()
                .map_or(Massic::point(tip.clone()), |tail| Massic::vector(tail.to(&tip)));
            let mut pixel_bits: f64 = camera.log_extent - f64::from(self.options.size[1]).log2();
            if let Some(transform) = &group.transform {
                (value, pixel_bits) =
                    (transform.inverse()?.apply(&value), pixel_bits - transform.log_stretch());
            }
            Some(group_edit(
                group,
                &group.given[handle.given].keys,
                pair_value(&value.xy(), pixel_bits),
            ))
        });
        self.edit(edit.as_slice());
    }

    pub fn depth(&self) -> Option<u32> {
        (!self.scene.groups.is_empty())
            .then(|| depth_of(&self.scene, 0, &self.options).min(MAX_DEPTH))
    }

    pub fn change_depth(&mut self, by: i32) {
        let edit = |(position, group): (usize, &std::sync::Arc<Group>)| -> Edit {
            let depth: u32 = depth_of(&self.scene, position, &self.options)
                .saturating_add_signed(by)
                .min(MAX_DEPTH);
            group_edit(group, &[Key::Name("depth")], i64::from(depth).into())
        };
        self.edit(&self.scene.groups.iter().enumerate().map(edit).collect::<Vec<Edit>>());
    }

    pub fn toggle_theme(&mut self) {
        let theme: &str = if self.scene.canvas.theme == Theme::Light { "dark" } else { "light" };
        self.edit(&[
            set(&["canvas", "theme"], Some(theme.into())),
            set(&["canvas", "background"], None),
        ]);
    }

    pub fn toggle_grid(&mut self) {
        self.edit(&[set(&["canvas", "grid"], Some((!self.scene.canvas.grid).into()))]);
    }

    /// Writes the scene with its view, to a new file if it is built in.
    pub fn save(&mut self) {
        let edits: Vec<Edit> = if self.scene.view == self.saved.view {
            Vec::new()
        } else {
            view_edits(&self.scene.view)
        };
        let path: PathBuf =
            self.path.clone().unwrap_or_else(|| unused_name(self.scene.file(), "toml"));
        let written =
            self.scene.edited(&edits).map_err(|error| error.cause().to_string()).and_then(
                |scene| {
                    write_file(&path, scene.text().as_bytes())
                        .map(|()| scene)
                        .map_err(|error| error.to_string())
                },
            );
        match written {
            Ok(scene) => {
                self.message = format!("saved {}", path.display());
                (self.saved, self.scene, self.path) = (scene.clone(), scene, Some(path));
            }
            Err(cause) => self.message = format!("cannot save {}: {cause}", path.display()),
        }
    }

    pub fn title(&self) -> String {
        let name = self
            .path
            .as_deref()
            .and_then(Path::file_name)
            .map_or(self.scene.file().into(), |name| name.to_string_lossy());
        let parts: [String; 5] = [
            format!("{name}{}", if self.scene.text() == self.saved.text() { "" } else { "*" }),
            self.depth().map(|depth| format!("depth {depth}")).unwrap_or_default(),
            if self.holds_curve { "holding the curve".into() } else { String::new() },
            self.message.clone(),
            "massic".into(),
        ];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<String>>().join(" - ")
    }
}

fn set(names: &[&'static str], value: Option<toml_edit::Value>) -> Edit {
    Edit { keys: names.iter().copied().map(Key::Name).collect(), value }
}

fn group_edit(group: &Group, keys: &[Key], value: toml_edit::Value) -> Edit {
    Edit {
        keys: [&[Key::Name(group.section.key()), Key::Index(group.index)], keys].concat(),
        value: Some(value),
    }
}

fn view_edits(view: &View) -> Vec<Edit> {
    match view {
        View::Follow(follow) => vec![set(
            &["view", "follow", "depth"],
            Some(((follow.depth * 1e6).round() / 1e6).into()),
        )],
        View::Fixed { center, height } => {
            let resolution: f64 = height.as_ref().map_or(-64.0, Big::log_size) + SAVED_VIEW_BITS;
            vec![
                set(&["view", "follow"], None),
                set(
                    &["view", "center"],
                    center.as_ref().map(|center| pair_value(center, resolution)),
                ),
                set(
                    &["view", "height"],
                    height.as_ref().map(|height| number_value(height, resolution)),
                ),
            ]
        }
    }
}
