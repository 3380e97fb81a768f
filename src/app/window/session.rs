//! The scene being worked on, the view of it, and what is selected. Nothing here knows of a window.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::document::Document;
use super::dragging::Grab;
use super::keying::{Live, changed_targets};
use super::recovery::Orphan;
use super::space::orbit_values;
use super::tools::Placing;
use super::worker::{Request, Shown};
use crate::geometry::{Arithmetic, Big};
use crate::io::import::is_foreign;
use crate::scene::edit::{Edit, number_value, pair_value};
use crate::scene::group::{Group, Key, Quality};
use crate::scene::track::{Track, overlap};
use crate::scene::view::View;
use crate::{Options, Scene, SceneError};

/// log₂ of the fraction of the picture's height that a saved view is right to.
const SAVED_VIEW_BITS: f64 = -30.0;

/// The last thing that the user should be told.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Message {
    pub text: String,
    pub is_error: bool,
}

#[derive(Debug)]
pub(super) struct Session {
    pub document: Document,
    /// The document only learns it on saving.
    pub view: View,
    pub options: Options,
    pub shown: Option<Shown>,
    /// A group's position in the scene.
    pub selected: Option<usize>,
    /// Whether zooming keeps the nearest curve in place.
    pub holds_curve: bool,
    pub snaps: bool,
    pub message: Message,
    pub grab: Option<Grab>,
    pub placing: Option<Placing>,
    /// The depth that a dive is heading for.
    pub dive_target: Option<f64>,
    /// The scene with something that is only shown for now, such as the curve being placed.
    pub preview: Option<Scene>,
    /// The scene as it was at the last scrub, once it has been edited since.
    pub posed: Option<Scene>,
    pub live: Option<Live>,
    /// Whether the next edit belongs to the same step of undo as the last.
    is_mid_gesture: bool,
    last_request: Option<Request>,
}

