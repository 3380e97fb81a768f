//! The GPU against the CPU against the closed form and the plain recursion.

use massic::{
    Address, Conic, Curve, Massic, Node, Polygon, Scheme, Subdivision, SubdivisionError, Xy,
    evaluate, subdivide_recursively,
};

use crate::support::*;

const POLYGONS: [Polygon; 2] = [Polygon::Vertices, Polygon::Tangents];

/// The polygon of a standard arc with ω > −1, from sines and hyperbolic sines.
fn closed_form(arc: &Conic, depth: u32, polygon: Polygon) -> Vec<Xy> {
    let (controls, count) = (arc.controls(), 1i32 << depth);
    let weight = controls[1].w;
    let sine = |s: f64| match weight {
        ..1.0 => (s * weight.acos()).sin(),
        1.0 => s,
        _ => (s * weight.acosh()).sinh(),
    };
    let lag = i32::from(polygon == Polygon::Tangents);
    let point = |k: i32| {
        let [p, q] = [k - lag, k]
            .map(|k| f64::from(k.clamp(0, count)) / f64::from(count))
            .map(|s| [sine(1.0 - s), sine(s)]);
        (controls[0] * (p[0] * q[0])
            + controls[1] * (p[0] * q[1] + p[1] * q[0])
            + controls[2] * (p[1] * q[1]))
            .projection()
    };
    (0..=count + lag).map(point).collect()
}

/// Compares both precisions on the CPU and on the GPU. Errors are relative to `size`.
#[track_caller]
fn assert_everywhere(level: &Subdivision, expected: &[Xy], size: f64) {
    let widened =
        |points: Vec<[f32; 2]>| points.iter().map(|point| point.map(f64::from)).collect::<Vec<_>>();
    let mut results = vec![
        (level.points::<f64>(), 1e-13),
        (widened(level.points()), 1e-6),
        (widened(GPU.subdivide(level).unwrap().read().unwrap()), 1e-6),
    ];
    if GPU.has_f64() {
        results.push((GPU.subdivide(level).unwrap().read().unwrap(), 1e-13));
    }
    for (points, tolerance) in results {
        assert_eq!(points.len(), expected.len());
        for (point, expected) in points.into_iter().zip(expected) {
            // Far out, the mass is a small difference of large terms.
            assert_near(
                point,
                *expected,
                tolerance * (size + expected.length() + expected.dot(expected) / size),
            );
        }
    }
}

#[test]
fn the_affine_scheme_has_its_closed_form() {
    for weight in [-0.9, -1.0 / 3.0, 0.0, 1e-30, 1.0 / 3.0, 0.5, 1.0, 1.6, 2.0, 1e3] {
        for (depth, polygon) in
            [0, 1, 4, 5, 11].into_iter().flat_map(|depth| POLYGONS.map(|polygon| (depth, polygon)))
        {
            let arc = garnier(weight);
            let level = Subdivision::new(&[&arc], Scheme::Affine, depth, polygon).unwrap();
            assert_everywhere(&level, &closed_form(&arc, depth, polygon), 10.0);
        }
    }
}

#[test]
fn a_deep_level_on_many_threads_has_its_closed_form() {
    let arc = garnier(1.0 / 3.0);
    let level = Subdivision::new(&[&arc], Scheme::Affine, 20, Polygon::Vertices).unwrap();
    assert_everywhere(&level, &closed_form(&arc, 20, Polygon::Vertices), 10.0);
}

#[test]
fn hard_arcs_match_the_recursion() {
    for (pairs, masses) in HARD_ARCS {
        for (scheme, polygon) in
            [Scheme::Affine, Scheme::Projective].into_iter().flat_map(|s| POLYGONS.map(|p| (s, p)))
        {
            let (arc, mut expected) = (conic(pairs, masses), Vec::new());
            subdivide_recursively::<f64>(&arc, scheme, 9, polygon, &mut expected);
            assert!(expected.as_flattened().iter().all(|part| part.is_finite()));
            let expected: Vec<Xy> = expected.into_iter().map(Xy::from).collect();
            assert_everywhere(
                &Subdivision::new(&[arc], scheme, 9, polygon).unwrap(),
                &expected,
                pairs[1][0].max(2.0),
            );
        }
    }
}

#[test]
fn directions_are_where_the_arc_is_at_infinity() {
    let directions = |index: usize| {
        let arc = conic(HARD_ARCS[index].0, HARD_ARCS[index].1);
        Subdivision::new(&[arc], Scheme::Affine, 6, Polygon::Vertices).unwrap().directions()
    };
    assert_eq!(
        [0, 1, 2, 7, 9, 10].map(directions),
        [vec![32], vec![64], vec![0], vec![], vec![0, 64], vec![32]]
    );
}

