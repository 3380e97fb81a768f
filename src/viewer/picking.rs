//! Finding the curve or the handle under the cursor.

use glam::DVec2;

use crate::drawing::figure::vector_anchors;
use crate::geometry::halving::nearest_on_segment;
use crate::geometry::{Big, Curve, Massic, Transform, Xy};
use crate::scene::Scene;
use crate::scene::style::Show;
use crate::subdivision::window::Window;

/// From a circle's centre every point is as near as any, so the search of one node is bounded.
const MAX_VISITS: usize = 4096;
/// A node this thin, in pixels, is taken for its chord.
const FLAT_PX: f64 = 1e-7;

/// The point of the outlines that is nearest to `target` and within `reach`, and its group.
pub(super) fn nearest_curve(
    outlines: &[(usize, Curve)],
    target: DVec2,
    mut reach: f64,
) -> Option<(usize, DVec2)> {
    let on_chord = |node: &Curve| -> DVec2 {
        nearest_on_segment(
            DVec2::ZERO,
            node.first().projection().into(),
            node.last().projection().into(),
        )
    };
    let mut best: Option<(usize, DVec2)> = None;
    let mut pending: Vec<Curve> = Vec::new();
    for (group, outline) in outlines {
        pending.clear();
        pending.push(outline.map(|control| control.relative_to(&target.into())));
        for _ in 0..MAX_VISITS {
            let Some(node) = pending.pop() else { break };
            if (Window { half: DVec2::splat(reach) }).misses(&node) {
                continue;
            }
            if node.is_hulled() {
                let (nearest, thickness): (DVec2, f64) = (on_chord(&node), node.thickness());
                if nearest.length() - thickness >= reach {
                    continue;
                } else if thickness < FLAT_PX {
                    (reach, best) = (nearest.length(), Some((*group, nearest + target)));
                    continue;
                }
            }
            let mut children: [Curve; 2] = node.even_halves();
            children.sort_by(|a, b| {
                on_chord(b).length_squared().total_cmp(&on_chord(a).length_squared())
            });
            pending.extend(children);
        }
    }
    best
}

/// A given point, or the tip of one of a given vector's arrows.
#[derive(Clone, Debug)]
pub(super) struct Handle {
    pub group: usize,
    pub given: usize,
    /// Where a vector's arrow starts.
    pub tail: Option<Xy<Big>>,
    /// In view coordinates.
    pub position: DVec2,
}

/// The handles of the groups that show theirs.
pub(super) fn handles(scene: &Scene, view_from_world: &Transform<Big>) -> Vec<Handle> {
    let mut handles: Vec<Handle> = Vec::new();
    for (group, shown) in scene.groups.iter().enumerate() {
        if !shown.style.show.has(Show::Control) && !shown.style.show.has(Show::Given) {
            continue;
        }
        let values: Vec<Massic<Big>> =
            shown.given.iter().map(|given| given.value.clone()).collect();
        for (given, value) in values.iter().enumerate() {
            let tails: Vec<Option<Xy<Big>>> = if value.is_vector() {
                vector_anchors(&values, given).into_iter().map(Some).collect()
            } else {
                vec![None]
            };
            handles.extend(tails.into_iter().map(|tail| {
                let tip: Xy<Big> = value.xy() + tail.clone().unwrap_or_else(Xy::zero);
                Handle { group, given, tail, position: view_from_world.point(&tip).to_glam() }
            }));
        }
    }
    handles
}
