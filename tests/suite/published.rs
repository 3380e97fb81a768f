//! The examples of Garnier and Bécar, with their values recomputed at 60 digits.

use std::f64::consts::{FRAC_1_SQRT_2, PI, SQRT_2};

use massic::{
    Conic, Curve, Kind, Massic, Node, Polygon, Scheme, Subdivision, Transform, TransformKind, Xy,
};

use crate::support::*;

fn polygon(arc: &Conic, scheme: Scheme, depth: u32, polygon: Polygon) -> Vec<Massic> {
    Subdivision::new(&[arc], scheme, depth, polygon).unwrap().massic_points()
}

#[track_caller]
fn assert_inner(arc: &Conic, scheme: Scheme, which: Polygon, expected: &[[f64; 2]]) {
    let found = polygon(arc, scheme, 2, which);
    assert_eq!(found.len(), expected.len() + 2);
    for (point, expected) in found[1..].iter().zip(expected) {
        assert_near(point.position().unwrap(), *expected, 1e-11);
    }
}

#[test]
fn garniers_ellipse_has_its_elements() {
    let arc = garnier(1.0 / 3.0);
    assert_proportional(
        arc.equation().coefficients(),
        &[361.0, -656.0, 576.0, -2174.0, 2288.0, -167.0],
        1e-14,
    );
    let found = arc.elements().unwrap();
    assert_eq!(found.kind, Kind::Ellipse);
    assert_near(found.center.unwrap(), [2.5, -0.5625], 1e-14);
    assert_near(arc.center().position().unwrap(), [2.5, -0.5625], 1e-14);
    let foci = [[6.48924476775, 2.32808472752], [-1.48924476775, -3.45308472752]].map(Xy::from);
    assert_same_points(&found.foci, &foci, 1e-11);
    assert_near(found.semi_axes.unwrap(), [5.34840911552, 2.08228868868], 1e-11);
    assert_close(found.focal_distance.unwrap(), 4.92641389694, 1e-11);
    assert_close(found.eccentricity, 0.921098926902, 1e-12);
    assert_line(&found.directrices[0], [1.3800823, 1.0, -12.783793], 1e-7);
    assert_line(&found.directrices[1], [1.3800823, 1.0, 7.008382], 1e-7);
    let constructed = arc.construct_elements().unwrap();
    assert_near(constructed.symmedian_point, [4.779036827, -0.2804532578], 1e-9);
    assert_same_points(&constructed.foci, &foci, 1e-11);
    assert_near(garnier(1.0).elements().unwrap().foci[0], [5.8895184136, 4.3597733711], 1e-10);
}

#[test]
fn garniers_ellipse_has_its_polygons() {
    use {Polygon::*, Scheme::*};
    let (small, large) = (garnier(1.0 / 3.0), garnier(-1.0 / 3.0));
    assert_inner(
        &small,
        Affine,
        Vertices,
        &[[6.17423461417, 2.95864150525], [4.0, 2.625], [1.27525512861, 1.12152419816]],
    );
    assert_inner(
        &small,
        Affine,
        Tangents,
        &[
            [7.0, 2.78660704987],
            [5.34846922835, 3.13067596063],
            [2.65153077165, 2.11932403937],
            [-0.101020514434, 0.123724356958],
        ],
    );
    assert_inner(
        &large,
        Affine,
        Vertices,
        &[[5.09807621135, -1.10376587737], [1.0, -3.75], [-1.83012701892, -3.70184208872]],
    );
    assert_inner(
        &small,
        Projective,
        Vertices,
        &[[19.0 / 3.0, 35.0 / 12.0], [4.0, 2.625], [1.0, 11.0 / 12.0]],
    );
    assert_inner(&large, Projective, Vertices, &[[6.0, -0.125], [1.0, -3.75], [-2.0, -3.125]]);
    assert_inner(
        &small,
        Projective,
        Tangents,
        &[[7.0, 2.7], [5.5, 3.1875], [2.5, 2.0625], [-0.2, 0.0]],
    );
    assert_inner(
        &large,
        Projective,
        Tangents,
        &[[7.0, 1.125], [4.0, -2.625], [-2.0, -4.875], [-2.0, -2.25]],
    );
    for (scheme, expected) in [(Affine, 4.87819471381), (Projective, 6.17580966352)] {
        let longest = |arc: &Conic| {
            let points = polygon(arc, scheme, 2, Vertices);
            points
                .windows(2)
                .map(|edge| edge[0].projection().distance(&edge[1].projection()))
                .fold(0.0, f64::max)
        };
        assert_close(longest(&small).max(longest(&small.complement())), expected, 1e-11);
    }
}

#[test]
fn the_node_at_depth_100_has_its_digits() {
    let address = "01".repeat(50);
    let node = Node::at(&garnier(1.0 / 3.0), Scheme::Affine, &address.parse().unwrap()).unwrap();
    assert_near(
        node.curve().controls()[0].projection(),
        [5.567890383002653, 2.995066301800048],
        1e-15,
    );
    assert_close(node.weight_gap().unwrap(), 4.714746448e-61, 1e-70);
    let folder = Folder::with_scene(format!("[[curve]]\n{GARNIER}"));
    let text =
        folder.stdout(&format!("points scene.toml --address {address} --depth 0 --digits 45"));
    assert_eq!(
        text.lines().nth(1),
        Some(
            "5.56789038300265321276137469861143002775082009,2.99506630180004782405202335331105472157537375,1"
        )
    );
}

