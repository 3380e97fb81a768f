//! Patches, against their implicit equations and against the curves that they are made of.

mod models;
mod pictures;

use glam::DVec3;
use massic::{Massic3, Mesh, Patch, Polygon, Scene, Scheme, Subdivision};

use crate::support::*;

/// The value and the gradient of an implicit equation.
type Implicit = Box<dyn Fn(DVec3) -> (f64, DVec3)>;

/// Σ factor × coordinate² + `slope` z = `level`.
fn quadric(factors: [f64; 3], slope: f64, level: f64) -> Implicit {
    let factors = DVec3::from(factors);
    Box::new(move |p| {
        (factors.dot(p * p) + slope * p.z - level, 2.0 * factors * p + slope * DVec3::Z)
    })
}

fn cyclide(a: f64, c: f64, mu: f64) -> Implicit {
    Box::new(move |p| {
        let (bb, side) = (a * a - c * c, a * p.x - c * mu);
        let sum = p.length_squared() - mu * mu + bb;
        (
            sum * sum - 4.0 * side * side - 4.0 * bb * p.y * p.y,
            4.0 * sum * p - 8.0 * DVec3::new(a * side, bb * p.y, 0.0),
        )
    })
}

fn revolved(curve: &str) -> String {
    format!("[[curve]]\nname = \"c\"\n{curve}\n[[patch]]\nrevolve = \"c\"")
}

/// Each scene, its equation, and its number of patches.
fn surfaces() -> Vec<(String, Implicit, usize)> {
    let one = |keys: &str, implicit: Implicit| (format!("[[patch]]\n{keys}"), implicit, 1);
    vec![
        one("sphere = { radius = 2 }", quadric([1.0; 3], 0.0, 4.0)),
        one("sphere = { radius = 1e-9 }", quadric([1.0; 3], 0.0, 1e-18)),
        one("ellipsoid = { semi_axes = [4, 2, 0.5] }", quadric([0.0625, 0.25, 4.0], 0.0, 1.0)),
        one("torus = { major = 3, minor = 1 }", cyclide(3.0, 0.0, 1.0)),
        one("cyclide = { a = 5, c = 1, mu = 2 }", cyclide(5.0, 1.0, 2.0)),
        one("cyclide = { a = 5, c = 3, mu = 1 }", cyclide(5.0, 3.0, 1.0)),
        one("cyclide = { a = 2, c = 1, mu = 3 }", cyclide(2.0, 1.0, 3.0)),
        // An eighth of the unit sphere, with a collapsed edge, as a net.
        one(
            "net = [[[1, 0, 0], { point = [1, 0, 1], weight = 1 }, { point = [0, 0, 1], weight = 2 }],
                [[1, 1, 0], { point = [1, 1, 1], weight = 1 }, { point = [0, 0, 1], weight = 2 }],
                [{ point = [0, 1, 0], weight = 2 }, { point = [0, 1, 1], weight = 2 }, { point = [0, 0, 1], weight = 4 }]]",
            quadric([1.0; 3], 0.0, 1.0),
        ),
        (revolved("circle = { center = [-3, 0], radius = 1 }"), cyclide(3.0, 0.0, 1.0), 1),
        (revolved("equation = \"x^2 + 4y^2 = 4\""), quadric([1.0, 1.0, 4.0], 0.0, 4.0), 1),
        (revolved("equation = \"y = x^2\""), quadric([1.0, 1.0, 0.0], -1.0, 0.0), 1),
        (revolved("control = [[-1, 1], [0.5, -2], [2, 4]]"), quadric([1.0, 1.0, 0.0], -1.0, 0.0), 1),
        (revolved("equation = \"x^2 - y^2 = 1\""), quadric([1.0, 1.0, -1.0], 0.0, 1.0), 1),
        (revolved("equation = \"y^2 - 2x^2 = 1\""), quadric([-2.0, -2.0, 1.0], 0.0, 1.0), 2),
        (revolved("control = [[1, 2], [3, 6]]"), quadric([4.0, 4.0, -1.0], 0.0, 0.0), 1),
        (revolved("equation = \"4x^2 = y^2\""), quadric([4.0, 4.0, -1.0], 0.0, 0.0), 1),
        (revolved("equation = \"x^2 = 9\""), quadric([1.0, 1.0, 0.0], 0.0, 9.0), 1),
    ]
}

fn split(vertex: [f64; 6]) -> [DVec3; 2] {
    [DVec3::from_slice(&vertex), DVec3::from_slice(&vertex[3..])]
}

