//! The changes that the panels and the keys make to a scene.

use toml_edit::Value;

use super::session::{Session, keys};
use crate::display::cache::depth_of;
use crate::scene::edit::{Edit, expression_value};
use crate::scene::group::{ControlHandle, Group, Key};
use crate::scene::style::Show;
use crate::scene::track::LEAST_MASS;
use crate::scene::view::View;
use crate::{MAX_DEPTH, Theme};

impl Session {
    /// Sets a key of a group, and tells whether the scene allowed it.
    pub fn set(&mut self, group: &Group, key: &'static str, value: impl Into<Value>) -> bool {
        self.edit(&[Edit::Set(group.path(&[Key::Name(key)]), value.into())])
    }

    pub fn set_expression(&mut self, path: Vec<Key>, text: &str) -> bool {
        self.edit(&[Edit::Set(path, expression_value(text))])
    }

    pub fn set_shown(&mut self, group: &Group, show: Show, is_on: bool) {
        self.set(group, "show", group.style.show.names_with(show, is_on).collect::<Value>());
    }

    /// The member that the view, or the view in the text, follows.
    fn followed_in(&self, group: &Group) -> Option<usize> {
        let view =
            if matches!(self.view, View::Follow(_)) { &self.view } else { &self.scene().view };
        let View::Follow(follow) = view else { return None };
        std::ptr::eq(&*self.scene().groups[follow.member.0], group).then_some(follow.member.1)
    }

    /// The ways to the tracks that animate a group or the dive into it, and their targets.
    fn tracks_of(&self, group: &Group) -> Vec<(Vec<Key>, String)> {
        let tracks = self.scene().own_tracks().iter().enumerate();
        let own = tracks.filter(|(_, track)| {
            track.is_in(group.section.key(), group.index)
                || (track.target.starts_with("view.follow") && self.followed_in(group).is_some())
        });
        own.map(|(index, track)| {
            (
                [keys(&["animation", "track"]), vec![Key::Index(index)]].concat(),
                track.target.clone(),
            )
        })
        .collect()
    }

    pub fn rename(&mut self, group: &Group, name: &str) {
        let mut edits = vec![Edit::Set(group.path(&keys(&["name"])), name.into())];
        edits.extend(self.followed_in(group).map(|member| {
            let suffix = &group.members[member].name[group.name.len()..];
            Edit::Set(keys(&["view", "follow", "curve"]), format!("{name}{suffix}").into())
        }));
        let revolving = self
            .scene()
            .surfaces
            .iter()
            .filter(|surface| surface.profile.as_ref() == Some(&group.name));
        edits.extend(
            revolving.map(|surface| Edit::Set(surface.path(&keys(&["revolve"])), name.into())),
        );
        for (path, target) in self
            .tracks_of(group)
            .into_iter()
            .filter(|(_, target)| !target.starts_with("view.follow"))
        {
            edits.push(Edit::Set(
                [path, keys(&["target"])].concat(),
                format!("{name}{}", &target[group.name.len()..]).into(),
            ));
        }
        self.edit(&edits);
    }

    pub fn delete_selection(&mut self) {
        let Some(group) = self.selection() else { return };
        // Later groups that are named by their place keep the names that they had.
        let is_renumbered = |other: &&std::sync::Arc<Group>| {
            other.section == group.section
                && other.index > group.index
                && self.scene().value_at(&other.path(&keys(&["name"]))).is_none()
        };
        let later = self.scene().groups.iter().filter(is_renumbered);
        let mut edits: Vec<Edit> = later
            .map(|other| Edit::Set(other.path(&keys(&["name"])), other.name.as_str().into()))
            .collect();
        edits.push(Edit::Remove(group.path(&[])));
        edits.extend(self.tracks_of(&group).into_iter().rev().map(|(path, _)| Edit::Remove(path)));
        edits.extend(self.followed_in(&group).map(|_| Edit::Remove(keys(&["view", "follow"]))));
        if self.edit(&edits) {
            self.selected = None;
        }
    }

    pub fn depth(&self, position: usize) -> u32 {
        depth_of(&self.viewed(self.scene()), position, &self.options).min(MAX_DEPTH)
    }

