//! Points of one elliptical arc.

use std::hint::black_box;

use kurbo::{PathEl, Shape};
use massic::{Conic, Float, Polygon, Scheme, Subdivision};

const RADII: [f64; 2] = [5.0, 2.0];
const ROTATION: f64 = 0.6;
const SWEEP: f64 = std::f64::consts::FRAC_PI_2;

/// Fills a buffer that is used again, and tells its largest error if asked to.
type Contender = (&'static str, Box<dyn FnMut(bool) -> (usize, f64)>);

fn contender<F: Into<f64> + Copy + 'static>(
    name: &'static str,
    mut make: impl FnMut(&mut Vec<[F; 2]>) + 'static,
) -> Contender {
    let mut points = Vec::new();
    let error = |&[x, y]: &[F; 2]| -> f64 {
        let upright = kurbo::Affine::rotate(-ROTATION) * kurbo::Point::new(x.into(), y.into());
        ((upright.x / RADII[0]).hypot(upright.y / RADII[1]) - 1.0).abs()
    };
    let run = move |is_checked: bool| -> (usize, f64) {
        make(black_box(&mut points));
        (points.len(), if is_checked { points.iter().map(error).fold(0.0, f64::max) } else { 0.0 })
    };
    (name, Box::new(run))
}

fn ours<F: Float>(name: &'static str, depth: u32) -> Contender {
    let quarter =
        Conic::ellipse([0.0, 0.0], RADII, ROTATION).unwrap().sub_arc(0.0, 0.5).standard().unwrap();
    contender::<F>(name, move |points| {
        let level =
            Subdivision::new(black_box(&[&quarter]), Scheme::Affine, depth, Polygon::Vertices)
                .unwrap();
        if points.is_empty() { *points = level.points() } else { level.fill(points) }
    })
}

fn lyon<F: lyon_geom::Scalar + Into<f64> + 'static>(name: &'static str, count: u32) -> Contender {
    let number = |value: f64| -> F { F::from(value).unwrap() };
    let arc = lyon_geom::Arc {
        center: lyon_geom::point(F::ZERO, F::ZERO),
        radii: lyon_geom::vector(number(RADII[0]), number(RADII[1])),
        start_angle: lyon_geom::Angle::radians(F::ZERO),
        sweep_angle: lyon_geom::Angle::radians(number(SWEEP)),
        x_rotation: lyon_geom::Angle::radians(number(ROTATION)),
    };
    contender::<F>(name, move |points| {
        let (arc, step) = (black_box(arc), number(1.0 / f64::from(count)));
        points.clear();
        points
            .extend((0..=count).map(|index| arc.sample(F::from(index).unwrap() * step).to_array()));
    })
}

fn kurbo(count: u32) -> Contender {
    let arc = kurbo::Arc::new((0.0, 0.0), (RADII[0], RADII[1]), 0.0, SWEEP, ROTATION);
    let flatten = move |tolerance: f64, points: &mut Vec<[f64; 2]>| {
        points.clear();
        kurbo::flatten(black_box(arc).path_elements(tolerance), tolerance, |element| {
            if let PathEl::MoveTo(point) | PathEl::LineTo(point) = element {
                points.push([point.x, point.y]);
            }
        });
    };
    // kurbo takes a tolerance, so find the largest that gives as many points.
    let (mut tolerance, mut points) = (1e-6, Vec::new());
    for _ in 0..4 {
        flatten(tolerance, &mut points);
        tolerance *= (points.len() as f64 / f64::from(count)).powi(2);
    }
    contender::<f64>("kurbo, f64", move |points| flatten(tolerance, points))
}

pub fn compare(depth: u32) {
    let count = 1 << depth;
    let groups = [
        vec![ours::<f32>("massic, f32", depth), lyon::<f32>("lyon_geom, f32", count)],
        vec![ours::<f64>("massic, f64", depth), lyon::<f64>("lyon_geom, f64", count), kurbo(count)],
    ];
    for mut group in groups {
        let remark = |(name, run): &mut Contender| -> String {
            let (points, error) = run(true);
            assert!(
                error < 1e-5 && points.abs_diff(count as usize) < count as usize / 20,
                "{name} gave {points} points, off by {error:e}"
            );
            format!("{points} points, off the ellipse by {error:.0e}")
        };
        let remarks: Vec<String> = group.iter_mut().map(remark).collect();
        let times = crate::race(group.len(), 21, |index| {
            group[index].1(false);
        });
        let names: Vec<String> = group.iter().map(|(name, _)| name.to_string()).collect();
        crate::print_table(&format!("2^{depth} points"), &names, &times, &remarks);
    }
}
