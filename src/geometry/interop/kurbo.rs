//! kurbo's points, maps and segments, and paths for the renderers that take them.

use std::f64::consts::TAU;

use kurbo::{Affine, Arc, BezPath, PathSeg, Point, QuadBez, Vec2};

use crate::geometry::error::require;
use crate::geometry::{Conic, Curve, GeometryError, Massic, Transform, Xy};

impl From<Point> for Xy {
    fn from(Point { x, y }: Point) -> Self {
        Self { x, y }
    }
}

impl From<Xy> for Point {
    fn from(Xy { x, y }: Xy) -> Self {
        Self { x, y }
    }
}

impl From<Vec2> for Xy {
    fn from(Vec2 { x, y }: Vec2) -> Self {
        Self { x, y }
    }
}

impl From<Xy> for Vec2 {
    fn from(Xy { x, y }: Xy) -> Self {
        Self { x, y }
    }
}

impl From<Affine> for Transform {
    fn from(affine: Affine) -> Self {
        let [a, b, c, d, e, f] = affine.as_coeffs();
        Self::affine([[a, c, e], [b, d, f]])
    }
}

impl From<Transform> for Affine {
    fn from(transform: Transform) -> Self {
        let [[a, c, e], [b, d, f]] = transform.rows();
        Self::new([a, b, c, d, e, f])
    }
}

/// The same curve with the same parameter. It fails if a number is not finite.
impl TryFrom<PathSeg> for Curve {
    type Error = GeometryError;

    fn try_from(segment: PathSeg) -> Result<Self, GeometryError> {
        match segment {
            PathSeg::Line(line) => Self::new([line.p0, line.p1].map(Massic::point)),
            PathSeg::Quad(quad) => Conic::try_from(quad).map(Self::from),
            PathSeg::Cubic(cubic) => {
                Self::new([cubic.p0, cubic.p1, cubic.p2, cubic.p3].map(Massic::point))
            }
        }
    }
}

/// The same parabola with the same parameter. It fails if a number is not finite.
impl TryFrom<QuadBez> for Conic {
    type Error = GeometryError;

    fn try_from(quad: QuadBez) -> Result<Self, GeometryError> {
        Self::new([quad.p0, quad.p1, quad.p2].map(Massic::point))
    }
}

/// The exact arc. It fails for a full turn, which takes two: see [`Conic::whole_ellipse`].
impl TryFrom<Arc> for Conic {
    type Error = GeometryError;

    fn try_from(arc: Arc) -> Result<Self, GeometryError> {
        require(arc.sweep_angle.abs() < TAU, "one arc must be less than a full turn")?;
        let half = arc.sweep_angle / 2.0;
        // On the unit circle the middle control is the unit vector halfway, with mass cos(half).
        let control = |share: f64, mass: f64| {
            let (sine, cosine) = (arc.start_angle + share * half).sin_cos();
            Massic::new(cosine, sine, mass)
        };
        let on_circle =
            Self::new([control(0.0, 1.0), control(1.0, half.cos()), control(2.0, 1.0)])?;
        let placement = Affine::translate(arc.center.to_vec2())
            * Affine::rotate(arc.x_rotation)
            * Affine::scale_non_uniform(arc.radii.x, arc.radii.y);
        Curve::new(on_circle.transformed(&placement.into()).controls().iter().copied())?.try_into()
    }
}

impl Curve {
    /// The arc as a kurbo path. A polynomial curve up to degree three is one exact segment, and any
    /// other is the polyline of [`Self::flatten`].
    ///
    /// # Errors
    /// Where [`Self::flatten`] fails, as for an arc that reaches infinity.
    pub fn to_bez_path(&self, tolerance: f64) -> Result<BezPath, GeometryError> {
        let controls = self.controls();
        let is_polynomial = controls.iter().all(|control| control.w == controls[0].w);
        let points: Vec<Point> =
            controls.iter().filter_map(Massic::position).map(Point::from).collect();
        let segment = match points[..] {
            [a, b] if is_polynomial => kurbo::Line::new(a, b).into(),
            [a, b, c] if is_polynomial => QuadBez::new(a, b, c).into(),
            [a, b, c, d] if is_polynomial => kurbo::CubicBez::new(a, b, c, d).into(),
            _ => {
                let corners = self.flatten(tolerance)?;
                let lines =
                    corners.windows(2).map(|ends| kurbo::Line::new(ends[0], ends[1]).into());
                return Ok(BezPath::from_path_segments(lines));
            }
        };
        Ok(BezPath::from_path_segments(std::iter::once(segment)))
    }
}
