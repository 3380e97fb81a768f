//! Every member of every pencil meets its conditions.

use massic::{Conic, Kind, Line, Locus, Massic, Pencil, Xy};

use crate::support::*;

/// Points of which the one at `direction`, if any, is at infinity, and no three are nearly in line.
fn points<const N: usize>(random: &mut fastrand::Rng, direction: usize) -> [Massic; N] {
    loop {
        let found = std::array::from_fn(|i| {
            Massic::weighted(random_pair(random), f64::from(u8::from(i != direction)))
        });
        let is_wide = |i: usize| {
            let (line, third) = (Line::through(&found[i], &found[(i + 1) % N]), found[(i + 2) % N]);
            (line.a * third.x + line.b * third.y + line.c * third.w).abs() > 3.0
        };
        if (0..N).all(is_wide) {
            return found;
        }
    }
}

#[track_caller]
fn assert_on(conic: &Conic, point: &Massic) {
    let equation = conic.equation();
    let size = equation.coefficients().iter().map(|value| value.abs()).sum::<f64>();
    assert_close(equation.value(point), 0.0, 1e-8 * size);
}

#[track_caller]
fn assert_tangent(conic: &Conic, point: &Massic, line: &Line) {
    assert_line(&conic.polar(point), [line.a, line.b, line.c], 1e-7);
}

/// Members found in every way.
fn members(pencil: &Pencil, random: &mut fastrand::Rng) -> Vec<Conic> {
    let mut found = pencil.spread(5);
    found.push(pencil.member(uniform(random, 3.0)));
    for target in [Massic::point(random_pair(random)), Massic::vector(random_pair(random))] {
        let member = pencil.through(&target).unwrap();
        member.conic().into_iter().for_each(|conic| assert_on(conic, &target));
        found.push(member);
    }
    for parabola in pencil.parabolas() {
        let [a, b, c, ..] = *parabola.equation().coefficients();
        assert_close(b * b, 4.0 * a * c, 1e-7);
        found.push(Locus::Conic(parabola));
    }
    assert!(pencil.degenerate_members().iter().all(|member| member.kind() == Kind::Degenerate));
    let proper: Vec<Conic> = found.iter().filter_map(|member| member.conic().cloned()).collect();
    assert!(proper.len() >= 6);
    proper
}

fn trials(mut trial: impl FnMut(&mut fastrand::Rng, usize)) {
    let mut random = fastrand::Rng::with_seed(9);
    (0..60).for_each(|index| trial(&mut random, index % 5));
}

#[test]
fn four_points() {
    trials(|random, direction| {
        let given = points(random, direction);
        let pencil = Pencil::four_points(&given).unwrap();
        for member in members(&pencil, random) {
            given.iter().for_each(|point| assert_on(&member, point));
        }
        if direction != 0 {
            let tangent = Line::through(&given[0], &Massic::vector([0.4f64.cos(), 0.4f64.sin()]));
            assert_tangent(pencil.member(0.4).conic().unwrap(), &given[0], &tangent);
        }
    });
    let convex = [[0.0, 0.0], [4.0, 0.0], [1.0, 3.0], [5.0, 2.0]].map(Massic::point);
    let concave = [[0.0, 0.0], [4.0, 0.0], [1.0, 3.0], [1.5, 1.0]].map(Massic::point);
    assert_eq!(
        [convex, concave].map(|given| Pencil::four_points(&given).unwrap().parabolas().len()),
        [2, 0]
    );
}

#[test]
fn bitangent() {
    trials(|random, direction| {
        let given = points(random, direction);
        let pencil = Pencil::bitangent(&given).unwrap();
        for member in members(&pencil, random) {
            [0, 2].into_iter().for_each(|end| {
                assert_tangent(&member, &given[end], &Line::through(&given[end], &given[1]))
            });
        }
        for k in [4.0f64, -0.25] {
            let expected =
                Conic::new([given[0], given[1] * k.abs().sqrt(), given[2] * k.signum()]).unwrap();
            assert_proportional(
                pencil.member(k).conic().unwrap().equation().coefficients(),
                expected.equation().coefficients(),
                1e-9,
            );
        }
        if direction > 2 {
            assert_close(
                pencil.with_curvature(-0.7).unwrap().conic().unwrap().curvature(0.0).unwrap(),
                -0.7,
                1e-9,
            );
        }
    });
}

#[test]
fn three_points_and_a_tangent() {
    trials(|random, direction| {
        let given = points(random, direction);
        let is_open = direction == 0 && random.bool();
        let tangent = if is_open {
            Line::at_infinity()
        } else {
            Line::through(&given[0], &Massic::point(random_pair(random)))
        };
        for member in members(&Pencil::three_points_tangent(&given, &tangent).unwrap(), random) {
            given.iter().for_each(|point| assert_on(&member, point));
            assert_tangent(&member, &given[0], &tangent);
        }
    });
}

#[test]
fn osculating_and_superosculating() {
    trials(|random, direction| {
        let [start, other, center] = points(random, if direction < 2 { 1 } else { 3 });
        let (a0, center) = (start.projection(), center.projection());
        let along = Xy::new(center.y - a0.y, a0.x - center.x);
        let osculates = |member: &Conic| {
            assert_near(member.osculating_circle(0.0).unwrap().center, center, 1e-6);
            assert_near(member.at(0.0).projection(), a0, 1e-12);
        };
        for member in members(&Pencil::osculating(a0, &other, center).unwrap(), random) {
            osculates(&member);
            assert_on(&member, &other);
        }
        let a1 =
            if direction < 2 { Massic::vector(along) } else { Massic::point(a0 + along * 0.7) };
        let polar = center - a0 + along * uniform(random, 2.0);
        let pencil = Pencil::superosculating(a0, &a1, center, polar).unwrap();
        for member in members(&pencil, random) {
            osculates(&member);
            assert_tangent(&member, &a1, &Line::through(&start, &Massic::vector(polar)));
        }
        assert_near(
            pencil.member(2.0).conic().unwrap().at(1.0).projection(),
            a0 + polar * (2.0 / polar.length()),
            1e-8,
        );
    });
}

#[test]
fn a_scene_lists_its_members() {
    let four = "[[pencil]]\nname = \"p\"\nkind = \"four-points\"\npoints = [[0, 0], [4, 0], [1, 3], [5, 2]]\n";
    let kinds = |keys: &str| -> Vec<String> {
        info(&format!("{four}{keys}"))
            .iter()
            .map(|curve| curve["kind"].as_str().unwrap().into())
            .collect()
    };
    assert_eq!(kinds("count = 1000").len(), 1000);
    assert_eq!(
        kinds("count = 0\nparabolas = true\ndegenerate = true"),
        ["parabola", "parabola", "degenerate", "degenerate", "degenerate"]
    );
    assert_eq!(kinds("through = [2, 0]"), ["degenerate"]);
    assert_eq!(kinds("through = { vector = [1, 1] }"), ["hyperbola"]);
    let open = "[[pencil]]\nkind = \"three-points-tangent\"\npoints = [{ vector = [1, 3] }, [0, 0], [2, 0.1]]\ntangent = \"infinity\"";
    assert!(info(open).iter().all(|curve| curve["kind"] == "parabola"));
}