#[test]
fn a_negative_weight_gives_three_quarters_of_a_circle() {
    let corners = [[1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let arc = conic(corners, [1.0, -FRAC_1_SQRT_2, 1.0]);
    let (near, far) = (0.382683432365, -0.923879532511);
    assert_inner(
        &arc,
        Scheme::Affine,
        Polygon::Vertices,
        &[[near, far], [-FRAC_1_SQRT_2; 2], [far, near]],
    );
    let (a, b, c) = (-0.668178637919, -0.23463313527, -1.1795804271);
    assert_inner(&arc, Scheme::Affine, Polygon::Tangents, &[[1.0, a], [b, c], [c, b], [a, 1.0]]);
    for circle in [arc, conic(corners, [1.0, 1.0, 2.0])] {
        assert_eq!(circle.kind(), Kind::Circle);
        assert_proportional(
            circle.equation().coefficients(),
            &[1.0, 0.0, 1.0, 0.0, 0.0, -1.0],
            1e-15,
        );
    }
}

#[test]
fn a_hyperbola_runs_from_direction_to_direction() {
    let arc = conic([[1.0, 1.0], [0.0, 0.0], [1.0, -1.0]], [0.0, 2.0, 0.0]);
    assert_proportional(arc.equation().coefficients(), &[1.0, 0.0, -1.0, 0.0, 0.0, -0.25], 1e-15);
    let points = polygon(&arc, Scheme::Affine, 3, Polygon::Vertices);
    let upper = [
        [1.0, 1.0],
        [25.0 / 14.0, 12.0 / 7.0],
        [5.0 / 6.0, 2.0 / 3.0],
        [0.57735026919, 0.288675134595],
        [0.5, 0.0],
    ];
    for (index, [x, y]) in upper.into_iter().enumerate() {
        assert_near(points[index].projection(), [x, y], 1e-11);
        assert_near(points[8 - index].projection(), [x, -y], 1e-11);
        assert_eq!([points[index].is_vector(), points[8 - index].is_vector()], [index == 0; 2]);
    }
    let asymptotes = arc.elements().unwrap().asymptotes;
    assert_close(
        asymptotes[0].b / asymptotes[0].a * asymptotes[1].b / asymptotes[1].a,
        -1.0,
        1e-15,
    );
    assert_close((asymptotes[0].b / asymptotes[0].a).abs(), 1.0, 1e-15);

    let image = arc.transformed(&Transform::similarity([2.0, -1.0], PI / 2.0, 2.0));
    let expected = [([-2.0, 2.0], 0.0), ([0.0, -5.0], 2.0), ([2.0, 2.0], 0.0)];
    for (control, (pair, mass)) in image.controls().iter().zip(expected) {
        assert_near(control.projection(), pair, 1e-14);
        assert_eq!(control.w, mass);
    }
}

#[test]
fn the_scale_of_a_control_matters() {
    for (half_width, height, last_mass, expected) in [
        (5.0, 3.0, 1.0, [9.0, 25.0, -225.0]),
        (5.0, 4.0, 1.0, [16.0, 25.0, -400.0]),
        (5.0, 3.0, 5.0, [9.0, 125.0, -225.0]),
        (3.0, 3.0, -1.0, [1.0, -1.0, -9.0]),
    ] {
        let arc =
            conic([[-half_width, 0.0], [0.0, height], [half_width, 0.0]], [1.0, 0.0, last_mass]);
        assert_proportional(
            arc.equation().coefficients(),
            &[expected[0], 0.0, expected[1], 0.0, 0.0, expected[2]],
            1e-15,
        );
    }
}

#[test]
fn a_rational_cubic_has_its_controls() {
    let cubic = Curve::from_polynomials(
        &[0.0, 6.0, -6.0, 6.0],
        &[0.0, -3.0, 0.0, 4.0],
        &[1.0, -3.0, 6.0, -3.0],
    )
    .unwrap();
    let expected = [
        Massic::point([0.0, 0.0]),
        Massic::vector([2.0, -1.0]),
        Massic::point([2.0, -2.0]),
        Massic::point([6.0, 1.0]),
    ];
    assert_eq!(cubic.controls(), expected);
    assert_near(cubic.at(0.5).projection(), [3.6, -1.6], 1e-15);
    assert_near(cubic.casteljau_triangle(0.5)[3][0].projection(), [3.6, -1.6], 1e-15);
}

#[test]
fn two_rotations_compose_to_one() {
    let both =
        Transform::rotation([2.0, 3.0], PI / 3.0).then(&Transform::rotation([-5.0, 7.0], PI / 4.0));
    let root6 = 6f64.sqrt();
    let expected = [(-20.0 + 23.0 * SQRT_2 + 5.0 * root6) / 4.0, (28.0 + SQRT_2 + root6) / 4.0];
    assert_near(both.apply(&Massic::point([0.0, 0.0])).projection(), expected, 1e-14);
    let TransformKind::Rotation { center, angle } = both.kind() else {
        panic!("{:?}", both.kind())
    };
    assert_close(angle, 7.0 * PI / 12.0, 1e-15);
    assert_near(both.apply(&Massic::point(center)).projection(), center, 1e-14);
}