pub(super) fn keys(names: &[&'static str]) -> Vec<Key> {
    names.iter().copied().map(Key::Name).collect()
}

impl Session {
    pub fn new(scene: Scene, path: Option<PathBuf>) -> Self {
        Self {
            view: scene.view.clone(),
            selected: (!scene.groups.is_empty()).then_some(0),
            message: Message { text: scene.warnings().join("; "), is_error: false },
            document: Document::new(scene, path),
            options: Options::new(1, 1),
            shown: None,
            holds_curve: false,
            snaps: true,
            grab: None,
            placing: None,
            dive_target: None,
            preview: None,
            posed: None,
            live: None,
            is_mid_gesture: false,
            last_request: None,
        }
    }

    /// Starts afresh on another scene, with the same settings.
    pub fn load(&mut self, scene: Scene, path: Option<PathBuf>) {
        *self = Self {
            options: self.options,
            holds_curve: self.holds_curve,
            snaps: self.snaps,
            ..Self::new(scene, path)
        };
    }

    pub fn open(&mut self, path: &Path) {
        match Scene::import(path) {
            // Saving must never put a scene over another program's file.
            Ok(scene) => self.load(scene, (!is_foreign(path)).then(|| path.into())),
            Err(error) => self.complain(error.to_string().lines().next().unwrap_or("")),
        }
    }

    /// Opens a crashed window's scene with its unsaved edits, and tells whether that worked.
    pub fn recover(&mut self, orphan: &Orphan) -> bool {
        let original = orphan
            .path
            .as_ref()
            .and_then(|path| Scene::open(path).ok())
            .map_or_else(|| Scene::parse("recovered", ""), Ok);
        let recovered = original.and_then(|original| Ok((original, Scene::open(&orphan.copy)?)));
        match recovered {
            Ok((original, copy)) => {
                self.load(original, orphan.path.clone());
                self.view = copy.view.clone();
                self.document.push(copy);
                self.selected = (!self.scene().groups.is_empty()).then_some(0);
            }
            Err(ref error) => self.complain(error),
        }
        !self.message.is_error
    }

    pub fn scene(&self) -> &Scene {
        &self.document.scene
    }

    /// The scene as it is being looked at.
    pub fn viewed(&self, scene: &Scene) -> Scene {
        let mut viewed = scene.clone();
        // A followed curve may stand elsewhere in a preview.
        if !matches!(self.view, View::Follow(_)) || scene.groups.len() == self.scene().groups.len()
        {
            viewed.view = self.view.clone();
        }
        viewed
    }

    pub fn selection(&self) -> Option<Arc<Group>> {
        self.scene().groups.get(self.selected?).cloned()
    }

    pub fn tell(&mut self, text: impl ToString) {
        self.message = Message { text: text.to_string(), is_error: false };
    }

    pub fn complain(&mut self, text: impl ToString) {
        self.message = Message { text: text.to_string(), is_error: true };
    }

    /// What to draw, unless that is what was asked for last.
    pub fn request(&mut self, on_gpu: bool) -> Option<Request> {
        let scene = self.viewed(self.preview.as_ref().unwrap_or(self.scene()));
        let request = Request { scene, options: self.options, on_gpu };
        self.last_request.take_if(|last| !last.is_like(&request));
        self.last_request.is_none().then(|| self.last_request.insert(request).clone())
    }

    pub fn forget_picture(&mut self) {
        self.last_request = None;
    }

    /// Applies edits, unless they would make the scene wrong, and tells whether it did. Edits
    /// until [`Self::end_gesture`] are one step of undo.
    pub fn edit(&mut self, edits: &[Edit]) -> bool {
        self.edit_to(edits, Quality::Exact)
    }

    pub fn edit_to(&mut self, edits: &[Edit], finish: Quality) -> bool {
        // A followed view names its curve, so it must go through the edit with it.
        let is_following = matches!(self.view, View::Follow(_));
        let view_edits = if is_following { self.view_edits() } else { Vec::new() };
        let held = |scene: Scene| -> Result<Scene, SceneError> {
            // What was edited stays as edited, whatever its track says, until the next scrub.
            let mut moment = scene.moment.clone();
            let changed = if scene.own_animation().is_some() {
                changed_targets(self.scene(), &scene)
            } else {
                Vec::new()
            };
            let follow_depth = is_following.then(|| "view.follow.depth".to_string());
            moment.held.extend(
                changed
                    .into_iter()
                    .chain(follow_depth)
                    .filter(|target| !scene.moment.held.contains(target)),
            );
            if moment == scene.moment || scene.own_animation().is_none() {
                Ok(scene)
            } else {
                scene.at_moment(moment)
            }
        };
        let scene =
            match self.scene().edited(&[&view_edits[..], edits].concat(), finish).and_then(held) {
                Ok(scene) => scene,
                Err(error) => {
                    self.complain(error.cause());
                    return false;
                }
            };
        if is_following || scene.is_in_space() != self.scene().is_in_space() {
            self.view = scene.view.clone();
        } else if self.shown.is_some() {
            // A fitted view would move with every change.
            self.fix_view();
        }
        self.posed.get_or_insert_with(|| self.document.scene.clone());
        self.tell(scene.warnings().join("; "));
        if scene.text() == self.scene().text() || std::mem::replace(&mut self.is_mid_gesture, true)
        {
            self.document.scene = scene;
        } else {
            self.document.push(scene);
        }
        self.preview = None;
        true
    }

    pub fn end_gesture(&mut self) {
        self.is_mid_gesture = false;
        if self.scene().groups.iter().any(|group| group.finish == Quality::Draft)
            && let Ok(exact) = self.scene().edited(&[], Quality::Exact)
        {
            self.document.scene = exact;
        }
    }

    /// Undoes, redoes or reloads, and brings the view and the selection into line.
    pub fn change_document(&mut self, change: impl FnOnce(&mut Document)) {
        let (before, saved_view) = (self.scene().clone(), self.document.saved().view.clone());
        change(&mut self.document);
        if before.text() == self.scene().text() {
            return;
        }
        if matches!(self.view, View::Follow(_))
            || self.document.saved().view != saved_view
            || before.is_in_space() != self.scene().is_in_space()
        {
            self.view = self.scene().view.clone();
        }
        self.posed = None;
        self.selected = self.selected.filter(|&position| position < self.scene().groups.len());
        (self.grab, self.preview, self.dive_target, self.is_mid_gesture) =
            (None, None, None, false);
    }

    /// Tells whether the file has changed.
    pub fn check_disk(&mut self) -> bool {
        let mut has_changed = false;
        self.change_document(|document| has_changed = document.check_disk());
        has_changed
    }

    /// Writes the scene with its view, and tells whether that worked.
    pub fn save(&mut self, path: &Path) -> bool {
        let outcome = match is_foreign(path) {
            true => Err("a scene's name ends in .toml; Export writes other formats".into()),
            false => self.film().map_err(|error| error.cause().into()),
        };
        match outcome
            .and_then(|scene| self.document.save(scene, path).map_err(|error| error.to_string()))
        {
            Ok(()) => self.tell(format_args!("Saved {}", path.display())),
            Err(cause) => self.complain(format_args!("Cannot save {}: {cause}", path.display())),
        }
        !self.message.is_error
    }

    /// The scene with the present view, unless its animation moves the view.
    pub fn film(&self) -> Result<Scene, SceneError> {
        let moves_view =
            self.scene().own_animation().is_some_and(|animation| animation.moves_view());
        self.scene()
            .edited(&if moves_view { Vec::new() } else { self.view_edits() }, Quality::Exact)
    }

    /// The edits that write the view into the text. An unchanged view keeps its expressions.
    pub fn view_edits(&self) -> Vec<Edit> {
        let change = |path: &[&'static str], value: Option<toml_edit::Value>| match value {
            Some(value) => Edit::Set(keys(path), value),
            None => Edit::Remove(keys(path)),
        };
        let (center, height, follow) = match &self.view {
            view if *view == self.scene().view => return Vec::new(),
            View::Orbit(orbit) => {
                return orbit_values(orbit)
                    .map(|(key, value)| change(&["view", key], value))
                    .into();
            }
            View::Fixed { center, height, .. } => {
                let bits = height.as_ref().map_or(-64.0, Big::log_size) + SAVED_VIEW_BITS;
                (
                    center.as_ref().map(|center| pair_value(center, bits)),
                    height.as_ref().map(|height| number_value(height, bits)),
                    None,
                )
            }
            View::Follow(follow) => {
                let entries = [
                    (
                        "curve",
                        self.scene().groups[follow.member.0].members[follow.member.1]
                            .name
                            .as_str()
                            .into(),
                    ),
                    ("address", follow.address.to_string().into()),
                    ("depth", number_value(&Big::of(follow.depth), -19.0)),
                    ("frame", if follow.is_affine { "affine" } else { "similar" }.into()),
                ];
                (None, None, Some(entries.into_iter().collect()))
            }
        };
        // Tracks of the other kind of view would contradict this one.
        let mut edits = self.without_tracks(|track| {
            overlap("view", &track.target)
                && overlap("view.follow", &track.target) != follow.is_some()
        });
        edits.extend([
            change(&["view", "center"], center),
            change(&["view", "height"], height),
            change(&["view", "width"], None),
            change(&["view", "follow"], follow),
        ]);
        edits
    }

    /// The edits that remove some tracks.
    pub fn without_tracks(&self, is_removed: impl Fn(&Track) -> bool) -> Vec<Edit> {
        let removed = self
            .scene()
            .own_tracks()
            .iter()
            .enumerate()
            .rev()
            .filter(|(_, track)| is_removed(track));
        removed
            .map(|(index, _)| {
                Edit::Remove([keys(&["animation", "track"]), vec![Key::Index(index)]].concat())
            })
            .collect()
    }

    pub fn title(&self) -> String {
        format!(
            "{}{} - massic",
            self.document.name(),
            if self.document.is_unsaved() { "*" } else { "" }
        )
    }
}