#[track_caller]
fn assert_on(vertices: &[[f64; 6]], implicit: &Implicit, tolerance: f64, what: &str) {
    let size = vertices.iter().map(|&vertex| split(vertex)[0].length()).fold(0.0, f64::max);
    let steepest =
        vertices.iter().map(|&vertex| implicit(split(vertex)[0]).1.length()).fold(0.0, f64::max);
    for [point, normal] in vertices.iter().copied().map(split) {
        let (value, gradient) = implicit(point);
        // Near a singular point the gradient vanishes, and says nothing.
        let slope = gradient.length().max(0.01 * steepest);
        assert!(
            value.abs() / slope <= tolerance * size,
            "{what}: {point} is off by {}",
            value / slope
        );
        assert!(
            normal.cross(gradient).length() / slope <= 100.0 * tolerance,
            "{what}: the normal at {point} is {normal}"
        );
        assert_close(normal.length(), 1.0, tolerance);
    }
}

#[test]
fn vertices_satisfy_the_equations_and_normals_follow_their_gradients() {
    let widened = |vertices: Vec<[f32; 6]>| -> Vec<[f64; 6]> {
        vertices.iter().map(|v| v.map(f64::from)).collect()
    };
    for (text, implicit, count) in surfaces() {
        let scene = scene(&text);
        assert_eq!(scene.patches().count(), count, "{text}");
        for (_, patch) in scene.patches() {
            let parameters = [0.0, 0.013, 0.5, 0.77, 1.0];
            let levels = [Scheme::Affine, Scheme::Projective]
                .map(|scheme| Mesh::subdivided(patch, scheme, 5).unwrap());
            for mesh in
                levels.into_iter().chain([Mesh::evaluated(patch, &parameters, &parameters[..4])])
            {
                assert_on(&mesh.vertices(), &implicit, 1e-12, &text);
                assert_on(&widened(mesh.vertices()), &implicit, 1e-5, &text);
                assert_on(
                    &widened(GPU.mesh(&mesh).unwrap().read().unwrap()),
                    &implicit,
                    1e-5,
                    &text,
                );
                if GPU.has_f64() {
                    assert_on(&GPU.mesh(&mesh).unwrap().read().unwrap(), &implicit, 1e-12, &text);
                }
            }
        }
    }
}

#[test]
fn each_direction_has_the_scheme_of_its_conic() {
    let mut random = fastrand::Rng::with_seed(9);
    for profile in
        (0..40).map(|_| random_conic(&mut random)).chain([garnier(1.0 / 3.0), garnier(-1.0 / 3.0)])
    {
        // The profile, drawn out along z.
        let control = |i: usize, j: usize| {
            let (c, z) = (
                profile.controls()[j],
                if profile.controls()[j].is_vector() { 0.0 } else { i as f64 },
            );
            Massic3::weighted([c.projection().x, c.projection().y, z], c.w)
        };
        let patch = Patch::new([0, 1, 2].map(|i| [0, 1, 2].map(|j| control(i, j)))).unwrap();
        for scheme in [Scheme::Affine, Scheme::Projective] {
            let level =
                Subdivision::new(std::slice::from_ref(&profile), scheme, 4, Polygon::Vertices)
                    .unwrap();
            let row = Mesh::subdivided(&patch, scheme, 4).unwrap().vertices::<f64>();
            for (index, (point, vertex)) in level.points::<f64>().into_iter().zip(row).enumerate() {
                if !level.directions().contains(&index) && point[0].hypot(point[1]) < 1e3 {
                    assert_near([vertex[0], vertex[1]], point, 1e-9);
                }
            }
        }
    }
    // On a torus, the affine scheme's vertices are evenly spaced both ways.
    let vertices = Mesh::subdivided(&Patch::torus(3.0, 1.0).unwrap(), Scheme::Affine, 9)
        .unwrap()
        .vertices::<f64>();
    for (index, [x, y, z, ..]) in vertices.into_iter().enumerate().step_by(997) {
        let [u, v] =
            [index / 1024, index % 1024].map(|step| std::f64::consts::TAU * step as f64 / 1024.0);
        let expected = (DVec3::new(u.cos(), u.sin(), 0.0) * (3.0 - v.cos())).with_z(-v.sin());
        assert!(expected.distance(DVec3::new(x, y, z)) < 1e-13);
    }
}

