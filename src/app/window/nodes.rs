//! The address tree of the selected curve: finding its nodes in the picture, and diving to them.

use glam::DVec2;

use super::session::{Session, keys};
use crate::geometry::Curve;
use crate::scene::edit::Edit;
use crate::scene::style::Show;
use crate::scene::view::{Follow, View};
use crate::subdivision::address::digits;
use crate::subdivision::descent::Branch;
use crate::{Address, MAX_DEPTH, Scheme};

/// A triangle thinner than this, in pixels, cannot be pointed at.
const THINNEST_PX: f64 = 3.0;
/// The levels that are searched below a node that reaches infinity.
const MAX_OPEN_LEVELS: usize = 10;
/// A dive covers this share of what is left each second, and at least this many levels.
const DIVE_RATE: f64 = 5.0;
const LEAST_DIVE_SPEED: f64 = 1.2;
/// A dive starts at most this many levels from its end.
const LONGEST_DIVE: f64 = 8.0;

fn corners(arc: &Curve) -> Option<[DVec2; 3]> {
    (arc.degree() == 2 && arc.is_hulled())
        .then(|| [0, 1, 2].map(|index| arc.controls()[index].projection().into()))
}

/// The deepest node below `branch` whose triangle holds the point.
fn deepest_at(
    branch: &Branch<f64>,
    scheme: Scheme,
    point: DVec2,
    depth: usize,
    open_levels: usize,
) -> Option<Vec<bool>> {
    if let Some([a, b, c]) = corners(&branch.arc) {
        let sides = [(a, b), (b, c), (c, a)].map(|(from, to)| (to - from).perp_dot(point - from));
        let is_inside =
            sides.iter().all(|&side| side >= 0.0) || sides.iter().all(|&side| side <= 0.0);
        if !is_inside || branch.arc.thickness() < THINNEST_PX {
            return None;
        }
    } else if branch.arc.degree() != 2 || open_levels == 0 {
        return None;
    }
    let children = scheme
        .children(&branch.arc)
        .into_iter()
        .zip([false, true])
        .filter(|_| branch.path.len() < depth);
    let mut children =
        children.map(|(arc, bit)| Branch { arc, path: [&branch.path[..], &[bit]].concat() });
    let below = children
        .find_map(|child| deepest_at(&child, scheme, point, depth, open_levels.saturating_sub(1)));
    below.or_else(|| branch.arc.is_hulled().then(|| branch.path.clone()))
}

impl Session {
    /// The selected group's position, if it has a tree.
    pub fn tree_owner(&self) -> Option<usize> {
        let group = self.selection()?;
        group.members.first()?.shape.arc().and(self.selected).filter(|_| !group.style.is_hidden)
    }

    fn seeds(&self) -> impl Iterator<Item = &Branch<f64>> {
        let owner = self
            .tree_owner()
            .filter(|_| self.selection().is_some_and(|group| group.members.len() == 1));
        let visible_nodes = self.shown.iter().flat_map(|shown| &shown.visible_nodes);
        visible_nodes
            .filter(move |visible| Some(visible.group) == owner && visible.is_first_arc)
            .map(|visible| &visible.node)
    }

    /// The address of the smallest triangle under the cursor.
    pub fn node_at(&self, cursor: DVec2) -> Option<Vec<bool>> {
        let (scheme, depth) = (self.selection()?.style.scheme, self.depth(self.selected?) as usize);
        let mut seeds = self.seeds().filter(|seed| seed.path.len() <= depth);
        seeds.find_map(|seed| deepest_at(seed, scheme, cursor, depth, MAX_OPEN_LEVELS))
    }

    /// A node's triangle in view coordinates, if it is near the picture.
    pub fn triangle_of(&self, path: &[bool]) -> Option<[DVec2; 3]> {
        let seed = self.seeds().find(|seed| path.starts_with(&seed.path))?;
        corners(&self.selection()?.style.scheme.descend(seed.arc.clone(), &path[seed.path.len()..]))
    }

    fn follow(&self) -> Option<&Follow> {
        let View::Follow(follow) = &self.view else { return None };
        Some(follow).filter(|follow| Some(follow.member.0) == self.selected)
    }

