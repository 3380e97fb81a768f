//! Time in the window: scrubbing, setting keys, and turning an exploration into an animation.

use std::collections::BTreeMap;

use toml_edit::{Array, DocumentMut, InlineTable, Table, Value};

use super::editing::entry_keys;
use super::session::{Session, keys};
use super::space::{control_keys, orbit_values};
use crate::Scene;
use crate::geometry::patch::NET_PLACES;
use crate::geometry::{Arithmetic, Big};
use crate::scene::edit::{Edit, expression_value, number_value, pair_value};
use crate::scene::group::Key;
use crate::scene::style::DEFAULT_DEPTH;
use crate::scene::time::Moment;
use crate::scene::tree;
use crate::scene::view::View;

/// A live recording takes at most this many keys a second, and counts a longer gap as a rest.
const LIVE_RATE: f64 = 15.0;
const LIVE_REST: f64 = 0.25;

/// Targets, and their values as TOML.
type Pose = BTreeMap<String, String>;

/// An exploration being recorded: when each target changed, and to what.
#[derive(Debug, Default)]
pub(super) struct Live {
    tracks: BTreeMap<String, Vec<(f64, String)>>,
    pub seconds: f64,
}

pub(super) fn as_toml(value: &tree::Value) -> Option<Value> {
    match value.list("") {
        Ok(items) => items.iter().map(as_toml).collect(),
        Err(_) => value.expression().map(expression_value),
    }
}

/// Every value of the groups and surfaces that the panels can change and a track can animate. `written` takes
/// them from the file, and otherwise they are those of the scene's moment.
fn pose(scene: &Scene, written: bool) -> Pose {
    let mut pose = Pose::new();
    // A path starts with the list and the place in it, which the target has the name for.
    let mut note = |name: &str, path: Vec<Key>, default: Option<String>| {
        let words = path[2..].iter().map(|key| match key {
            Key::Name(name) => name.to_string(),
            Key::Index(index) => index.to_string(),
        });
        let target = words.fold(name.into(), |target, word| format!("{target}.{word}"));
        let value = if written { scene.written_at(&path) } else { scene.value_at(&path) };
        // A bare pair may have become a table round one, or the reverse.
        let text =
            value.map(tree::Value::coordinates).and_then(as_toml).map(|value| value.to_string());
        pose.extend(text.or(default).map(|text| (target, text)));
    };
    for surface in &scene.surfaces {
        let mut add = |path: &[Key], default: Option<String>| {
            note(&surface.name, surface.path(path), default)
        };
        surface.parameters().iter().for_each(|name| add(&keys(&[surface.form, name]), None));
        for [row, column] in NET_PLACES.into_iter().filter(|_| surface.form == "net") {
            let entry = control_keys([row, column]);
            add(&entry, None);
            let has_mass = surface.patches[0].net[row][column].w != 0.0;
            has_mass.then(|| add(&[entry, keys(&["weight"])].concat(), Some("1".into())));
        }
        add(&keys(&["depth"]), Some(DEFAULT_DEPTH.to_string()));
        ["color", "box"].into_iter().for_each(|key| add(&keys(&[key]), None));
    }
    for group in &scene.groups {
        let mut add =
            |path: &[Key], default: Option<String>| note(&group.name, group.path(path), default);
        for given in &group.given {
            let entry = entry_keys(given);
            let has_mass = entry[0] == Key::Name("control") && !given.value.is_vector();
            add(entry, None);
            has_mass.then(|| add(&[entry, &[Key::Name("weight")]].concat(), Some("1".into())));
        }
        let defaults = [
            ("depth", Some(DEFAULT_DEPTH.to_string())),
            ("t", Some("0.5".into())),
            ("opacity", Some("1".into())),
        ];
        let others = ["step", "width", "color", "parameter", "curvature", "eccentricity"]
            .map(|key| (key, None));
        defaults
            .into_iter()
            .chain(others)
            .for_each(|(key, default)| add(&[Key::Name(key)], default));
    }
    pose
}

fn view_pose(view: &View) -> Pose {
    let values = match view {
        View::Follow(follow) => {
            vec![("view.follow.depth", number_value(&Big::of(follow.depth), -19.0))]
        }
        View::Fixed { center: Some(center), height: Some(height), .. } => {
            let bits = height.log_size() - 20.0;
            vec![
                ("view.center", pair_value(center, bits)),
                ("view.height", number_value(height, bits)),
            ]
        }
        View::Fixed { .. } => Vec::new(),
        View::Orbit(orbit) => {
            let given = orbit_values(orbit).into_iter();
            return given
                .filter_map(|(key, value)| Some((format!("view.{key}"), value?.to_string())))
                .collect();
        }
    };
    values.into_iter().map(|(target, value)| (target.into(), value.to_string())).collect()
}

fn key(time: f64, value: &str, ease: Option<&str>) -> Option<Value> {
    let entries =
        [("time", number_value(&Big::of(time), -9.9)), ("value", value.trim().parse().ok()?)];
    Some(
        entries
            .into_iter()
            .chain(ease.map(|ease| ("ease", ease.into())))
            .collect::<InlineTable>()
            .into(),
    )
}

/// One key a line.
fn key_list(keys: impl IntoIterator<Item = Value>) -> Array {
    let mut list = Array::new();
    keys.into_iter().for_each(|key| list.push_formatted(key.decorated("\n    ", "")));
    list.set_trailing("\n");
    list.set_trailing_comma(true);
    list
}

fn new_track(target: &str, list: Array) -> Edit {
    let entries: [(&str, Value); 2] = [("target", target.into()), ("keys", list.into())];
    Edit::Append(keys(&["animation", "track"]), entries.into_iter().collect::<Table>())
}

