//! Deep views against the closed form, computed here in higher precision.

use dashu_float::round::mode::HalfEven;
use dashu_float::{DBig, FBig};
use dashu_int::IBig;
use massic::{Backend, Options, Renderer, Xy};

use crate::pixels::Frame;
use crate::support::*;

type Number = FBig<HalfEven>;

/// The unit view: world units are picture heights from the centre.
const FRAME: Frame = Frame { center: [0.0, 0.0], height: 1.0, size: [301, 201] };

/// Garnier's ellipse, ω = cos α = ⅓.
struct ClosedForm {
    bits: usize,
    angle: Number,
}

impl ClosedForm {
    fn new(bits: usize) -> Self {
        Self { bits, angle: (Number::ONE.with_precision(bits).value() / 3u8).acos() }
    }

    /// The vertex at `index`/2^`depth` of the arc.
    fn vertex(&self, index: IBig, depth: usize) -> [Number; 2] {
        let share = Number::from_parts(index, -(depth as isize)).with_precision(self.bits).value();
        let (sine, cosine) = (share * &self.angle).sin_cos();
        let last = sine * 3u8 / Number::from(8u8).with_precision(self.bits).value().sqrt();
        let first = cosine - &last / 3u8;
        [[7, 7, -1], [2, 9, -1]].map(|[a, b, c]: [i32; 3]| {
            first.sqr() * a + &first * &last * (2 * b) / 3u8 + last.sqr() * c
        })
    }
}

fn decimal(number: &Number) -> String {
    number.to_decimal().value().to_string()
}

fn cpu() -> Renderer {
    Renderer::new(Backend::Cpu).unwrap()
}

#[test]
fn vertices_and_the_curve_are_in_place_at_every_depth() {
    let mut renderers = renderers();
    for depth in [20, 30, 60, 1000, 10_000] {
        let form = ClosedForm::new(depth + 200);
        let index = (IBig::ONE << depth) / 3u8;
        // A view of 32/2^depth, or about 3e-3009 at the last, is past the limit: take what is allowed.
        let zoom = depth.min(9965) as isize - 5;
        let stride = IBig::ONE << (depth - depth.min(9965));
        let points: Vec<[Number; 2]> =
            (-8..=8).map(|step| form.vertex(&index + &stride * step, depth)).collect();
        let in_view = |point: &[Number; 2]| -> Xy {
            FRAME.pixel(
                [0, 1]
                    .map(|axis| ((&point[axis] - &points[8][axis]) << zoom).to_f64().value())
                    .into(),
            )
        };
        let pixels: Vec<Xy> = points.iter().map(in_view).collect();
        let scene = |keys: &str| {
            format!(
                "view = {{ center = {:?}, height = \"2^-{zoom}\" }}\ncanvas.grid = false\n[[curve]]\n{GARNIER}\ncolor = \"#000\"\nwidth = 2\n{keys}",
                points[8].each_ref().map(decimal)
            )
        };
        let chords: Vec<[Xy; 2]> = pixels.windows(2).map(|pair| [pair[0], pair[1]]).collect();
        for renderer in &mut renderers[..if depth > 1000 { 1 } else { 2 }] {
            let found = ink(&draw(
                renderer,
                &scene(&format!("show = [\"tangents\"]\ndepth = {depth}")),
                FRAME.size,
            ));
            FRAME.assert_ink(&found, &FRAME.coverage(&chords, 2.0), &format!("depth {depth}"));
            if depth <= 1000 {
                let dots = ink(&draw(
                    renderer,
                    &scene(&format!("show = [\"dots\"]\ndepth = {depth}")),
                    FRAME.size,
                ));
                pixels[6..11]
                    .iter()
                    .for_each(|expected| assert_near(centroid(&dots, *expected), *expected, 0.1));
            }
        }
    }
}

