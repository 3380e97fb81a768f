//! The document under a scene: named numbers, edits that keep the file, and large drawings.

use massic::{Backend, InputFormat, Options, Renderer, Scene, SceneErrorKind};

use crate::support::*;

fn start_of(scene: &Scene, curve: usize) -> massic::Xy {
    scene.arcs().nth(curve).unwrap().1.at(0.0).projection()
}

#[test]
fn curves_follow_the_numbers_that_they_name() {
    let text = "[objects]\nhalf = \"k / 2\" # later\nk = 3\n\n[[curve]]\ncontrol = [[\"half\", \"k^2\"], [9, 9]]\n\n\
        [animation]\nduration = 2\ntrack = [{ target = \"k\", keys = [{ time = 0, value = 3 }, { time = 2, value = 7 }] }]\n";
    assert_near(start_of(&scene(text), 0), [1.5, 9.0], 0.0);
    assert_near(start_of(&scene(text).at(1.0).unwrap(), 0), [2.5, 25.0], 0.0);

    let edited = scene(text).with_number("half", "k / 4").unwrap();
    assert_near(start_of(&edited.at(1.0).unwrap(), 0), [1.25, 25.0], 0.0);
    assert_eq!(edited.text(), text.replace("k / 2", "k / 4"));
    assert_eq!(edited.with_number("half", "half + 1").unwrap_err().kind(), SceneErrorKind::Cycle);
    let undefined = edited.with_number("half", "1 / (k - 3)").unwrap();
    assert_eq!([0.0, 1.0].map(|time| undefined.at(time).unwrap().arcs().count()), [0, 1]);
    assert_eq!(edited.with_number("whole", "1").unwrap_err().kind(), SceneErrorKind::UnknownName);
}

#[test]
fn a_long_chain_of_numbers_needs_no_deep_stack() {
    let chain: String =
        (0..10_000).map(|index| format!("n{index} = \"n{} + 1\"\n", index + 1)).collect();
    let ending = |last| {
        format!("[objects]\n{chain}n10000 = {last}\n[[curve]]\ncontrol = [[\"n0\", 0], [0, 1]]")
    };
    let long = scene(&ending("0"));
    assert_eq!(start_of(&long, 0).x, 10_000.0);
    assert_eq!(start_of(&long.with_number("n10000", "0.5").unwrap(), 0).x, 10_000.5);
    let error = Scene::parse("test", &ending("\"n0\"")).unwrap_err();
    assert!(error.kind() == SceneErrorKind::Cycle && error.cause().len() < 400, "{error}");
}

#[test]
fn edits_of_a_long_file_change_only_their_own_numbers() {
    let mut random = fastrand::Rng::with_seed(8);
    for line_break in ["\n", "\r\n"] {
        let mut numbers: Vec<String> = (0..700).map(|index| format!("{index}.50")).collect();
        let text = |numbers: &[String]| {
            let curve = |(index, x)| {
                format!("\n[[curve]] # number {index}\ncontrol = [ [{x},0],  [-1, \"1/3\"] ]\n")
            };
            let curves: String = numbers.iter().enumerate().map(curve).collect();
            format!("# Title\n{curves}\n[view] # last\nheight = 1_000\n").replace('\n', line_break)
        };
        let mut edited = scene(&text(&numbers));
        for step in 0..12 {
            let index =
                [0, 255, 256, 699].get(step).copied().unwrap_or_else(|| random.usize(..700));
            let (typed, written) = [("2.25", "2.25"), ("sqrt(2)", "\"sqrt(2)\"")][step % 2];
            edited = edited.with_number(&format!("curve{}.control.0.x", index + 1), typed).unwrap();
            numbers[index] = written.into();
            assert!(edited.text() == text(&numbers), "curve {index}");
        }
        assert!(edited.arcs().eq(scene(edited.text()).arcs()));
    }
}

#[test]
fn any_scene_takes_a_new_view_and_keeps_all_else() {
    let built_in =
        stored_scenes().map(|name| (name.into(), Scene::built_in(name).unwrap().text().into()));
    for (name, text) in crate::released::scenes().into_iter().chain(built_in) {
        let original = scene(&text);
        assert!(original.text() == text, "{name}");
        let Ok(edited) = original.with_number("view.height", "12.5") else { continue };
        let is_kept = |line: &str| {
            line.contains("height") || line.starts_with("view") || edited.text().contains(line)
        };
        assert!(
            text.lines().all(is_kept) && edited.text().contains("12.5"),
            "{name}: {}",
            edited.text()
        );
        assert!(scene(edited.text()).arcs().eq(original.arcs()), "{name}");
    }
}

