//! Seeded properties of elements, canonical forms and transforms.

use massic::{Conic, Kind, Line, Massic, Transform, TransformKind, Xy};

use crate::support::*;

pub fn conics(seed: u64) -> impl Iterator<Item = (Conic, fastrand::Rng)> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..400).map(move |_| (random_conic(&mut random), random.fork()))
}

#[test]
fn elements_meet_their_definitions() {
    for (conic, mut random) in conics(1) {
        let found = conic.elements().unwrap();
        let point = conic.at(uniform(&mut random, 3.0)).projection();
        let tolerance = 1e-8 * (1.0 + point.length());
        for (focus, directrix) in found.foci.iter().zip(&found.directrices) {
            assert_close(
                point.distance(focus),
                found.eccentricity * directrix.signed_distance(point).abs(),
                tolerance,
            );
            assert_line(
                &conic.polar(&Massic::point(*focus)),
                [directrix.a, directrix.b, directrix.c],
                1e-7,
            );
        }
        if let Some([a, b]) = found.semi_axes {
            let sign = if found.kind == Kind::Hyperbola { -1.0 } else { 1.0 };
            assert_close(
                (point.distance(&found.foci[0]) + sign * point.distance(&found.foci[1])).abs(),
                2.0 * a,
                tolerance,
            );
            assert_close(a * a - sign * b * b, found.focal_distance.unwrap().powi(2), 1e-8 * a * a);
        }
        for vertex in &found.vertices {
            assert_close(
                conic.equation().value(&Massic::point(*vertex)),
                0.0,
                1e-8 * (1.0 + vertex.dot(vertex)),
            );
        }
        for asymptote in &found.asymptotes {
            assert_close(
                conic.equation().value(&Massic::vector([-asymptote.b, asymptote.a])),
                0.0,
                1e-9,
            );
            assert_close(asymptote.signed_distance(found.center.unwrap()), 0.0, 1e-9);
        }
    }
}

#[test]
fn elements_survive_a_change_of_parameter() {
    for (conic, mut random) in conics(2).filter(|(conic, _)| conic.kind() != Kind::Parabola) {
        let [a, b, c, d] = [(); 4].map(|()| uniform(&mut random, 2.0));
        if (a * d - b * c).abs() > 0.3 {
            let (changed, u) = (conic.reparametrized([a, b, c, d]).unwrap(), random.f64());
            let point = conic.at((a * (1.0 - u) + b * u) / (c * (1.0 - u) + d * u)).projection();
            assert_near(changed.at(u).projection(), point, 1e-8 * (1.0 + point.dot(&point)));
            for same in [changed, conic.complement(), conic.sub_arc(0.2, 0.9)]
                .into_iter()
                .chain(conic.standard())
            {
                assert_same_points(
                    &same.elements().unwrap().foci,
                    &conic.elements().unwrap().foci,
                    1e-6,
                );
            }
        }
    }
}

#[test]
fn elements_follow_similarities_of_any_scale_and_distance() {
    for (conic, mut random) in conics(3) {
        let ratio = 10f64.powi(random.i32(-100..100));
        let map = Transform::similarity([0.0, 0.0], uniform(&mut random, 3.0), ratio)
            .then(&Transform::translation(random_pair(&mut random) * (1e5 * ratio)));
        let (before, after) =
            (conic.elements().unwrap(), conic.transformed(&map).elements().unwrap());
        assert_eq!(before.kind, after.kind);
        assert_close(after.eccentricity, before.eccentricity, 1e-6);
        let moved: Vec<Xy> = before
            .foci
            .iter()
            .map(|focus| map.apply(&Massic::point(*focus)).projection())
            .collect();
        assert_same_points(&after.foci, &moved, 1e-5 * ratio);
    }
}

#[test]
fn a_near_parabola_and_a_near_circle_stay_accurate() {
    let focus = garnier(1.0).elements().unwrap().foci[0];
    for gap in [1e-6f64, 1e-9, 1e-13, -1e-13, -1e-9] {
        let found = garnier(1.0 + gap).elements().unwrap();
        assert_eq!(found.kind, if gap > 0.0 { Kind::Hyperbola } else { Kind::Ellipse });
        assert_near(found.foci[0], focus, 20.0 * gap.abs());
        assert_close(found.eccentricity, 1.0, 20.0 * gap.abs());
    }
    let found = Conic::ellipse([3.0, 4.0], [1.0, 1.0 - 1e-10], 0.7).unwrap().elements().unwrap();
    assert_eq!(found.kind, Kind::Ellipse);
    assert_close(found.eccentricity, 2e-10f64.sqrt(), 1e-9);
    assert_near(found.semi_axes.unwrap(), [1.0, 1.0 - 1e-10], 1e-14);
}

#[test]
fn dependent_controls_are_degenerate_anywhere() {
    for offset in [0.0, 1e3, 1e9] {
        let along = |t: f64| [offset + 0.1 * t, offset + 0.3 * t];
        assert_eq!(
            conic([along(1.0), along(7.0), along(2.0)], [1.0, 0.3, 2.0]).kind(),
            Kind::Degenerate
        );
        assert_eq!(
            conic([along(1.0), [offset, offset + 0.01], along(2.0)], [1.0, 0.3, 2.0]).kind(),
            Kind::Ellipse
        );
    }
    // The whole sum vanishes at t = ½, where the limit is the point of the segment.
    let through_zero = conic([[0.0, 0.0], [1.0, 0.0], [2.0, 0.0]], [1.0, -1.0, 1.0]);
    assert!(through_zero.at(0.5).is_vector() && through_zero.at(0.5).x != 0.0);
}