/// The centre of the ink within 6 pixels of a point.
fn centroid(ink: &[f64], near: Xy) -> Xy {
    let center = |index: usize| Xy::new((index % 301) as f64 + 0.5, (index / 301) as f64 + 0.5);
    let around = (0..ink.len()).filter(|&index| center(index).distance(&near) < 6.0);
    let (sum, total) = around.fold((Xy::default(), 0.0), |(sum, total), index| {
        (sum + center(index) * ink[index], total + ink[index])
    });
    sum * (1.0 / total)
}

fn followed(frame: &str, depth: f64, keys: &str) -> String {
    format!(
        "view.follow = {{ address = \"1(01)\", depth = {depth}, frame = \"{frame}\" }}\ncanvas.grid = false\n[[curve]]\n{GARNIER}\ncolor = \"#000\"\nwidth = 2\n{keys}"
    )
}

#[test]
fn the_affine_frame_shows_a_parabola_and_its_polygon() {
    let (mut renderer, half_width) = (cpu(), 0.45 * 301.0 / 201.0);
    let on_parabola = |x: f64| FRAME.pixel(Xy::new(x * half_width, -0.4 * x * x));
    let chords = |per_half: i32| -> Vec<[Xy; 2]> {
        (-2 * per_half..2 * per_half)
            .map(|k| [k, k + 1].map(|k| on_parabola(f64::from(k) / f64::from(per_half))))
            .collect()
    };
    let curve = FRAME.coverage(&chords(200), 2.0);
    for depth in [20.0, 30.5, 60.0, 1000.25] {
        FRAME.assert_ink(
            &ink(&draw(
                &mut renderer,
                &followed("affine", depth, "show = [\"curve\"]"),
                FRAME.size,
            )),
            &curve,
            "the curve",
        );
    }
    for depth in [20, 30, 60, 1000, 9998] {
        let text = followed(
            "affine",
            depth.into(),
            &format!("show = [\"vertices\"]\ndepth = {}", depth + 2),
        );
        FRAME.assert_ink(
            &ink(&draw(&mut renderer, &text, FRAME.size)),
            &FRAME.coverage(&chords(2), 2.0),
            "the polygon",
        );
    }
}

#[test]
fn a_true_zoom_frames_the_node_at_depth_10000() {
    let (form, depth) = (ClosedForm::new(10_200), 10_000);
    let index = (IBig::ONE << (depth + 1)) / 3u8;
    let [start, end] = [index.clone(), index + 1u8].map(|index| form.vertex(index, depth));
    let chord: Xy =
        [0, 1].map(|axis| ((&end[axis] - &start[axis]) << depth as isize).to_f64().value()).into();
    // The node is flat, and its chord is 1/1.2 of the picture's height.
    let dots = ink(&draw(
        &mut cpu(),
        &followed("similar", 1e4, "show = [\"dots\"]\ndepth = 10000"),
        FRAME.size,
    ));
    for side in [-1.0, 1.0] {
        let expected = FRAME.pixel(chord * (side / 2.4 / chord.length()));
        assert_near(centroid(&dots, expected), expected, 0.1);
    }
}

#[test]
fn a_dive_has_no_jump_between_levels() {
    let mut renderer = cpu();
    for (frame, level) in [("affine", 3.0), ("affine", 700.0), ("similar", 2.0)] {
        let [before, after] = [level - 1e-7, level].map(|depth| {
            draw(
                &mut renderer,
                &followed(frame, depth, "show = [\"curve\", \"triangles\"]"),
                [320, 200],
            )
        });
        assert!(largest_difference(before.rgba(), after.rgba()) <= 20, "{frame} at {level}");
    }
}