    /// The node that the camera is at or is heading for; the root if it follows none.
    pub fn current_node(&self) -> Vec<bool> {
        let depth = |follow: &Follow| self.dive_target.unwrap_or(follow.depth).round() as usize;
        self.follow()
            .map_or(Vec::new(), |follow| follow.address.bits().take(depth(follow)).collect())
    }

    pub fn is_frame_affine(&self) -> bool {
        self.follow().is_none_or(|follow| follow.is_affine)
    }

    pub fn set_frame(&mut self, is_affine: bool) {
        self.dive_to(&self.current_node());
        if let View::Follow(follow) = &mut self.view {
            follow.is_affine = is_affine;
        }
    }

    pub fn dive_to_child(&mut self, bit: bool) {
        self.dive_to(&[&self.current_node()[..], &[bit]].concat());
    }

    pub fn dive_to_parent(&mut self) {
        self.dive_to(self.current_node().split_last().map_or(&[], |(_, parent)| parent));
    }

    pub fn dive_to_sibling(&mut self) {
        if let Some((last, parent)) = self.current_node().split_last() {
            self.dive_to(&[parent, &[!last]].concat());
        }
    }

    /// Dives to a typed address. One that repeats is followed to the present depth or its end.
    pub fn dive_to_text(&mut self, text: &str) {
        match text.parse::<Address>() {
            Ok(address) => {
                let written = text.chars().filter(char::is_ascii_digit).count();
                let depth = address.depth().unwrap_or(self.current_node().len().max(written));
                self.dive_along(address, depth);
            }
            Err(error) => self.complain(error),
        }
    }

    pub fn dive_to(&mut self, path: &[bool]) {
        let known = self
            .follow()
            .map(|follow| follow.address.clone())
            .filter(|known| known.bits().take(path.len()).eq(path.iter().copied()));
        self.dive_along(known.unwrap_or_else(|| path.iter().copied().collect()), path.len());
    }

    fn dive_along(&mut self, address: Address, depth: usize) {
        let (Some(position), Some(group)) = (self.tree_owner(), self.selection()) else {
            return self.complain("Select a curve to dive into");
        };
        if depth > MAX_DEPTH as usize {
            return self.complain("The limit is depth 10,000");
        }
        // An endless address lets the wheel dive on.
        let endless = address.depth().and_then(|_| {
            format!("{}(01)", digits(&address.bits().collect::<Vec<bool>>())).parse().ok()
        });
        let address = endless.unwrap_or(address);
        let start = self.follow().map_or(0.0, |follow| {
            let shared = follow
                .address
                .bits()
                .zip(address.bits())
                .take(follow.depth.ceil() as usize)
                .take_while(|(a, b)| a == b);
            follow.depth.min(shared.count() as f64)
        });
        let (target, is_affine) = (depth as f64, self.is_frame_affine());
        let start = start.clamp(target - LONGEST_DIVE, target + LONGEST_DIVE);
        self.view =
            View::Follow(Follow { member: (position, 0), address, depth: start, is_affine });
        self.dive_target = Some(target);
        // There must be triangles to see down there.
        if group.style.depth.is_some_and(|own| own as usize <= depth)
            || !group.style.show.has(Show::Triangles)
        {
            let show = group
                .style
                .show
                .names_with(Show::Triangles, true)
                .filter(|name| !["vertices", "tangents", "dots"].contains(name));
            self.edit(&[
                Edit::Remove(group.path(&keys(&["depth"]))),
                Edit::Set(group.path(&keys(&["show"])), show.collect()),
            ]);
        }
    }

    /// Moves a dive on by some seconds, and tells whether it goes on.
    pub fn advance(&mut self, seconds: f64) -> bool {
        let (Some(target), View::Follow(follow)) = (self.dive_target.take(), &mut self.view) else {
            return false;
        };
        let left = target - follow.depth;
        let step = (left.abs() * DIVE_RATE).max(LEAST_DIVE_SPEED) * seconds;
        follow.depth = if step >= left.abs() { target } else { follow.depth + step.copysign(left) };
        self.dive_target = (follow.depth != target).then_some(target);
        true
    }
}
