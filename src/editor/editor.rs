//! The editor: it owns the parts, and keeps them in step when the document changes.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DVec2;

use super::commands;
use super::file::SceneFile;
use super::handles::Handles;
use super::history::History;
use super::keyframes::{LiveRecording, NewKey};
use super::pointer::Pointer;
use super::tools::{Placing, Tool, member_through};
use super::tree::{AddressTree, Destination};
use super::viewport::Viewport;
use crate::eval::Scene;
use crate::eval::group::{Group, Quality};
use crate::eval::view::View;
use crate::io::format::is_foreign;
use crate::model::error::{Checked, SceneError};
use crate::model::style::{Show, Style};
use crate::model::view::CanvasDef;
use crate::model::{Definition, Document, ObjectId, Target, Value};
use crate::subdivision::MAX_DEPTH;

/// In views deeper than this many bits, a dragged pencil is evaluated exactly.
const DRAFT_BITS: f64 = 12.0;
/// The levels below a followed node that stay drawn when the camera leaves it.
const LEVELS_KEPT: u32 = 8;
/// The status line has no room for more warnings than this.
const WARNINGS_TOLD: usize = 8;

/// The last thing that the user should be told.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Status {
    pub text: String,
    pub is_error: bool,
}

impl Status {
    fn of(scene: &Scene) -> Self {
        let warnings = scene.warnings();
        Self { text: warnings[..warnings.len().min(WARNINGS_TOLD)].join("; "), is_error: false }
    }

    pub fn tell(&mut self, text: impl Display) {
        *self = Self { text: text.to_string(), is_error: false };
    }

    pub fn complain(&mut self, text: impl Display) {
        *self = Self { text: text.to_string(), is_error: true };
    }
}

#[derive(Debug)]
pub(crate) struct Editor {
    pub history: History,
    pub file: SceneFile,
    pub viewport: Viewport,
    pub pointer: Pointer,
    pub status: Status,
    /// A curve or a pencil.
    pub selected: Option<ObjectId>,
    pub snaps: bool,
    /// The scene with one more object that is only shown for now, such as the curve being placed.
    pub preview: Option<(Scene, ObjectId)>,
    pub live: Option<LiveRecording>,
    /// The scene as the last scrub left it, once it has been edited since. A new key is the difference.
    before_edits: Option<Scene>,
    /// Whether the gesture has made an edit that is not yet exact.
    has_draft: bool,
}

/// The scene and its file.
impl Editor {
    pub fn new(scene: Scene, path: Option<PathBuf>) -> Self {
        let selected = scene.group_ids().next();
        Self {
            viewport: Viewport::new(scene.view.clone()),
            status: Status::of(&scene),
            file: SceneFile::new(scene.clone(), path),
            history: History::new(scene),
            pointer: Pointer::Free,
            selected,
            snaps: true,
            preview: None,
            live: None,
            before_edits: None,
            has_draft: false,
        }
    }

    /// Starts afresh on another scene, with the same settings.
    pub fn load(&mut self, scene: Scene, path: Option<PathBuf>) {
        let old = std::mem::replace(self, Self::new(scene, path));
        (self.viewport.options, self.viewport.holds_curve) =
            (old.viewport.options, old.viewport.holds_curve);
        self.snaps = old.snaps;
    }

    /// Like [`Self::load`], with `edited` as unsaved work on `saved`.
    pub fn load_edited(&mut self, saved: Scene, path: Option<PathBuf>, edited: Scene) {
        self.load(saved, path);
        self.viewport.jump_to(edited.view.clone());
        self.selected = edited.group_ids().next();
        self.history.push(edited);
    }

    pub fn open(&mut self, path: &Path) {
        match Scene::import(path) {
            // Saving must never put a scene over another program's file.
            Ok(scene) => self.load(scene, (!is_foreign(path)).then(|| path.into())),
            Err(error) => self.status.complain(error.to_string().lines().next().unwrap_or("")),
        }
    }

    pub fn scene(&self) -> &Scene {
        self.history.scene()
    }

    /// A scene as it is being looked at.
    pub fn viewed(&self, scene: &Scene) -> Scene {
        let mut viewed = scene.clone();
        viewed.view = self.viewport.view.clone();
        viewed
    }

    /// What the picture should be of.
    pub fn displayed(&self) -> Scene {
        self.viewed(self.preview.as_ref().map_or(self.scene(), |(scene, _)| scene))
    }

    /// The scene with the present view in its document, unless its animation moves the view.
    pub fn film(&self) -> Result<Scene, SceneError> {
        let scene = self.scene();
        let keep_view = |document: &mut Document| {
            if !scene.own_animation().is_some_and(|animation| animation.moves_view()) {
                commands::set_view(document, scene, &self.viewport.view);
            }
            Ok(())
        };
        Ok(scene.edited(Quality::Exact, keep_view)?.0)
    }

