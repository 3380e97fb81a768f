//! Intersections, nearest points, bounds, lengths and flattening, against closed forms and sampling.

use massic::{Conic, Curve, Line, Massic, Xy};

use crate::properties::conics;
use crate::support::*;

fn positions(points: &[Massic]) -> Vec<Xy> {
    points.iter().map(Massic::projection).collect()
}

fn random_curve(random: &mut fastrand::Rng) -> Curve {
    let count = [2, 3, 3, 4, 9, 30][random.usize(..6)];
    Curve::new(
        (0..count)
            .map(|_| Massic::weighted(random_pair(random), 0.2 + 3.0 * random.f64()))
            .collect::<Vec<_>>(),
    )
    .unwrap()
}

#[test]
fn lines_cut_touch_and_miss() {
    let circle = Conic::ellipse([0.0, 0.0], [5.0, 5.0], 0.0).unwrap();
    let meet = |line: Line| positions(&circle.line_intersections(&line));
    assert_same_points(
        &meet(Line::new(1.0, 0.0, -3.0)),
        &[Xy::new(3.0, 4.0), Xy::new(3.0, -4.0)],
        1e-14,
    );
    assert_same_points(&meet(Line::new(3.0, -4.0, -25.0)), &[Xy::new(3.0, -4.0)], 1e-14);
    assert!(meet(Line::new(1.0, 0.0, -6.0)).is_empty());
    assert_eq!(circle.line_crossings(&Line::new(0.0, 1.0, -5.0)), [0.5]);
    assert_eq!(circle.line_crossings(&Line::new(0.0, 1.0, 0.0)), [0.0, 1.0]);
    assert_eq!(garnier(-5.0 / 3.0).line_crossings(&Line::at_infinity()).len(), 2);
}

#[test]
fn conics_meet_where_both_equations_hold() {
    let ellipse = |a: f64, b: f64| Conic::ellipse([0.0, 0.0], [a, b], 0.0).unwrap();
    let corner = 2.0 / 5f64.sqrt();
    let corners =
        [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]].map(|signs| Xy::from(signs) * corner);
    assert_same_points(
        &positions(&ellipse(2.0, 1.0).intersections(&ellipse(1.0, 2.0))),
        &corners,
        1e-14,
    );
    let touching = positions(&ellipse(2.0, 1.0).intersections(&ellipse(2.0, 3.0)));
    assert_same_points(&touching, &[Xy::new(2.0, 0.0), Xy::new(-2.0, 0.0)], 1e-14);
    assert!(ellipse(2.0, 1.0).intersections(&ellipse(2.0, 1.0)).is_empty());

    for (conic, mut random) in conics(10).take(150) {
        let other = random_conic(&mut random);
        let side = |index: usize| {
            let angle = (index as f64 + 0.37) / 20_000.0 * std::f64::consts::PI;
            other.equation().value(&conic.at(0.5 + angle.tan())) > 0.0
        };
        let sides: Vec<bool> = (0..=20_000).step_by(10).map(side).collect();
        let found = conic.intersections(&other);
        assert!(
            found.len() <= 4
                && found.len() >= sides.windows(2).filter(|pair| pair[0] != pair[1]).count()
        );
        for point in found {
            assert_close(
                other.equation().value(&point),
                0.0,
                1e-7 * (1.0 + point.x * point.x + point.y * point.y),
            );
        }
    }
}

#[test]
fn pole_and_polar_undo_each_other() {
    for (conic, mut random) in conics(11) {
        let point = random_pair(&mut random);
        assert_near(conic.pole(&conic.polar(&Massic::point(point))).projection(), point, 1e-7);
        let tangent = conic.tangent(0.3);
        assert_line(&conic.polar(&conic.at(0.3)), [tangent.a, tangent.b, tangent.c], 1e-9);
    }
}

#[test]
fn nearest_bounds_length_and_flattening_agree_with_dense_samples() {
    let mut random = fastrand::Rng::with_seed(12);
    for _ in 0..40 {
        let (curve, target) = (random_curve(&mut random), random_pair(&mut random));
        let parameters: Vec<f64> = (0..=50_000).map(|step| f64::from(step) / 50_000.0).collect();
        let mut values = vec![[0.0; 3]; parameters.len()];
        massic::evaluate(&[&curve], &parameters, &mut values);
        let samples: Vec<Xy> = values.iter().map(|[x, y, w]| Xy::new(x / w, y / w)).collect();
        let least = |measure: &dyn Fn(&Xy) -> f64| {
            samples.iter().map(measure).fold(f64::INFINITY, f64::min)
        };

        let nearest = curve.nearest(target).unwrap();
        assert_close(nearest.distance, least(&|point| point.distance(&target)), 1e-4);
        assert_near(curve.at(nearest.t).projection(), nearest.point, 1e-9);
        let [low, high] = curve.bounds().unwrap();
        assert_near(low, [least(&|p| p.x), least(&|p| p.y)], 1e-5);
        assert_near(high, [-least(&|p| -p.x), -least(&|p| -p.y)], 1e-5);
        assert_close(
            curve.length(1e-9),
            samples.windows(2).map(|pair| pair[0].distance(&pair[1])).sum(),
            1e-4,
        );

        let polyline = curve.flatten(0.01).unwrap();
        for sample in samples.iter().step_by(250) {
            let distance = |ends: &[Xy]| {
                let chord = ends[1] - ends[0];
                sample.distance(
                    &(ends[0]
                        + chord
                            * ((*sample - ends[0]).dot(&chord) / chord.dot(&chord))
                                .clamp(0.0, 1.0)),
                )
            };
            assert!(polyline.windows(2).map(distance).fold(f64::INFINITY, f64::min) <= 0.01);
        }
    }
}

#[test]
fn hard_arcs_have_their_measures() {
    // Half the perimeter of the ellipse with a = 2 and b = 1 is 4·E(m = ¾).
    assert_close(
        Conic::ellipse([0.0, 0.0], [2.0, 1.0], 0.3).unwrap().length(1e-13),
        4.844_224_110_273_838,
        1e-12,
    );
    let arc = |index: usize| conic(HARD_ARCS[index].0, HARD_ARCS[index].1);
    assert_close(arc(5).length(1e-12), 400.0 / 3.0 * 2f64.sqrt(), 1e-10);
    assert_close(arc(7).length(1e-12), 2.0, 1e-10);
    assert_near(arc(7).nearest([1.5, 0.5]).unwrap().point, [1.0, 0.5], 1e-12);
    assert_near(arc(9).nearest([0.0, 0.0]).unwrap().point, [0.5, 0.0], 1e-12);
    for unbounded in [0, 1, 9, 10, 11].map(arc) {
        assert!(unbounded.bounds().is_none() && unbounded.flatten(0.1).is_err());
        assert_eq!(unbounded.length(1e-9), f64::INFINITY);
    }
}