#[test]
fn every_form_passes_through_its_point_at_any_zoom() {
    let circles = [
        "[[curve]]\ncontrol = [[1, 0], { point = [1, 1], weight = \"sqrt(2)/2\" }, [0, 1]]",
        "[[curve]]\ncontrol = [[1, 0], { point = [1, -1], weight = \"-sqrt(2)/2\" }, [0, -1]]\nscheme = \"projective\"",
        "[[curve]]\nequation = \"x^2 + y^2 = 1\"",
        "[[curve]]\nthrough = [[1, 0], [0.6, 0.8], [-1, 0], [\"cos(4)\", \"sin(4)\"], [0, -1]]",
        "[[curve]]\ncircle = { center = [1, 1], radius = 3 }\ntransform = [{ translation = [-1, -1] }, { similarity = { angle = 2, ratio = \"1/3\" } }]",
        "[[curve]]\nrational = { x = \"(1 - t^4)\", y = \"2t^2\", w = \"1 + t^4\" }",
        "[[pencil]]\nkind = \"four-points\"\npoints = [[1, 0], [0, 1], [-1, 0], [0, -1]]\nthrough = [0.6, -0.8]",
        // Others that touch the circle there.
        "[[curve]]\nfocus = [\"2cos(1)\", \"2sin(1)\"]\ndirectrix = [\"cos(1)\", \"sin(1)\", \"-1/2\"]\neccentricity = 2",
        "[[curve]]\nequation = \"(x cos(1) + y sin(1) - 1)^2 = 0\"",
    ];
    let (mut renderer, along) = (cpu(), Xy::new(-1f64.sin(), 1f64.cos()));
    let expected = FRAME.coverage(&[[FRAME.pixel(along), FRAME.pixel(-along)]], 2.0);
    // From f64, over the change of precision, to the limit.
    let heights = |form: usize| {
        if form == 0 {
            vec![6, 7, 8, 9, 10, 11, 13, 16, 30, 320, 1000, 3000]
        } else {
            vec![9, 14, 400]
        }
    };
    for (form, keys) in circles.into_iter().enumerate() {
        for power in heights(form) {
            let text = format!(
                "view = {{ center = [\"cos(1)\", \"sin(1)\"], height = \"1e-{power}\" }}\ncanvas.grid = false\n{keys}\nshow = [\"curve\"]\ncolor = \"#000\"\nwidth = 2"
            );
            FRAME.assert_ink(&ink(&draw(&mut renderer, &text, FRAME.size)), &expected, &text);
        }
    }
}

#[test]
fn far_out_a_hyperbola_is_its_asymptotes_and_a_parabola_its_axis() {
    let cases: [(&str, &str, &[_]); 3] = [
        ("[0, 0]", "x^2 - 4y^2 = 1", &[[[-1.0, -0.5], [1.0, 0.5]], [[-1.0, 0.5], [1.0, -0.5]]]),
        ("[0, 0]", "(x - 3y)^2 = x", &[[[0.0, 0.0], [3.0, 1.0]]]),
        ("[2e305, 1e305]", "x^2 - 4y^2 = 1", &[[[-1.0, -0.5], [1.0, 0.5]]]),
    ];
    for (center, equation, segments) in cases {
        let text = format!(
            "view = {{ center = {center}, height = 1e300 }}\ncanvas.grid = false\n[[curve]]\nequation = \"{equation}\"\nshow = [\"curve\"]\ncolor = \"#000\"\nwidth = 2"
        );
        let segments: Vec<[Xy; 2]> =
            segments.iter().map(|ends| ends.map(|end| FRAME.pixel(end.into()))).collect();
        FRAME.assert_ink(
            &ink(&draw(&mut cpu(), &text, FRAME.size)),
            &FRAME.coverage(&segments, 2.0),
            equation,
        );
    }
}

#[test]
fn guides_are_exact_in_a_deep_view() {
    // The asymptote y = x√3 at an irrational point, and the symmedian's meeting point J.
    let asymptote = "view = { center = [\"pi\", \"pi sqrt(3)\"], height = \"1e-500\" }\ncanvas.grid = false\n[[curve]]\nequation = \"3x^2 - y^2 = 1\"\nshow = [\"asymptotes\"]";
    let found = ink(&draw(&mut cpu(), asymptote, FRAME.size));
    let line =
        FRAME.coverage(&[[-1.0, 1.0].map(|x| FRAME.pixel(Xy::new(x, x * 3f64.sqrt())))], 1.6);
    assert!(
        found.iter().sum::<f64>() > 50.0
            && found.iter().zip(line).all(|(ink, [_, most])| *ink <= most + 0.01)
    );

    let meeting = format!(
        "view = {{ center = [\"1687/353\", \"-99/353\"], height = \"1e-500\" }}\ncanvas.grid = false\n[[curve]]\n{GARNIER}\nshow = [\"construction\"]\nstep = 4"
    );
    let picture = draw(&mut cpu(), &meeting, [1201, 601]);
    // The fourth step's colour, in full.
    assert_eq!(picture.rgba()[4 * (300 * 1201 + 600)..][..3], [189, 134, 10]);
}

