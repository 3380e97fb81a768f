//! What a scene is at each time.

use massic::{Backend, Options, Picture, Renderer, Scene};

use crate::support::*;

fn track(target: &str, keys: &str) -> String {
    format!("[[animation.track]]\ntarget = \"{target}\"\nkeys = [{keys}]\n")
}

fn between(target: &str, from: &str, to: &str) -> String {
    track(target, &format!("{{ time = 0, value = {from} }}, {{ time = 1, value = {to} }}"))
}

fn still(text: &str) -> Picture {
    draw(&mut Renderer::new(Backend::Cpu).unwrap(), text, [320, 200])
}

fn frame(text: &str, time: f64) -> Picture {
    Renderer::new(Backend::Cpu)
        .unwrap()
        .render(&scene(text).at(time).unwrap(), &Options::new(320, 200))
        .unwrap()
}

fn ellipse(keys: &str) -> String {
    format!("[view]\ncenter = [3, 3]\nheight = 14\n[[curve]]\nname = \"e\"\n{GARNIER}\n{keys}\n")
}

#[test]
fn easings_follow_their_polynomials_and_hold_past_the_ends() {
    for (ease, share) in
        [("linear", 0.25), ("smooth", 0.15625), ("in", 0.0625), ("out", 0.4375), ("step", 0.0)]
    {
        let keys =
            format!("{{ time = 1, value = 2 }}, {{ time = 5, value = 10, ease = \"{ease}\" }}");
        let film = scene(&(ellipse("") + &track("e.control.0.x", &keys)));
        assert_eq!(film.duration(), 5.0);
        for (time, x) in [(0.0, 2.0), (2.0, 2.0 + 8.0 * share), (5.0, 10.0), (99.0, 10.0)] {
            let expected = still(&ellipse("").replace("[7, 2]", &format!("[{x}, 2]")));
            assert!(frame(film.text(), time) == expected, "{ease} at {time}");
        }
    }
}

#[test]
fn every_kind_of_target_gives_the_scene_with_that_value_written_in() {
    let pencil = "[[pencil]]\nname = \"p\"\nkind = \"four-points\"\npoints = [[0, 0], [4, 0], [1, 3], [5, 2]]\nparameter = @";
    let cases = [
        ("", "e.control.1.weight", ["1", "2", "1.5"], ("\"1/3\"", "@")),
        (
            "",
            "e.control.2.weight",
            ["1", "3", "2"],
            ("[-1, -1]", "{ point = [-1, -1], weight = @ }"),
        ),
        ("", "e.control.1", ["[7, 9]", "[1, 5]", "[4, 7]"], ("[7, 9]", "@")),
        ("color = @", "e.color", ["\"#000000\"", "\"#804020\"", "\"#402010\""], ("@", "@")),
        (
            "transform = [{ rotation = { angle = @ } }]",
            "e.transform.0.rotation.angle",
            ["0", "\"pi/2\"", "\"pi/4\""],
            ("@", "@"),
        ),
        ("show = [\"casteljau\"]\nt = @", "e.t", ["0.2", "0.4", "0.3"], ("@", "@")),
        ("show = [\"construction\"]\nstep = @", "e.step", ["2", "5", "3.5"], ("@", "@")),
        ("layer_opacity = { curve = @ }", "e.layer_opacity.curve", ["1", "0", "0.5"], ("@", "@")),
        (pencil, "p.parameter", ["0.2", "1", "0.6"], ("@", "@")),
        ("", "view.center", ["[3, 3]", "[5, 1]", "[4, 2]"], ("[3, 3]", "@")),
        ("", "view.height", ["5", "20", "10"], ("14", "@")),
    ];
    for (keys, target, [from, to, halfway], (old, new)) in cases {
        let with = |value| ellipse(keys).replace(old, &new.replace('@', value));
        let found = frame(&(ellipse(keys).replace('@', from) + &between(target, from, to)), 0.5);
        assert!(largest_difference(found.rgba(), still(&with(halfway)).rgba()) <= 1, "{target}");
        assert!(
            largest_difference(found.rgba(), still(&with(from)).rgba()) > 30,
            "{target} does nothing"
        );
    }
}