    pub fn is_unsaved(&self) -> bool {
        !self.scene().is_revision_of(self.file.saved())
    }

    pub fn title(&self) -> String {
        format!("{}{} - massic", self.file.name(), if self.is_unsaved() { "*" } else { "" })
    }

    /// Writes the scene with its view, and tells whether that worked.
    pub fn save(&mut self, path: &Path) -> bool {
        match self.try_save(path) {
            Ok(()) => self.status.tell(format_args!("Saved {}", path.display())),
            Err(cause) => {
                self.status.complain(format_args!("Cannot save {}: {cause}", path.display()))
            }
        }
        !self.status.is_error
    }

    fn try_save(&mut self, path: &Path) -> Result<(), String> {
        if is_foreign(path) {
            return Err("a scene's name ends in .toml; Export writes other formats".into());
        }
        let scene = self.film().map_err(|error| error.cause().to_string())?;
        self.file.save(&scene, path).map_err(|error| error.to_string())?;
        self.history.amend(scene);
        Ok(())
    }

    /// Tells whether the file has changed. Its scene is loaded unless there are unsaved edits.
    pub fn check_disk(&mut self) -> bool {
        let has_changed = self.file.check();
        if !self.is_unsaved() {
            self.settle_conflict(true);
        }
        has_changed
    }

    /// Takes the changed file's scene, which can be undone, or keeps the editor's.
    pub fn settle_conflict(&mut self, takes_file: bool) {
        let saved_view = self.file.saved().view.clone();
        let Some(scene) = self.file.accept_change().filter(|_| takes_file) else { return };
        // Another file's ids need not mean the same curves.
        if scene.view != saved_view || self.viewport.follow().is_some() {
            self.viewport.jump_to(scene.view.clone());
        }
        self.travel(|history| history.push(scene));
    }
}

/// Edits and undo.
impl Editor {
    /// Applies an edit, or says why the scene refuses it. The edit is also given the scene before it.
    /// All edits until [`Self::end_gesture`] are one step of undo.
    pub fn edit<R>(&mut self, edit: impl FnOnce(&mut Document, &Scene) -> Checked<R>) -> Option<R> {
        self.edit_to(Quality::Exact, edit)
    }

    fn edit_to<R>(
        &mut self,
        quality: Quality,
        edit: impl FnOnce(&mut Document, &Scene) -> Checked<R>,
    ) -> Option<R> {
        let before = self.history.scene();
        let (scene, outcome) = match before.edited(quality, |document| edit(document, before)) {
            Ok(done) => done,
            Err(error) => {
                self.status.complain(error.cause());
                return None;
            }
        };
        self.before_edits.get_or_insert_with(|| before.clone());
        (self.status, self.preview, self.has_draft) =
            (Status::of(&scene), None, quality == Quality::Draft);
        // A fitted view would move with every change.
        self.viewport.fix();
        self.history.record(scene);
        self.drop_what_is_gone();
        Some(outcome)
    }

    pub fn set(&mut self, target: &Target, value: impl Into<Value>) -> bool {
        self.edit(|document, _| document.set(target, &value.into())).is_some()
    }

    /// Sets a number to an expression as it was typed.
    pub fn type_in(&mut self, target: &Target, text: &str) -> bool {
        self.edit(|document, scene| {
            document.set(target, &scene.expression_for(target, text)?.into())
        })
        .is_some()
    }

    pub fn restyle(&mut self, id: ObjectId, change: impl FnOnce(&mut Style)) {
        self.edit(|document, _| commands::restyle(document, id, change));
    }

    pub fn update(&mut self, id: ObjectId, change: impl FnOnce(&mut Definition)) {
        self.edit(|document, _| document.update(id, |object| change(&mut object.definition)));
    }

    pub fn change_canvas(&mut self, change: impl FnOnce(&mut CanvasDef)) {
        self.edit(|document, _| {
            change(&mut document.canvas);
            Ok(())
        });
    }

    /// Expressions that use the name follow.
    pub fn rename(&mut self, id: ObjectId, name: &str) {
        self.edit(|document, scene| document.rename(id, name, scene.with_dependents(id)));
    }

    pub fn add(&mut self, definition: impl Into<Definition>) -> Option<ObjectId> {
        self.edit(|document, scene| Ok(commands::add(document, scene, definition.into())))
    }

    pub fn remove(&mut self, id: ObjectId) {
        self.edit(|document, scene| commands::remove(document, scene, id));
    }

    /// Changes the depth of the selection or, with none, of everything.
    pub fn change_depth(&mut self, by: i32) {
        let (view, selected) = (self.viewport.view.clone(), self.selected);
        self.edit(|document, scene| commands::change_depth(document, scene, &view, selected, by));
    }

