//! mint's types, through which nalgebra, cgmath, euclid and others convert.

use mint::{Point2, RowMatrix2x3, Vector2, Vector3};

use crate::geometry::{Massic, Transform, Xy};

impl From<Point2<f64>> for Xy {
    fn from(Point2 { x, y }: Point2<f64>) -> Self {
        Self { x, y }
    }
}

impl From<Xy> for Point2<f64> {
    fn from(Xy { x, y }: Xy) -> Self {
        Self { x, y }
    }
}

impl From<Vector2<f64>> for Xy {
    fn from(Vector2 { x, y }: Vector2<f64>) -> Self {
        Self { x, y }
    }
}

impl From<Xy> for Vector2<f64> {
    fn from(Xy { x, y }: Xy) -> Self {
        Self { x, y }
    }
}

/// From homogeneous coordinates, with the mass last.
impl From<Vector3<f64>> for Massic {
    fn from(Vector3 { x, y, z }: Vector3<f64>) -> Self {
        Self::new(x, y, z)
    }
}

/// To homogeneous coordinates, with the mass last.
impl From<Massic> for Vector3<f64> {
    fn from(Massic { x, y, w }: Massic) -> Self {
        Self { x, y, z: w }
    }
}

impl From<RowMatrix2x3<f64>> for Transform {
    fn from(matrix: RowMatrix2x3<f64>) -> Self {
        Self::affine(matrix.into())
    }
}

impl From<Transform> for RowMatrix2x3<f64> {
    fn from(transform: Transform) -> Self {
        transform.rows().into()
    }
}
