//! The address tree of the selected curve: where its nodes are in the picture, and which is current.

use std::sync::Arc;

use glam::DVec2;

use super::viewport::Viewport;
use crate::eval::group::Group;
use crate::geometry::Curve;
use crate::subdivision::descent::Branch;
use crate::subdivision::{Address, Scheme, SubdivisionError};

/// A triangle thinner than this, in pixels, cannot be pointed at.
const THINNEST_PX: f64 = 3.0;
/// The levels that are searched below a node that reaches infinity.
const MAX_OPEN_LEVELS: usize = 10;

/// A node to dive to.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Destination<'a> {
    Path(&'a [bool]),
    /// An address as it was typed. One that repeats is followed to the present depth or its end.
    Typed(&'a str),
    /// So far down the present address.
    Depth(usize),
    Current,
    Parent,
    Sibling,
    Child(bool),
}

pub(crate) struct AddressTree<'a> {
    pub(super) group: Arc<Group>,
    /// The depth that the group is drawn at.
    pub(super) depth: u32,
    pub(super) viewport: &'a Viewport,
}

impl AddressTree<'_> {
    /// The visible nodes that all others are below. A pencil's addresses mean none of its members.
    fn seeds(&self) -> impl Iterator<Item = Branch<f64>> {
        let shown = self.viewport.shown.iter().filter(|_| self.group.only_member().is_some());
        let nodes = shown.flat_map(|shown| shown.nodes.of(self.group.id));
        nodes.filter(|visible| visible.is_first_arc).map(|visible| visible.node)
    }

    /// The address of the smallest triangle under the cursor.
    pub fn node_at(&self, cursor: DVec2) -> Option<Vec<bool>> {
        let (scheme, depth) = (self.group.style.scheme, self.depth as usize);
        let mut seeds = self.seeds().filter(|seed| seed.path.len() <= depth);
        seeds.find_map(|seed| deepest_at(&seed, scheme, cursor, depth, MAX_OPEN_LEVELS))
    }

    /// A node's triangle in view coordinates, if it is near the picture.
    pub fn triangle_of(&self, path: &[bool]) -> Option<[DVec2; 3]> {
        let seed = self.seeds().find(|seed| path.starts_with(&seed.path))?;
        corners(&self.group.style.scheme.descend(seed.arc, &path[seed.path.len()..]))
    }

    /// The node that the camera is at or is heading for; the root if it follows none.
    pub fn current_node(&self) -> Vec<bool> {
        let dive = self.viewport.dive_into(self.group.id);
        dive.map_or(Vec::new(), |(follow, depth)| follow.address.bits().take(depth).collect())
    }

    /// The one that the camera follows.
    pub fn address(&self) -> Option<Address> {
        self.viewport.dive_into(self.group.id).map(|(follow, _)| follow.address.clone())
    }

    pub fn is_frame_affine(&self) -> bool {
        self.viewport.dive_into(self.group.id).is_none_or(|(follow, _)| follow.is_affine)
    }

    /// The address to follow to a node, and the node's depth.
    pub(super) fn route_to(
        &self,
        destination: Destination<'_>,
    ) -> Result<(Address, usize), SubdivisionError> {
        let mut path = self.current_node();
        match destination {
            Destination::Typed(text) => {
                let (address, written) =
                    (text.parse::<Address>()?, text.chars().filter(char::is_ascii_digit).count());
                let depth = address.depth().unwrap_or(path.len().max(written));
                return Ok((address, depth));
            }
            Destination::Path(given) => path = given.into(),
            Destination::Depth(depth) => {
                let address =
                    self.address().filter(|address| address.depth().is_none_or(|end| end >= depth));
                let endless = || {
                    format!("{}(01)", self.address().map_or(String::new(), |own| own.to_string()))
                        .parse()
                };
                return Ok((address.map_or_else(endless, Ok)?, depth));
            }
            Destination::Current => {}
            Destination::Parent => drop(path.pop()),
            Destination::Sibling => {
                if let Some(last) = path.last_mut() {
                    *last = !*last;
                }
            }
            Destination::Child(bit) => path.push(bit),
        }
        // The present address is kept if it leads there, so that going up and down again retraces it.
        let known = self.viewport.dive_into(self.group.id).map(|(follow, _)| &follow.address);
        let known = known.filter(|known| known.bits().take(path.len()).eq(path.iter().copied()));
        Ok((known.cloned().unwrap_or_else(|| path.iter().copied().collect()), path.len()))
    }
}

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