    pub fn end_gesture(&mut self) {
        // A drag can lead to a scene that is wrong at one of its keys, which is only checked now.
        if std::mem::take(&mut self.has_draft) && self.edit(|_, _| Ok(())).is_none() {
            self.undo();
        }
        self.history.end_gesture();
    }

    pub fn undo(&mut self) {
        self.travel(History::undo);
    }

    pub fn redo(&mut self) {
        self.travel(History::redo);
    }

    fn travel(&mut self, step: impl FnOnce(&mut History)) {
        step(&mut self.history);
        self.history.end_gesture();
        self.pointer.release();
        (self.preview, self.before_edits, self.has_draft) = (None, None, false);
        self.drop_what_is_gone();
    }

    /// Lets go of a selection or a view that the scene no longer allows.
    fn drop_what_is_gone(&mut self) {
        let scene = self.history.scene();
        self.selected.take_if(|id| !scene.document().contains(*id));
        let is_possible = match &self.viewport.view {
            View::Orbit(_) => scene.is_in_space(),
            _ if scene.is_in_space() => false,
            View::Follow(follow) => {
                let (id, member) = follow.member;
                scene.group(id).is_ok_and(|group| {
                    group.members.get(member).is_some_and(|own| own.shape.arc().is_some())
                })
            }
            View::Fixed { .. } => true,
        };
        if !is_possible {
            self.viewport.jump_to(scene.view.clone());
        }
    }
}

/// The selection and the pointer.
impl Editor {
    pub fn selection(&self) -> Option<Arc<Group>> {
        self.scene().group(self.selected?).ok()
    }

    pub fn depth(&self, id: ObjectId) -> u32 {
        commands::depth_in(&self.viewport.view, self.scene(), id)
    }

    pub fn handles(&self) -> Handles<'_> {
        Handles { scene: self.scene(), viewport: &self.viewport, selected: self.selected }
    }

    /// Starts a drag of the first button.
    pub fn press(&mut self, cursor: DVec2) {
        if self.pointer.placing().is_some() {
            return;
        }
        self.pointer = Pointer::pressed(self.handles(), cursor);
        if let Pointer::Dragging(handle, _) = &self.pointer {
            self.selected = Some(handle.group);
            // A camera that fits or follows the curve would move with the handle.
            self.pan(DVec2::ZERO);
        }
    }

    /// Moves what was grabbed, or else the picture.
    pub fn drag(&mut self, from: DVec2, to: DVec2, snaps: bool) {
        let change = match &self.pointer {
            Pointer::Free | Pointer::Placing(_) => return self.pan(to - from),
            Pointer::Orbiting => return self.viewport.orbit(to - from),
            Pointer::Dragging(handle, offset) => self.handles().dragged(handle, to + offset, snaps),
            Pointer::DraggingNet(handle) => handle.dragged(&self.viewport, to),
        };
        let Some((target, value)) = change else { return };
        let is_shallow = self
            .viewport
            .camera()
            .is_some_and(|camera| camera.log_reach() - camera.log_extent < DRAFT_BITS);
        self.edit_to(if is_shallow { Quality::Draft } else { Quality::Exact }, |document, _| {
            document.set(&target, &value)
        });
    }

    fn pan(&mut self, by: DVec2) {
        self.leave_follow();
        self.viewport.pan(by);
    }

    fn leave_follow(&mut self) {
        // Only a followed curve's depth is endless by default.
        if let Some(follow) = self.viewport.leave_follow()
            && self.scene().style(follow.member.0).is_some_and(|style| style.depth.is_none())
        {
            let depth = (follow.depth as u32 + LEVELS_KEPT).min(MAX_DEPTH);
            self.set(&Target::named(follow.member.0, &["depth"]), f64::from(depth));
        }
    }

    pub fn start_tool(&mut self, tool: &'static Tool) {
        self.leave_follow();
        self.pointer = Pointer::Placing(Placing { tool, spots: Vec::new() });
    }

    pub fn cancel_tool(&mut self) {
        (self.pointer, self.preview) = (Pointer::Free, None);
    }

    /// Places the tool's next point and adds its curve once there are enough or, with no tool,
    /// selects what is under the cursor.
    pub fn click(&mut self, cursor: DVec2, snaps: bool) {
        let Some(placing) = self.pointer.placing() else {
            self.selected = self.handles().group_at(cursor).or(self.selected);
            return;
        };
        let Some((placing, is_last)) = placing.clicked(self.handles(), cursor, snaps) else {
            return;
        };
        match placing.definition(self.handles()).filter(|_| is_last) {
            None => self.pointer = Pointer::Placing(placing),
            // If the scene refuses it, the click is taken back and the status says why.
            Some(definition) => {
                if let Some(id) = self.add(definition) {
                    self.selected = Some(id);
                    self.cancel_tool();
                }
            }
        }
    }

    /// Previews the tool's curve with the cursor as its last point or, with no tool, the selected
    /// pencil's member through the cursor.
    pub fn hover(&mut self, cursor: Option<DVec2>, snaps: bool) {
        let (handles, scene) = (self.handles(), self.scene());
        let definition = cursor.and_then(|cursor| match self.pointer.placing().cloned() {
            Some(mut placing) => {
                placing.spots.push(handles.spot(cursor, snaps, None)?);
                placing.definition(handles)
            }
            None => member_through(&*self.selection()?, handles, cursor),
        });
        let with = |definition| {
            scene
                .edited(Quality::Exact, |document| Ok(commands::add(document, scene, definition)))
                .ok()
        };
        self.preview = definition.and_then(with);
        // A view that was fitted to the preview would move the place under the cursor, and so on for ever.
        if self.preview.is_some() {
            self.viewport.fix();
        }
    }

    /// The selection's, if it has one.
    pub fn tree(&self) -> Option<AddressTree<'_>> {
        let group = self
            .selection()
            .filter(|group| !group.style.is_hidden && !self.scene().is_in_space())?;
        group.members.first()?.shape.arc()?;
        Some(AddressTree { depth: self.depth(group.id), group, viewport: &self.viewport })
    }

    pub fn dive(&mut self, destination: Destination<'_>) {
        let Some(tree) = self.tree() else {
            return self.status.complain("Select a curve to dive into");
        };
        let (address, depth) = match tree.route_to(destination) {
            Ok((_, depth)) if depth > MAX_DEPTH as usize => {
                return self.status.complain("The limit is depth 10,000");
            }
            Ok(route) => route,
            Err(error) => return self.status.complain(error),
        };
        let group = tree.group;
        self.viewport.start_dive(group.id, address, depth);
        // There must be triangles to see down there.
        if group.style.depth.is_some_and(|own| own as usize <= depth)
            || !group.style.show.has(Show::Triangles)
        {
            let show = group.style.show.with(&[Show::Triangles]).without(&[
                Show::Vertices,
                Show::Tangents,
                Show::Dots,
            ]);
            self.restyle(group.id, |style| (style.depth, style.show) = (None, Some(show)));
        }
    }
}