#[test]
fn a_zoom_is_steady_in_its_logarithm_and_exact_at_depth() {
    let view = |center: &str, height: &str| {
        format!(
            "[view]\ncenter = {center}\nheight = {height}\n[canvas]\ngrid = false\n[[curve]]\ncircle = {{ center = [0, 0], radius = 1 }}\n"
        )
    };
    let aim = r#"["cos(1)", "sin(1)"]"#;
    let film = view("[0, 0]", "4")
        + &between("view.height", "4", "\"4e-400\"")
        + &between("view.center", "[0, 0]", aim);
    // The point aimed at keeps its place in the picture: a quarter of the height from the centre.
    let expected = still(&view(r#"["(1 - 1e-200) cos(1)", "(1 - 1e-200) sin(1)"]"#, "\"4e-200\""));
    assert!(ink(&expected).iter().sum::<f64>() > 100.0);
    assert!(largest_difference(frame(&film, 0.5).rgba(), expected.rgba()) <= 2);
}

#[test]
fn a_fractional_depth_grows_from_one_level_to_the_next_without_a_jump() {
    for (show, scheme) in [
        ("vertices", "affine"),
        ("tangents", "affine"),
        ("vertices", "projective"),
        ("dots\", \"vertices\", \"tangents", "affine"),
    ] {
        let at = |depth: f64| {
            still(&ellipse(&format!("show = [\"{show}\"]\nscheme = \"{scheme}\"\ndepth = {depth}")))
        };
        let apart = |a: f64, b: f64| largest_difference(at(a).rgba(), at(b).rgba());
        assert!(
            apart(1.0, 1.001) <= 16 && apart(1.999, 2.0) <= 16,
            "{show}: {} and {}",
            apart(1.0, 1.001),
            apart(1.999, 2.0)
        );
        assert!(apart(1.0, 1.5) > 60 && apart(1.5, 2.0) > 60, "{show}");
    }
}

#[test]
fn a_scene_with_no_animation_grows_a_level_a_second() {
    for level in [0, 1, 4] {
        assert!(
            frame(&ellipse(""), level as f64 + 0.1) == still(&ellipse(&format!("depth = {level}"))),
            "{level}"
        );
    }
    assert_eq!((scene(&ellipse("")).duration(), scene(&ellipse("")).fps()), (6.0, 30.0));
}

#[test]
fn a_caption_shows_during_its_time_alone() {
    let film = ellipse("")
        + "[animation]\nduration = 4\n[[animation.caption]]\ntext = \"ω < 1\"\nfrom = 1\nto = 3";
    let plain = still(&ellipse(""));
    assert_eq!([0.9, 2.0, 3.1].map(|time| frame(&film, time) == plain), [true, false, true]);
}

#[test]
fn a_wrong_animation_is_refused_with_its_place() {
    let cases = [
        (between("f.depth", "0", "1"), "the target"),
        (between("e.control.7", "[0, 0]", "[1, 1]"), "the scene has no"),
        (between("e.dpeth", "0", "1"), "dpeth"),
        (between("e.control.0", "[0, 0]", "1"), "a list of 2"),
        (between("view.height", "1", "-1"), "height"),
        (between("e.color", "\"red\"", "\"blue\""), "expected a colour"),
        (track("e.t", ""), "needs a key"),
        (track("e.t", "{ time = 1, value = 0 }, { time = 1, value = 1 }"), "later"),
        (track("e.t", "{ time = 1, value = 0, ease = \"bounce\" }"), "bounce"),
        (between("e.t", "0", "1").repeat(2), "another track"),
        ("[animation]\nduration = 1e7".into(), "1,000,000"),
        ("[animation]\nduration = 0".into(), "shorter than one frame"),
    ];
    for (animation, cause) in cases {
        let message =
            Scene::parse("film.toml", &(ellipse("") + &animation)).unwrap_err().to_string();
        assert!(
            message.contains("film.toml:") && message.contains(cause),
            "{animation}: {message}"
        );
    }
    assert!(scene(&ellipse("")).at(-1.0).is_err() && scene(&ellipse("")).at(f64::NAN).is_err());
}

#[test]
fn every_built_in_scene_plays() {
    let mut renderer = Renderer::new(Backend::Cpu).unwrap();
    for name in stored_scenes() {
        let film = Scene::built_in(name).unwrap();
        let [early, late] = [0.13, 0.61].map(|share| {
            renderer
                .render(&film.at(share * film.duration()).unwrap(), &Options::new(320, 200))
                .unwrap()
        });
        assert!(early != late, "{name} stands still");
    }
}

#[test]
fn a_fitted_view_keeps_still_and_shows_the_whole_film() {
    let circle = |radius| {
        format!("[[curve]]\nname = \"c\"\ncircle = {{ center = [0, 0], radius = {radius} }}\n")
    };
    let film = circle(1) + &between("c.circle.radius", "1", "3");
    assert!(frame(&film, 1.0) == still(&circle(3)));
    // The radius 2 in the view that fits the radius 3.
    let expected = still(
        &(circle(2)
            + "[[curve]]\ncircle = { center = [0, 0], radius = 3 }\nopacity = 0\nshow = [\"curve\"]"),
    );
    assert!(frame(&film, 0.5) == expected);
}

#[test]
fn a_frame_does_not_depend_on_the_frames_before_it() {
    let moving = format!("[[curve]]\nname = \"e\"\n{GARNIER}\n")
        + &between("e.control.1", "[7, 9]", "[-20, 30]");
    let demos = ["growth", "pencil-sweep", "ruler-and-compass", "dive", "default"]
        .map(|name| Scene::built_in(name).unwrap());
    for film in demos.into_iter().chain([scene(&moving)]) {
        let (mut renderer, mut posed) = (Renderer::new(Backend::Cpu).unwrap(), film.clone());
        for time in [0.0, 0.9, 0.37, 0.38, 0.7].map(|share| share * film.duration()) {
            posed = posed.at(time).unwrap();
            let found = renderer.render(&posed, &Options::new(320, 200)).unwrap();
            assert!(found == frame(film.text(), time), "{} at {time}", film.title());
        }
    }
}
