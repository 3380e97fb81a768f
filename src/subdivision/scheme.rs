//! The rules by which a node becomes two.

use crate::geometry::{Curve, Real};

/// How a node of the address tree is split. Curves whose degree is not 2 always use
/// [`Scheme::Projective`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scheme {
    /// At the shoulder point, where the tangent is parallel to the chord. The weight goes from ω
    /// to √((1 + ω)/2), so the system is not stationary. On a circle the vertices are evenly spaced.
    #[default]
    Affine,
    /// At t = ½, so that the vertices are the curve's values at t = k/2ⁿ. Stationary, but less even.
    Projective,
}

/// One of the two polygons of a level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Polygon {
    /// The 2ⁿ + 1 ends of the nodes, which are on the curve.
    #[default]
    Vertices,
    /// The arc's two ends and, between them, the nodes' inner controls: for a conic, 2ⁿ apexes.
    Tangents,
}

impl Scheme {
    /// The left and right children of a node.
    pub fn children<T: Real>(self, node: &Curve<T>) -> [Curve<T>; 2] {
        match self {
            Self::Affine => node.even_halves(),
            Self::Projective => node.halves(),
        }
    }

    /// The root of an arc's tree.
    pub(crate) fn root<T: Real>(self, arc: Curve<T>) -> Curve<T> {
        match self {
            Self::Affine => arc.standardized(),
            Self::Projective => arc,
        }
    }

    pub(crate) fn descend<T: Real>(self, node: Curve<T>, bits: &[bool]) -> Curve<T> {
        bits.iter().fold(node, |node, &bit| {
            let [left, right] = self.children(&node);
            if bit { right } else { left }
        })
    }

    /// The weight that a level table needs, if one serves for the descendants of this tame node.
    pub(crate) fn table_weight(self, node: &Curve) -> Option<f64> {
        node.weight().copied().filter(|&weight| self == Self::Affine || weight == 1.0)
    }
}