#[test]
fn a_shortcut_down_the_tree_draws_what_the_walk_does() {
    let cubic = "control = [[0, 0], [1, 2], { point = [3, 2], weight = 2 }, [4, 0]]";
    let hyperbola = "control = [[0, 0], { point = [1, 2], weight = 3 }, [4, 0]]";
    let (address, options) = ("1(01)".parse().unwrap(), Options::new(200, 140));
    for (control, keys) in [
        (GARNIER, "depth = 500"),
        (hyperbola, "depth = 703"),
        (GARNIER, "scheme = \"projective\""),
        (cubic, ""),
    ] {
        let tree = scene(&format!(
            "[[curve]]\nname = \"c\"\n{control}\n{keys}\nshow = [\"curve\", \"vertices\", \"triangles\", \"labels\"]"
        ));
        for is_affine in [false, true] {
            let at = |depth: u32| tree.following("c", &address, depth.into(), is_affine).unwrap();
            // In steps that are too short for a shortcut.
            let mut walking = cpu();
            let walked =
                (1..=7).map(|step| walking.render(&at(100 * step), &options).unwrap()).last();
            assert!(
                walked.unwrap() == cpu().render(&at(700), &options).unwrap(),
                "{control} {keys} {is_affine}"
            );
        }
    }
}

#[test]
fn a_renderer_that_remembers_draws_what_a_new_one_does() {
    let (mut kept, options) = (cpu(), Options::new(200, 150));
    let base = scene(&format!(
        "[[curve]]\n{GARNIER}\ndepth = 150\nshow = [\"curve\", \"vertices\", \"triangles\"]"
    ));
    let mut random = fastrand::Rng::with_seed(16);
    let mut depth = 5.0;
    for step in 0..60 {
        depth =
            (depth + if step < 35 { 9.0 * random.f64() } else { -12.0 * random.f64() }).max(0.0);
        let moved =
            base.following("curve1", &"1(001)".parse().unwrap(), depth, step % 20 < 15).unwrap();
        let (found, expected) =
            (kept.render(&moved, &options).unwrap(), cpu().render(&moved, &options).unwrap());
        assert!(found == expected, "at depth {depth}");
    }
}

#[test]
fn digits_are_correct_to_the_last() {
    let (form, address) = (ClosedForm::new(3000), "0110".repeat(100));
    let folder = Folder::with_scene(format!("[[curve]]\n{GARNIER}"));
    let text =
        folder.stdout(&format!("points scene.toml --address {address} --depth 2 --digits 500"));
    assert_eq!(text.lines().count(), 6);
    for (row, line) in text.lines().skip(1).enumerate() {
        let expected = form.vertex(IBig::from_str_radix(&address, 2).unwrap() * 4u8 + row, 402);
        for (cell, expected) in line.split(',').zip(expected) {
            assert_eq!(
                cell.parse::<DBig>().unwrap(),
                expected.to_decimal().value().with_precision(500).value()
            );
        }
    }
    // Next to the end (1, 0) of the unit circle, y = sin(π/2¹⁰¹) keeps its own digits.
    let circle = Folder::with_scene(
        "[[curve]]\ncontrol = [[1, 0], { point = [1, 1], weight = \"sqrt(2)/2\" }, [0, 1]]",
    );
    let text = circle
        .stdout(&format!("points scene.toml --address {} --depth 0 --digits 12", "0".repeat(100)));
    assert_eq!(text, "x,y,w\n1.00000000000,0,1\n1.00000000000,1.23913981227e-30,1\n");
}