/// Time.
impl Editor {
    pub fn time(&self) -> f64 {
        self.scene().moment().time
    }

    /// Shows the scene at a time. The view follows if it is animated.
    pub fn scrub(&mut self, time: f64) {
        let scene = match self.scene().clone().scrubbed(time) {
            Ok(scene) => scene,
            Err(error) => return self.status.complain(error.cause()),
        };
        if scene.own_animation().is_some_and(|animation| animation.moves_view()) {
            self.viewport.jump_to(scene.view.clone());
        }
        (self.before_edits, self.preview) = (None, None);
        self.history.amend(scene);
    }

    /// Gives the scene an animation to set keys in, if it has none.
    pub fn set_duration(&mut self, seconds: f64) -> bool {
        let set = |document: &mut Document, _: &Scene| {
            commands::set_duration(document, seconds);
            Ok(())
        };
        self.edit(set).is_some()
    }

    /// Sets a key at the present time on everything that was changed since the last scrub.
    pub fn set_key(&mut self) {
        self.viewport.fix();
        let (time, view) = (self.time(), self.viewport.view.clone());
        let key = NewKey::between(
            self.before_edits.as_ref().unwrap_or(self.scene()),
            self.scene(),
            &view,
        );
        let add = |document: &mut Document, scene: &Scene| {
            if key.has_view {
                commands::set_view(document, scene, &view);
            }
            key.add_to(document.animation_mut());
            Ok(key.targets().map(|target| document.target_name(target)).collect::<Vec<_>>())
        };
        if let Some(names) = self.edit(add) {
            self.scrub(time);
            self.status.tell(format_args!("Set a key at {time:.2} s on {}", names.join(", ")));
        }
    }

    pub fn start_live(&mut self) {
        self.viewport.fix();
        self.live = Some(LiveRecording::new(self.scene(), &self.viewport.view));
    }

    /// Notes the present state in a live recording, `seconds` after its start.
    pub fn sample(&mut self, seconds: f64) {
        if let Some(live) = &mut self.live {
            live.sample(seconds, self.history.scene(), &self.viewport.view);
        }
    }

    /// Ends a live recording, which becomes the scene's animation.
    pub fn finish_live(&mut self) {
        let (Some(live), view) = (self.live.take(), self.viewport.view.clone()) else { return };
        let replace = |document: &mut Document, scene: &Scene| {
            commands::set_view(document, scene, &view);
            live.finish(document, scene, &view);
            Ok(())
        };
        if self.edit(replace).is_some() {
            self.scrub(0.0);
            self.status.tell(
                "The exploration is now the scene's animation. Save it, or export the video.",
            );
        }
    }
}
