//! Pictures of surfaces on both back ends.

use super::*;

const BARE: &str = "canvas = { grid = false, background = \"#00000000\" }\n";

fn opacities(picture: &massic::Picture) -> Vec<f64> {
    picture.rgba().chunks(4).map(|pixel| f64::from(pixel[3]) / 255.0).collect()
}

#[test]
fn a_sphere_is_a_smooth_disc_with_no_cracks() {
    for mut renderer in renderers() {
        for (keys, angles) in [
            ("", "azimuth = 0.3, elevation = 0.4"),
            ("scheme = \"projective\"", "elevation = \"90deg\""),
        ] {
            let text = format!(
                "{BARE}view = {{ height = 3, {angles} }}\n[[patch]]\nsphere = {{ radius = 1 }}\n{keys}"
            );
            let found = opacities(&draw(&mut renderer, &text, [333, 301]));
            // The eye is 4.5 radii away.
            let radius = 301.0 / 3.0 * 4.5 / (4.5f64 * 4.5 - 1.0).sqrt();
            for (index, opacity) in found.iter().enumerate() {
                let distance = ((index % 333) as f64 - 166.0).hypot((index / 333) as f64 - 150.0);
                assert!(
                    (distance - radius).abs() < 0.8 || *opacity == f64::from(distance < radius),
                    "{index}"
                );
            }
            assert_close((found.iter().sum::<f64>() / std::f64::consts::PI).sqrt(), radius, 0.2);
            assert!(found.iter().filter(|opacity| opacity.fract() != 0.0).count() > 400);
        }
    }
}

#[test]
fn the_nearer_surface_hides_the_farther_and_the_net_behind_it() {
    let ball = |x: i32, color: &str| {
        format!(
            "[[patch]]\nsphere = {{ radius = 1, center = [{x}, 0, 0] }}\ncolor = \"{color}\"\nshow = [\"surface\", \"control\"]\n"
        )
    };
    for mut renderer in renderers() {
        for (azimuth, nearer) in [("0", 0), ("\"pi\"", 2)] {
            let text = format!(
                "{BARE}view = {{ azimuth = {azimuth}, elevation = 0, center = [0, 0, 0], height = 3 }}\n{}{}",
                ball(2, "#f00"),
                ball(-2, "#00f")
            );
            let picture = draw(&mut renderer, &text, [300, 300]);
            let pixel = |x: usize, y: usize| &picture.rgba()[4 * (300 * y + x)..][..3];
            assert!(pixel(170, 180)[nearer] > 120 && pixel(170, 180)[2 - nearer] < 40);
            // The top poles: the nearer is marked in full, and the farther faintly, through the nearer ball.
            let darkest =
                |rows: std::ops::Range<usize>| rows.map(|y| pixel(150, y)[nearer]).min().unwrap();
            let share = f64::from(darkest(55..70)) / f64::from(pixel(160, 62)[nearer]);
            assert!(darkest(30..40) < 60 && (0.3..0.8).contains(&share), "{share}");
        }
    }
}

#[test]
fn the_grid_has_a_line_for_each_vertex_of_the_level() {
    for mut renderer in renderers() {
        for depth in [1, 3] {
            let text = format!(
                "canvas.grid = false\nview = {{ elevation = \"90deg\", height = 9 }}\n[[patch]]\ntorus = {{ major = 3, minor = 1 }}\ndepth = {depth}\ngrid_color = \"#000\"\nwidth = 3"
            );
            let ink = ink(&draw(&mut renderer, &text, [400, 400]));
            let is_dark = |step: u32| {
                let (y, x) = (f64::from(step) / 1000.0 * std::f64::consts::TAU).sin_cos();
                ink[(200.0 + 150.0 * y) as usize * 400 + (200.0 + 150.0 * x) as usize] > 0.8
            };
            assert_eq!(
                (0..1000)
                    .filter(|&step| is_dark(step)
                        && !is_dark(step + 1)
                        && !is_dark(step + 2)
                        && !is_dark(step + 3))
                    .count(),
                2 << depth
            );
        }
    }
}

#[test]
fn random_nets_look_alike_on_both_back_ends() {
    let (mut random, mut both) = (fastrand::Rng::with_seed(11), renderers());
    for _ in 0..6 {
        let mut control = || {
            let [x, y, z] = [(); 3].map(|()| random.i32(-3..=3));
            format!(
                "{{ point = [{x}, {y}, {z}], weight = {} }}",
                [0.0, 1.0, 1.0, 2.0, -1.0][random.usize(..5)]
            )
        };
        let rows = [(); 3].map(|()| format!("[{}]", [(); 3].map(|()| control()).join(", ")));
        let text = format!("[[patch]]\nnet = [{}]", rows.join(", "));
        let [cpu, gpu] = both.each_mut().map(|renderer| draw(renderer, &text, [240, 160]));
        assert_alike_but_for_edges(cpu.rgba(), gpu.rgba(), &text);
    }
}

#[test]
fn a_fitted_view_shows_the_curves_and_ignores_a_box_that_cuts_nothing() {
    let mut renderer = massic::Renderer::new(massic::Backend::Cpu).unwrap();
    let net = Scene::built_in("net").unwrap().text().to_string();
    assert!(
        draw(&mut renderer, &net, [200, 200])
            == draw(&mut renderer, &format!("{net}box = 100"), [200, 200])
    );

    let text = format!(
        "{BARE}view = {{ azimuth = \"-90deg\", elevation = 0, height = 8 }}\n[[patch]]\nsphere = {{ radius = 1 }}\n[[curve]]\ncircle = {{ center = [0, 0], radius = 3 }}"
    );
    let found = opacities(&draw(&mut renderer, &text, [200, 200]));
    for (y, x) in (0..100).map(|step| f64::from(step).sin_cos()) {
        assert!(found[(100.0 + 75.0 * y) as usize * 200 + (100.0 + 75.0 * x) as usize] > 0.9);
    }
}