/// Numerals are worked in `f64` for as long as that will do, and formulas in big floats.
#[test]
fn plain_curves_look_as_their_exact_forms_do_at_any_zoom() {
    let (mut random, mut renderer) =
        (fastrand::Rng::with_seed(21), Renderer::new(Backend::Cpu).unwrap());
    let forms = [
        "control = [[#, #], { point = [#, #], weight = # }, [#, #]]",
        "circle = { center = [#, #], radius = +, angles = [#, #] }",
        "circle = { from = [#, #], to = [#, #], bulge = # }",
        "ellipse = { center = [#, #], semi_axes = [+, +], angle = # }",
        "ellipse = { from = [#, #], to = [#, #], semi_axes = [+, +], angle = #, large = true }",
        "control = [[#, #], [#, #], [#, #], [#, #]]\ntransform = [{ affine = [[#, #, #], [#, #, #]] }]",
    ];
    for form in forms.into_iter().cycle().take(10 * forms.len()) {
        let mut texts = [(); 2]
            .map(|()| String::from("canvas = { grid = false }\n[[curve]]\nshow = [\"curve\"]\n"));
        for character in form.chars() {
            let number = uniform(&mut random, 3.0);
            let numeral =
                format!("{:.4}", if character == '+' { number.abs() + 0.1 } else { number });
            let parts = match character {
                '#' | '+' => [numeral.clone(), format!("\"{numeral} + 0\"")],
                _ => [character.into(), character.into()],
            };
            texts.iter_mut().zip(parts).for_each(|(text, part)| *text += &part);
        }
        let scenes = texts.each_ref().map(|text| scene(text));
        let on_curve = scenes[1].arcs().next().unwrap().1.at(0.05).projection();
        let center = [on_curve.x, on_curve.y].map(|part| part.to_string());
        for height in ["20", "1e-3", "1e-6", "1e-9", "1e-13"] {
            let [plain, exact] = scenes.each_ref().map(|scene| {
                let near = scene.looking_at([&center[0], &center[1]], height).unwrap();
                renderer.render(&near, &Options::new(64, 64)).unwrap()
            });
            assert!(ink(&exact).iter().sum::<f64>() > 1.0, "{height}: {}", texts[0]);
            assert!(largest_difference(plain.rgba(), exact.rgba()) <= 3, "{height}: {}", texts[0]);
        }
    }
}

#[test]
fn one_arc_among_thousands_is_exact_in_a_deep_view() {
    // Each row is y = x² over [−1, 1], moved by tenths and by more digits than f64 has.
    let row = |index: u32| {
        let [left, middle, right] =
            [0, 1, 2].map(|step| format!("{}.100000000000000000000000000007", 3 * index + step));
        format!("{left},1.3,1,{middle},-0.7,1,{right},1.3,1\n")
    };
    let text = format!("x0,y0,w0,x1,y1,w1,x2,y2,w2\n{}", (0..3000).map(row).collect::<String>());
    let drawing = Scene::from_bytes("arcs", text, InputFormat::Csv).unwrap();
    // The point of row 2,000 at x = ½, where the slope is 1.
    let near =
        drawing.looking_at(["6001.600000000000000000000000000007", "0.55"], "1e-200").unwrap();
    let picture =
        Renderer::new(Backend::Cpu).unwrap().render(&near, &Options::new(201, 201)).unwrap();
    // The grid and its numbers are grey.
    let is_colored = |(_, pixel): &(usize, &[u8])| pixel[0].abs_diff(pixel[1]) > 60;
    let places: Vec<_> =
        picture.rgba().chunks(4).enumerate().filter(is_colored).map(|(at, _)| at).collect();
    assert!(places.len() > 200 && places.iter().all(|at| (at % 201 + at / 201).abs_diff(200) <= 1));
}

#[test]
fn names_multiply_variables_and_are_offered_for_typos() {
    let with = |curve: &str| {
        Scene::parse(
            "test",
            &format!("objects = {{ p = 3, ex = 1, Radius = 2 }}\n[[curve]]\n{curve}"),
        )
    };
    let parabola = with("equation = 'y^2 = 2px exp(0)'").unwrap();
    assert!(parabola.arcs().eq(with("equation = 'y^2 = 6x'").unwrap().arcs()));
    for typo in ["raduis", "radius"] {
        let error =
            with(&format!("circle = {{ center = [0, 0], radius = '{typo}' }}")).unwrap_err();
        assert!(error.cause().contains("did you mean `Radius`?"), "{error}");
    }
}

#[test]
fn every_number_can_be_changed_in_tables_with_headers() {
    let points = |key: &str, count: usize| -> String {
        let places = ["[0, 0]", "[4, 0.5]", "[1, 3]", "[5, 2]", "[2, 7]"];
        places[..count].iter().map(|place| format!("[[{key}]] # kept\npoint = {place}\n")).collect()
    };
    let rotation = "control = [[0, 0], [1, 1]]\n[curve.transform.rotation]\nangle = 1 # kept\n";
    for (table, body, targets) in [
        (
            "curve",
            points("curve.control", 3),
            &["control.1.x", "control.1.weight", "control.0.y"][..],
        ),
        ("curve", points("curve.through", 5), &["through.4.y"]),
        (
            "pencil",
            format!("kind = 'four-points'\n{}", points("pencil.points", 4)),
            &["points.1.x"],
        ),
        (
            "curve",
            "[curve.circle] # kept\ncenter = [0, 0]\nradius = 1\n".into(),
            &["circle.radius", "circle.center.x", "width"],
        ),
        ("curve", rotation.into(), &["transform.0.rotation.angle"]),
    ] {
        let text = format!("[[{table}]]\nname = 'a'\n{body}");
        for target in targets {
            let edited = scene(&text).with_number(&format!("a.{target}"), "3.25").unwrap();
            assert!(scene(edited.text()).arcs().eq(edited.arcs()), "{}", edited.text());
            assert!(edited.text().contains("3.25"), "{}", edited.text());
            assert_eq!(
                edited.text().matches("# kept").count(),
                text.matches("# kept").count(),
                "{}",
                edited.text()
            );
        }
    }
}
