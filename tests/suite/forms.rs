//! The ways to give a conic, in the library and in scenes.

use massic::{Conic, Equation, Kind, Line, Locus, Massic, Xy};

use crate::properties::conics;
use crate::support::*;

fn curve_info(keys: &str) -> serde_json::Value {
    info(&format!("[[curve]]\n{keys}")).remove(0)
}

#[test]
fn an_equation_five_points_or_a_focus_give_the_conic_back() {
    for (conic, mut random) in conics(8) {
        let (equation, found) = (conic.equation(), conic.elements().unwrap());
        let same = |other: &Conic| {
            assert_proportional(other.equation().coefficients(), equation.coefficients(), 1e-6)
        };
        let scaled = Equation::new(equation.coefficients().map(|value| value * -37.0));
        same(scaled.locus().unwrap().conic().unwrap());
        same(&Conic::from_focus(found.foci[0], &found.directrices[0], found.eccentricity).unwrap());
        let shift = random.f64() * 0.1;
        let points = [0.0, 0.3 + shift, 0.7, 1.0, -1.0 - shift].map(|t| conic.at(t));
        same(Locus::through(&points).unwrap().conic().unwrap());
        same(&Conic::touching(conic.controls().try_into().unwrap(), &points[1]).unwrap());
    }
}

#[test]
fn circular_arcs_have_their_lengths() {
    let (center, start) = (Xy::new(1.0, -2.0), Xy::new(4.0, -2.0));
    for turn in [0.01f64, 1.0, std::f64::consts::PI, 4.0, 6.2] {
        let on_circle = |angle: f64| center + Xy::new(angle.cos(), angle.sin()) * 3.0;
        let mut arcs = vec![
            Conic::circular_arc(center, start, on_circle(turn), false).unwrap(),
            Conic::circular_arc(center, start, on_circle(-turn), true).unwrap(),
            Conic::circular_arc_through([start, on_circle(turn / 3.0), on_circle(turn)]).unwrap(),
        ];
        arcs.push(arcs[0].with_end_masses(-2.0, -7.0).unwrap());
        if turn != std::f64::consts::PI {
            let apex = start + Xy::new(0.0, 3.0 * (turn / 2.0).tan());
            arcs.push(Conic::circular_arc_in([start, apex, on_circle(turn)], turn > 3.2).unwrap());
        }
        for arc in arcs {
            assert_near(arc.center().projection(), center, 1e-8);
            assert_close(arc.length(1e-12), 3.0 * turn, 1e-9);
        }
    }
    assert!(Conic::circular_arc(center, start, [1.0, 5.0], false).is_err());
}

#[test]
fn the_shoulder_point_sets_the_weight() {
    let triangle = [[7.0, 2.0], [7.0, 9.0], [-1.0, -1.0]].map(Massic::point);
    for (shoulder, weight) in [([4.0, 2.625], 1.0 / 3.0), ([1.0, -3.75], -1.0 / 3.0)] {
        assert_close(
            Conic::touching(&triangle, &Massic::point(shoulder)).unwrap().controls()[1].w,
            weight,
            1e-15,
        );
    }
}

#[test]
fn every_scene_form_gives_its_equation() {
    let unit_circle = [1.0, 0.0, 1.0, 0.0, 0.0, -1.0];
    let cases = [
        (GARNIER, "ellipse", false, [361.0, -656.0, 576.0, -2174.0, 2288.0, -167.0]),
        (
            "control = [[7, 2], [7, 9], [-1, -1]]\nshoulder = [4, 2.625]",
            "ellipse",
            false,
            [361.0, -656.0, 576.0, -2174.0, 2288.0, -167.0],
        ),
        ("equation = [1, 0, -1, 0, 0, -1]", "hyperbola", true, [1.0, 0.0, -1.0, 0.0, 0.0, -1.0]),
        ("equation = \"(x + y)² = 2x − y/2\"", "parabola", true, [1.0, 2.0, 1.0, -2.0, 0.5, 0.0]),
        ("equation = \"xy = 1\"", "hyperbola", true, [0.0, 1.0, 0.0, 0.0, 0.0, -1.0]),
        (
            "through = [[1, 1], [2, 0.5], [-1, -1], { vector = [1, 0] }, { vector = [0, 3] }]",
            "hyperbola",
            true,
            [0.0, 1.0, 0.0, 0.0, 0.0, -1.0],
        ),
        (
            "through = [[0, 0], [1, 1], [-1, 1], [0.1, 0.01], { vector = [0, 1] }]",
            "parabola",
            true,
            [1.0, 0.0, 0.0, 0.0, -1.0, 0.0],
        ),
        (
            "focus = [0, 0.25]\ndirectrix = [0, 4, 1]\neccentricity = 1",
            "parabola",
            true,
            [1.0, 0.0, 0.0, 0.0, -1.0, 0.0],
        ),
        (
            "ellipse = { center = [0, 0], semi_axes = [3, 5], angle = \"90deg\" }",
            "ellipse",
            true,
            [9.0, 0.0, 25.0, 0.0, 0.0, -225.0],
        ),
        ("circle = { center = [0, 0], radius = 1 }", "circle", true, unit_circle),
        (
            "circle = { center = [0, 0], from = [0.6, 0.8], to = [0.6, 0.8] }",
            "circle",
            true,
            unit_circle,
        ),
        (
            "circle = { center = [0, 0], from = [1, 0], to = [0, 1], clockwise = true }\nmasses = [2, 5]",
            "circle",
            false,
            unit_circle,
        ),
        ("circle = { through = [[1, 0], [0, 1], [-1, 0]] }", "circle", false, unit_circle),
        (
            "circle = { triangle = [[1, 0], [1, 1], [0, 1]], large = true }",
            "circle",
            false,
            unit_circle,
        ),
        (
            "pseudo_circle = { form = [9, 0, 25], from = [-5, 0], to = [5, 0] }",
            "ellipse",
            false,
            [9.0, 0.0, 25.0, 0.0, 0.0, -225.0],
        ),
        (
            "pseudo_circle = { form = [1, 0, -1], from = [-3, 0], to = [3, 0] }",
            "hyperbola",
            false,
            [1.0, 0.0, -1.0, 0.0, 0.0, -9.0],
        ),
        (
            "rational = { x = \"1 - t^2\", y = [0, 2], w = \"1 + t^2\" }\nrange = [-1, 3]\nreparametrize = [0, 2, 1, 1]\nform = \"canonical\"",
            "circle",
            false,
            unit_circle,
        ),
    ];
    for (keys, kind, whole, equation) in cases {
        let found = curve_info(keys);
        assert_eq!(
            (found["kind"].as_str(), found["whole"].as_bool()),
            (Some(kind), Some(whole)),
            "{keys}"
        );
        assert_proportional(&numbers(&found["equation"]), &equation, 1e-15);
    }
}