#[test]
fn any_net_has_the_normal_of_its_tangents() {
    let mut random = fastrand::Rng::with_seed(10);
    for _ in 0..200 {
        let mut control = || {
            Massic3::weighted(
                [(); 3].map(|()| uniform(&mut random, 3.0)),
                [0.0, 1.0, 2.5, -0.4][random.usize(..4)],
            )
        };
        let patch = Patch::new([(); 3].map(|()| [(); 3].map(|()| control()))).unwrap();
        let (u, v, step) = (random.f64(), random.f64(), 1e-6);
        let at =
            |du: f64, dv: f64| DVec3::from(patch.at(u + du * step, v + dv * step).projection());
        let across = (at(1.0, 0.0) - at(-1.0, 0.0)).cross(at(0.0, 1.0) - at(0.0, -1.0)).normalize();
        assert!(
            patch.at(u, v).mass().abs() < 0.05
                || across.cross(patch.normal(u, v).into()).length() < 1e-6
        );
    }
    // A disc: at its four corners the two tangents are in line.
    let rim = |x: f64, y: f64| Massic3::weighted([x, y, 0.0], 0.5f64.sqrt());
    let on = |x: f64, y: f64| Massic3::point([x, y, 0.0]);
    let net = [
        [on(-1.0, 0.0), rim(-1.0, 1.0), on(0.0, 1.0)],
        [rim(-1.0, -1.0), on(0.0, 0.0), rim(1.0, 1.0)],
        [on(0.0, -1.0), rim(1.0, -1.0), on(1.0, 0.0)],
    ];
    let disc = Mesh::subdivided(&Patch::new(net).unwrap(), Scheme::Affine, 3).unwrap();
    for vertices in [disc.vertices::<f32>(), GPU.mesh(&disc).unwrap().read().unwrap()] {
        assert!(vertices.iter().all(|vertex| (vertex[5] - 1.0).abs() < 1e-5));
    }
}

#[test]
fn impossible_surfaces_are_refused_with_their_line() {
    let flat = "net = [[[0,0,0], [1,0,0], [2,0,0]], [[0,0,0], [1,0,0], [3,0,0]], [[0,0,0], [1,0,0], [5,0,0]]]";
    for (keys, cause) in [
        ("cyclide = { a = 1, c = 1, mu = 2 }", "c < a"),
        ("cyclide = { a = 1, c = 0, mu = 0 }", "only a circle"),
        ("cyclide = { a = 1, c = 0.5 }", "`mu` is missing"),
        ("torus = { major = 3, minor = -1 }", "positive"),
        ("sphere = { radius = 0 }", "positive"),
        ("sphere = { radius = 1e200 }", "limit"),
        ("torus = { major = 1e-300, minor = 1e-300 }", "limit of 1e-30"),
        ("sphere = { radius = 1, center = [1e20, 0, 0] }", "distance from the origin"),
        ("depth = 12\nsphere = { radius = 1 }", "limit of 11"),
        ("net = [[[0, 0, 0]]]", "three rows"),
        (flat, "not a surface"),
        ("revolve = \"nothing\"", "no curve is called"),
    ] {
        let error = Scene::parse("a.toml", &format!("[[patch]]\n{keys}")).unwrap_err();
        assert!(error.cause().contains(cause) && error.line() == Some(2), "{error}");
    }
    let refusal = |curve: &str| Scene::parse("a.toml", &revolved(curve)).unwrap_err().to_string();
    assert!(refusal("control = [[0, 0], [0, 1]]").contains("on the axis"));
    assert!(refusal("control = [[0, 0], [1, 1], [2, 0], [3, 1]]").contains("conic or a segment"));
    let folder = Folder::new();
    for (arguments, cause) in [
        ("cyclide -o a.obj --depth 12", "limit of 11"),
        ("cyclide -o a.png --depth 12", "limit of 11"),
        ("cyclide -o a.glb --depth 0", "at least 1"),
        ("cyclide -o a.svg", ".obj"),
        ("default -o a.obj", "[[patch]]"),
    ] {
        assert!(folder.failure(&format!("render {arguments}"), 1).contains(cause), "{arguments}");
    }
    assert!(folder.names().is_empty());
}

#[test]
fn parameters_are_animated_and_described() {
    let film = Scene::built_in("torus-to-cyclide").unwrap();
    for (time, c) in [(0.0, 0.0), (3.25, 0.6), (12.0, 2.2)] {
        let moment = film.at(time).unwrap();
        let mesh = Mesh::subdivided(moment.patches().next().unwrap().1, Scheme::Affine, 3).unwrap();
        assert_on(&mesh.vertices(), &cyclide(5.0, c, 1.6), 1e-12, "the film");
    }
    let impossible = film.text().replace("value = 2.2", "value = 7");
    assert!(Scene::parse("a.toml", &impossible).unwrap_err().cause().ends_with("c < a (at 10 s)"));
    let json: serde_json::Value =
        serde_json::from_str(&Folder::new().stdout("info cyclides --json")).unwrap();
    let kinds = [0, 1, 2].map(|index| json["patches"][index]["kind"].clone());
    assert_eq!(kinds, ["horn cyclide", "ring cyclide", "spindle cyclide"]);
}