/// The targets whose written values differ between two scenes.
pub(super) fn changed_targets(before: &Scene, after: &Scene) -> Vec<String> {
    let before = pose(before, true);
    pose(after, true)
        .into_iter()
        .filter(|(target, value)| before.get(target) != Some(value))
        .map(|(target, _)| target)
        .collect()
}

impl Session {
    pub fn time(&self) -> f64 {
        self.scene().moment.time
    }

    /// Shows the scene at a time. The view follows if it is animated.
    pub fn scrub(&mut self, time: f64) {
        match self.scene().at_moment(Moment { time, held: Vec::new() }) {
            Ok(scene) => {
                if scene.own_animation().is_some_and(|animation| animation.moves_view()) {
                    self.view = scene.view.clone();
                }
                (self.posed, self.document.scene, self.preview) = (None, scene, None);
            }
            Err(error) => self.complain(error.cause()),
        }
    }

    /// Gives the scene an animation to set keys in, if it has none.
    pub fn set_duration(&mut self, seconds: f64) -> bool {
        self.edit(&[Edit::Set(
            keys(&["animation", "duration"]),
            number_value(&Big::of(seconds), -6.0),
        )])
    }

    /// Sets a key at the present time on everything that was changed since the last scrub.
    pub fn set_key(&mut self) {
        self.fix_view();
        let (before, time) =
            (self.posed.clone().unwrap_or_else(|| self.scene().clone()), self.time());
        let (mut old, mut new) = (pose(&before, false), pose(self.scene(), false));
        let is_view_changed = matches!(
            before.view,
            View::Follow(_) | View::Orbit(_) | View::Fixed { center: Some(_), height: Some(_), .. }
        ) && self.view != before.view;
        let mut edits = Vec::new();
        new.retain(|target, value| old.get(target) != Some(value));
        if is_view_changed || new.is_empty() {
            old.extend(view_pose(&before.view));
            new.extend(view_pose(&self.view));
            edits = self.view_edits();
        }
        let Ok(document) = self.scene().text().parse::<DocumentMut>() else { return };
        let tracks = self.scene().own_tracks();
        for (target, value) in &new {
            let Some(index) = tracks.iter().position(|track| {
                track.target == *target || track.target == format!("{target}.point")
            }) else {
                let first =
                    old.get(target).filter(|_| time > 0.0).and_then(|old| key(0.0, old, None));
                edits.push(new_track(
                    target,
                    key_list(first.into_iter().chain(key(time, value, Some("smooth")))),
                ));
                continue;
            };
            let written = document["animation"]["track"][index]["keys"]
                .as_array()
                .into_iter()
                .flatten()
                .cloned();
            let mut list: Vec<(f64, Value)> = tracks[index]
                .keys
                .iter()
                .map(|key| key.time)
                .zip(written)
                .filter(|(at, _)| (at - time).abs() > 2e-3)
                .collect();
            list.extend(key(time, value, Some("smooth")).map(|key| (time, key)));
            list.sort_by(|a, b| a.0.total_cmp(&b.0));
            let path = [keys(&["animation", "track"]), vec![Key::Index(index), Key::Name("keys")]]
                .concat();
            edits.push(Edit::Set(path, key_list(list.into_iter().map(|(_, key)| key)).into()));
        }
        if self.edit(&edits) {
            self.scrub(time);
            self.tell(format_args!(
                "Set a key at {time:.2} s on {}",
                new.into_keys().collect::<Vec<String>>().join(", ")
            ));
        }
    }

    /// Notes the present state in a live recording, `seconds` after its start.
    pub fn sample(&mut self, seconds: f64) {
        if self.live.as_ref().is_some_and(|live| live.tracks.is_empty()) {
            self.fix_view();
        }
        let Some(live) = &mut self.live else { return };
        live.seconds = seconds;
        for (target, value) in
            pose(&self.document.scene, false).into_iter().chain(view_pose(&self.view))
        {
            let samples = live.tracks.entry(target).or_default();
            match samples.last().cloned() {
                None => samples.push((0.0, value)),
                Some((at, last)) if last != value && seconds - at >= 1.0 / LIVE_RATE => {
                    // A value that rested must not have crept all that while.
                    samples.extend(
                        (seconds - at > LIVE_REST).then(|| (seconds - 1.0 / LIVE_RATE, last)),
                    );
                    samples.push((seconds, value));
                }
                Some(_) => {}
            }
        }
    }

    /// Ends a live recording, which becomes the scene's animation.
    pub fn finish_live(&mut self) {
        let Some(seconds) = self.live.as_ref().map(|live| live.seconds + 2.0 / LIVE_RATE) else {
            return;
        };
        self.sample(seconds);
        let Some(live) = self.live.take() else { return };
        let (groups, view) = (pose(self.scene(), false), view_pose(&self.view));
        let mut edits = self.view_edits();
        edits.push(Edit::Remove(keys(&["animation"])));
        edits.push(Edit::Set(
            keys(&["animation", "duration"]),
            number_value(&Big::of(seconds + LIVE_REST), -6.0),
        ));
        for (target, samples) in &live.tracks {
            if samples.len() > 1 && (groups.contains_key(target) || view.contains_key(target)) {
                edits.push(new_track(
                    target,
                    key_list(samples.iter().filter_map(|(time, value)| key(*time, value, None))),
                ));
            }
        }
        if self.edit(&edits) {
            self.scrub(0.0);
            self.tell(
                "The exploration is now the scene's animation. Save it, or export the video.",
            );
        }
    }
}