#[test]
fn curvature_is_that_of_three_close_points() {
    for (conic, mut random) in conics(4) {
        let t = random.f64();
        let [a, b, c] = [t - 1e-4, t, t + 1e-4].map(|t| conic.at(t).projection());
        if b.length() < 20.0 && a.distance(&b) > 1e-4 {
            let expected =
                2.0 * (b - a).cross(&(c - b)) / (a.distance(&b) * b.distance(&c) * a.distance(&c));
            assert_close(conic.curvature(t).unwrap(), expected, 1e-3 * expected.abs() + 1e-6);
            let circle = conic.osculating_circle(t).unwrap();
            assert_close(circle.center.distance(&c), circle.radius, 1e-6);
        }
    }
}

#[test]
fn canonical_forms_show_the_elements() {
    for (conic, _) in conics(5) {
        let found = conic.elements().unwrap();
        for step in conic.canonical_chain() {
            assert_proportional(
                step.conic.equation().coefficients(),
                conic.equation().coefficients(),
                1e-8,
            );
        }
        let canonical = conic.canonical().unwrap();
        let masses: Vec<f64> = canonical.controls().iter().map(|control| control.w).collect();
        let [p, q, r] = [0, 1, 2].map(|index| canonical.controls()[index].projection());
        match found.kind {
            Kind::Parabola => {
                assert_eq!(masses, [1.0, 0.0, 0.0]);
                assert_near(p, found.vertices[0], 1e-8);
                assert_near(p + r * (q.dot(&q) / r.dot(&r)), found.foci[0], 1e-8);
            }
            Kind::Hyperbola => {
                assert_eq!(masses, [0.0, 1.0, 0.0]);
                assert_near(q, found.center.unwrap(), 1e-8);
                assert_near(
                    [(p + r).length() / 2.0, (p - r).length() / 2.0],
                    found.semi_axes.unwrap(),
                    1e-8,
                );
            }
            _ => {
                assert_eq!(masses, [1.0, 0.0, 1.0]);
                let center = (p + r) * 0.5;
                assert_same_points(&[p, r, center + q, center - q], &found.vertices, 1e-8);
            }
        }
    }
}

#[test]
fn compositions_are_named_with_their_centre_or_vector() {
    let (first, second) = (Xy::new(1.0, 2.0), Xy::new(-3.0, 5.0));
    let homotheties = |k1: f64, k2: f64| {
        Transform::homothety(first, k1).then(&Transform::homothety(second, k2)).kind()
    };
    let TransformKind::Translation { vector } = homotheties(3.0, 1.0 / 3.0) else { panic!() };
    assert_near(vector, (second - first) * (2.0 / 3.0), 1e-14);
    let TransformKind::Homothety { center, ratio } = homotheties(2.0, -3.0) else { panic!() };
    assert_eq!(ratio, -6.0);
    assert_near(
        center,
        (Massic::weighted(first, 3.0) + Massic::weighted(second, 4.0)).projection(),
        1e-14,
    );

    let mirror = |a: f64, b: f64, c: f64| Transform::reflection(&Line::new(a, b, c)).unwrap();
    assert_near(
        mirror(1.0, 1.0, -2.0).apply(&Massic::point([0.0, 0.5])).projection(),
        [1.5, 2.0],
        1e-15,
    );
    let TransformKind::Reflection { axis } = mirror(3.0, -1.0, 2.0).kind() else { panic!() };
    assert_line(&axis, [3.0, -1.0, 2.0], 1e-15);
    assert_eq!(
        mirror(3.0, -1.0, 2.0).then(&mirror(3.0, -1.0, 2.0)).kind(),
        TransformKind::Identity
    );
    let TransformKind::Rotation { center, angle } =
        mirror(0.0, 1.0, -1.0).then(&mirror(1.0, -1.0, 0.0)).kind()
    else {
        panic!()
    };
    assert_near(center, [1.0, 1.0], 1e-15);
    assert_close(angle, std::f64::consts::FRAC_PI_2, 1e-15);
    let glide = mirror(0.0, 1.0, 0.0).then(&Transform::translation([4.0, 2.0])).kind();
    assert_eq!(
        glide,
        TransformKind::GlideReflection {
            axis: Line::new(0.0, 1.0, -1.0),
            vector: Xy::new(4.0, 0.0)
        }
    );
    let shear = Transform::affine([[2.0, 1.0, 3.0], [0.0, 3.0, -2.0]]);
    assert_eq!(shear.kind(), TransformKind::Affine { center: Some(Xy::new(-4.0, 1.0)) });
    assert_eq!(shear.then(&shear.inverse().unwrap()).kind(), TransformKind::Identity);
}

#[test]
fn massic_complex_numbers_keep_their_mass() {
    assert_eq!(
        Massic::weighted([1.0, 2.0], 3.0).times_complex([0.0, 2.0]),
        Massic::weighted([-4.0, 2.0], 3.0)
    );
    assert_eq!(Massic::vector([1.0, 2.0]).conjugate(), Massic::vector([1.0, -2.0]));
}