#[test]
fn thousands_of_arcs_take_one_dispatch() {
    let mut random = fastrand::Rng::with_seed(13);
    let mut arc = || {
        conic(
            [(); 3].map(|()| random_pair(&mut random).into()),
            [1.0, 0.1 + 2.0 * random.f64(), 1.0],
        )
    };
    let arcs: Vec<Conic> = (0..5000).map(|_| arc()).collect();
    let level = Subdivision::new(&arcs, Scheme::Affine, 6, Polygon::Tangents).unwrap();
    assert_eq!(GPU.subdivide::<f32>(&level).unwrap().dispatches(), 1);
    let expected: Vec<Xy> =
        arcs.iter().flat_map(|arc| closed_form(arc, 6, Polygon::Tangents)).collect();
    assert_everywhere(&level, &expected, 5.0);
}

#[test]
fn any_degree_is_evaluated_and_subdivided_with_its_poles() {
    let mut random = fastrand::Rng::with_seed(14);
    let mut curve = |degree: usize| {
        let control = |index: usize| {
            Massic::weighted(random_pair(&mut random), if index * 3 < degree { -1.0 } else { 1.3 })
        };
        Curve::new((0..=degree).map(control)).unwrap()
    };
    let curves = [1, 2, 3, 7, 64].map(&mut curve);
    let parameters: Vec<f64> = (0..=2048).map(|step| f64::from(step) / 2048.0).collect();
    let expected: Vec<Massic> =
        curves.iter().flat_map(|curve| parameters.iter().map(|&t| curve.at(t))).collect();
    let level = Subdivision::new(&curves, Scheme::Projective, 11, Polygon::Vertices).unwrap();
    assert_everywhere(&level, &expected.iter().map(Massic::projection).collect::<Vec<_>>(), 50.0);

    let narrow: Vec<f32> = parameters.iter().map(|&t| t as f32).collect();
    let (mut double, mut single) = (vec![[0.0; 3]; expected.len()], vec![[0.0; 3]; expected.len()]);
    evaluate(&curves, &parameters, &mut double);
    evaluate(&curves, &narrow, &mut single);
    let on_gpu = GPU.evaluate(&curves, &narrow).unwrap().read().unwrap();
    for (index, value) in expected.iter().enumerate() {
        for (part, expected) in [value.x, value.y, value.w].into_iter().enumerate() {
            assert_close(double[index][part], expected, 1e-13);
            assert_close(single[index][part].into(), expected, 3e-5);
            assert_close(on_gpu[index][part].into(), expected, 3e-5);
        }
    }
}

#[test]
fn a_node_is_the_one_that_its_address_counts_to() {
    let arc = garnier(-0.6);
    let [vertices, apexes] = POLYGONS.map(|polygon| closed_form(&arc, 7, polygon));
    for index in [0, 1, 77, 127] {
        let node =
            Node::at(&arc, Scheme::Affine, &format!("{index:07b}").parse().unwrap()).unwrap();
        let expected = [vertices[index], apexes[index + 1], vertices[index + 1]];
        node.curve()
            .controls()
            .iter()
            .zip(expected)
            .for_each(|(found, expected)| assert_near(found.projection(), expected, 1e-13));
        assert_close(node.width().unwrap(), expected[0].distance(&expected[2]), 1e-13);
    }
    assert_eq!(
        Node::at(&arc, Scheme::Affine, &"1(0)".parse().unwrap()),
        Err(SubdivisionError::EndlessAddress)
    );
    for wrong in ["012", "(", "1()", "(0)1", "((0))"] {
        assert_eq!(wrong.parse::<Address>(), Err(SubdivisionError::AddressSyntax));
    }
    assert!(Subdivision::new(&[arc], Scheme::Affine, 32, Polygon::Vertices).is_err());
}

#[test]
fn points_do_not_depend_on_where_they_are_written() {
    // The larger level is written past the caches.
    for depth in [12, 22] {
        let level =
            Subdivision::new(&[garnier(0.7)], Scheme::Affine, depth, Polygon::Tangents).unwrap();
        let (expected, mut numbers) = (level.points::<f32>(), vec![0.0f32; 2 * level.len() + 16]);
        for start in (0..16).step_by(if depth == 12 { 1 } else { 5 }) {
            let shifted = &mut numbers[start..].as_chunks_mut().0[..level.len()];
            level.fill(shifted);
            assert!(shifted == expected);
        }
        for (point, exact) in
            expected.iter().zip(closed_form(&garnier(0.7), depth, Polygon::Tangents))
        {
            assert_near(point.map(f64::from), exact, 2e-6);
        }
    }
}