#[test]
fn degenerate_input_is_named() {
    for (keys, description) in [
        ("equation = \"x^2 - y^2 = 0\"", "two lines"),
        ("equation = \"(x - 4)^2 + (y - 3)^2 = 0\"", "a point"),
        ("equation = \"x^2 + y^2 + 1 = 0\"", "empty"),
        ("equation = \"(0.1x + 0.3y - 1e6)^2 = 0.01\"", "two parallel lines"),
        ("equation = \"(0.1x + 0.3y - 1e6)^2 = 0\"", "a double line"),
        ("equation = \"x^2 = -1\"", "empty"),
        ("equation = \"y = 2x\"", "a line"),
        ("through = [[0.1, 0.1], [0.2, 0.2], [5, 0], [0.7, 0.7], [1, 3]]", "two lines"),
        ("control = [[0, 0], [3, 3], [1, 1]]", "a segment"),
        ("control = [[0, 0], { vector = [1, 1] }, { vector = [2, 2] }]", "a ray"),
        ("control = [[1, 2], [1, 2], [1, 2]]", "a point"),
    ] {
        let found = curve_info(keys);
        assert_eq!(
            (&found["kind"], &found["description"]),
            (&"degenerate".into(), &description.into()),
            "{keys}"
        );
    }
    assert_eq!(
        numbers(&curve_info("equation = \"(x - 4)^2 + (y - 3)^2 = 0\"")["center"]),
        [4.0, 3.0]
    );
    assert!(scene("[[curve]]\nequation = \"x^2 + y^2 + 1 = 0\"").warnings()[0].contains("empty"));
    let Ok(Locus::Lines(lines)) = Equation::new([0.0, 1.0, 0.0, -2.0, -1.0, 2.0]).locus() else {
        panic!()
    };
    assert!(
        lines.contains(&Line::new(1.0, 0.0, -1.0)) && lines.contains(&Line::new(0.0, 1.0, -2.0))
    );
}

#[test]
fn a_tiny_circle_far_from_the_origin_is_a_circle() {
    let found = curve_info(
        "through = [[1000.001, 1000], [1000, 1000.001], [999.999, 1000], [1000, 999.999], [1000.0006, 1000.0008]]",
    );
    assert_eq!(found["kind"], "circle");
    assert_eq!(
        (numbers(&found["center"]), numbers(&found["semi_axes"])),
        (vec![1000.0; 2], vec![0.001; 2])
    );

    let points = [0.3f64, 1.5, 2.9, 4.0, 5.5]
        .map(|angle| Massic::point([1e3 + 1e-3 * angle.cos(), 1e3 + 1e-3 * angle.sin()]));
    let found = Locus::through(&points).unwrap().conic().unwrap().elements().unwrap();
    assert!(matches!(found.kind, Kind::Circle | Kind::Ellipse));
    assert_near(found.center.unwrap(), [1e3, 1e3], 1e-11);
    assert_near(found.semi_axes.unwrap(), [1e-3, 1e-3], 1e-11);
}

#[test]
fn a_scenes_decisions_are_exact() {
    let kind = |weight: &str| {
        curve_info(&format!(
            "control = [[7, 2], {{ point = [7, 9], weight = \"{weight}\" }}, [-1, -1]]"
        ))
    };
    assert_eq!(kind("sin(1)^2 + cos(1)^2")["kind"], "parabola");
    assert_eq!(kind("1 + 1e-200")["kind"], "hyperbola");
    assert_near(pairs(&kind("1 - 10^-60")["foci"])[0], [5.8895184136, 4.3597733711], 1e-10);
    let speck = curve_info("equation = \"(x - 1e20)^2 + (y - 1e20)^2 = 1e-80\"");
    assert_eq!(numbers(&speck["semi_axes"]), [1e-40; 2]);
}