    /// Changes the depth of the selected group or, with none selected, of all. In space it is the surfaces'.
    pub fn change_depth(&mut self, by: i32) {
        if self.scene().is_in_space() {
            return self.change_surface_depths(by);
        }
        let viewed = self.viewed(self.scene());
        let edit = |position: usize| -> Edit {
            let depth = depth_of(&viewed, position, &self.options)
                .min(MAX_DEPTH)
                .saturating_add_signed(by)
                .min(MAX_DEPTH);
            Edit::Set(viewed.groups[position].path(&keys(&["depth"])), i64::from(depth).into())
        };
        let positions =
            self.selected.map_or(0..viewed.groups.len(), |position| position..position + 1);
        self.edit(&positions.map(edit).collect::<Vec<Edit>>());
    }

    pub fn toggle_theme(&mut self) {
        let theme = if self.scene().canvas.theme == Theme::Light { "dark" } else { "light" };
        self.edit(&[
            Edit::Set(keys(&["canvas", "theme"]), theme.into()),
            Edit::Remove(keys(&["canvas", "background"])),
        ]);
    }

    pub fn toggle_grid(&mut self) {
        self.edit(&[Edit::Set(keys(&["canvas", "grid"]), (!self.scene().canvas.grid).into())]);
    }

    /// A given point's coordinates as they are written.
    pub fn written_pair(&self, group: &Group, given: &ControlHandle) -> Option<Value> {
        let items = self.scene().value_at(&group.path(&given.keys))?.list("").ok()?;
        items.iter().map(|item| item.expression().map(expression_value)).collect()
    }

    /// A control's mass as it is written, unless it is written as a vector.
    pub fn written_mass(&self, group: &Group, given: &ControlHandle) -> Option<String> {
        let entry = self.scene().value_at(&group.path(entry_keys(given)))?;
        let mass = entry.get("weight").map_or(Some("1"), |weight| weight.expression())?;
        entry.get("vector").is_none().then(|| mass.into())
    }

    /// Rewrites a given point's entry with the same coordinates.
    fn rewrite(
        &mut self,
        group: &Group,
        given: &ControlHandle,
        kind: &str,
        mass: Option<&str>,
    ) -> bool {
        let Some(pair) = self.written_pair(group, given) else { return false };
        let entry = match (kind, mass) {
            ("point", None) => pair,
            _ => [(kind, pair)]
                .into_iter()
                .chain(mass.map(|mass| ("weight", expression_value(mass))))
                .collect(),
        };
        self.edit(&[Edit::Set(group.path(entry_keys(given)), entry)])
    }

    /// Makes a point the vector with its coordinates, or the reverse.
    pub fn switch_kind(&mut self, group: &Group, given: &ControlHandle) {
        self.rewrite(group, given, if given.value.is_vector() { "point" } else { "vector" }, None);
    }

    pub fn set_mass(&mut self, group: &Group, given: &ControlHandle, mass: &str) -> bool {
        self.rewrite(group, given, "point", Some(mass))
    }

    /// Sets a mass from a slider, which stops at ±1 and passes smoothly through 0.
    pub fn slide_mass(&mut self, group: &Group, given: &ControlHandle, mass: f64) {
        let rounded = if (mass.abs() - 1.0).abs() < 0.04 {
            mass.signum()
        } else {
            (mass * 100.0).round() / 100.0
        };
        let text = if rounded == 0.0 {
            format!("{:e}", LEAST_MASS.copysign(mass))
        } else {
            rounded.to_string()
        };
        self.set_mass(group, given, &text);
    }
}

/// The way to a given point's whole entry, which may be a table round its pair.
pub(super) fn entry_keys(given: &ControlHandle) -> &[Key] {
    match &given.keys[..] {
        [entry @ .., Key::Name("point" | "vector")] => entry,
        entry => entry,
    }
}

/// Whether a given point may be a direction instead.
pub(super) fn is_switchable(given: &ControlHandle) -> bool {
    matches!(given.keys[0], Key::Name("control" | "through" | "points"))
}
