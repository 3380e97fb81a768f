//! Building with the tools and the input line.

use egui::{Key, Vec2};

use super::{User, VIEW};
use crate::eval::Scene;

#[test]
fn pascals_theorem_is_built_by_clicks_and_holds_under_a_drag() {
    let mut user = User::new(VIEW);
    user.click("Conic");
    user.click_at(&[[-2.5, 1.0], [0.5, -2.0], [2.5, 1.0], [-2.0, -1.5], [0.0, 2.0]]);
    user.click("Point");
    user.click_at(&[user.point("nearest(c1, (2.2, -1.6))")]);
    user.expect("F = \"on(c1, ");
    user.click("Line");
    for side in ["AB", "BC", "CD", "DE", "EF", "FA"] {
        user.click_at(&[user.point(&side[..1]), user.point(&side[1..])]);
    }
    user.click("Point");
    user.click_at(
        &["f, j", "g, l", "h, m"].map(|sides| user.point(&format!("intersect({sides})"))),
    );
    user.expect("G = \"intersect(f, j)\"");
    user.click("Line");
    user.click_at(&[user.point("G"), user.point("H")]);
    user.press(Key::Escape);
    let before = user.point("I");
    user.drag(user.place([0.0, 2.0]), user.place([0.5, 2.5]));
    user.drag(user.place(user.point("F")), user.place(user.point("F")) + Vec2::new(30.0, -40.0));
    user.expect("E = [0.5, 2.5]");
    assert!(
        user.point("I") != before
            && user.value("distance(I, n)") < 1e-30
            && user.value("distance(F, c1)") < 1e-30
    );
    assert_eq!(Scene::parse("again", user.text()).unwrap().group_count(), 17);

    user.fill("Name", "Glider\n");
    user.expect("m = \"line(Glider, A)\"");
    user.press(Key::Delete);
    assert!(
        user.sees("Deleted Glider, and with it l, m, H, I and n."),
        "{:?}",
        user.ui.editor.status
    );
}

#[test]
fn each_tool_makes_what_it_says() {
    let mut user = User::new(&format!(
        "{VIEW}[objects]\nP = [3, 0]\n[[curve]]\nname = \"the unit circle\"\ncircle = {{ center = [0, 0], radius = 1 }}\nshow = [\"curve\"]\n"
    ));
    let (outside, on_circle, on_polar) = ([3.0, 0.0], [-0.8, -0.6], [1.0 / 3.0, 2.5]);
    let cases: [(&str, &[[f64; 2]], &str, f64); 11] = [
        ("Polar", &[outside, on_circle], "distance(P, f)", 8.0 / 3.0),
        ("Intersect", &[on_polar, on_circle], "distance(A, B)", 32f64.sqrt() / 3.0),
        ("Tangents", &[outside, on_circle], "distance((0, 0), g) + distance((0, 0), h)", 2.0),
        ("Tangents", &[[-1.0, 0.0], on_circle], "distance((0, 0), j)", 1.0),
        ("Segment", &[[-3.0, 3.0], [-2.0, 3.0]], "length(l)", 1.0),
        ("Midpoint", &[[-3.0, 3.0], [-2.0, 3.0]], "x(F)", -2.5),
        ("Parallel", &[outside, on_polar], "distance((0, 0), m)", 3.0),
        ("Perpendicular", &[[-3.0, 3.0], on_polar], "distance(P, n)", 3.0),
        ("Circle", &[[-2.5, -2.5], [-2.0, -2.5]], "length(c1)", std::f64::consts::PI),
        (
            "Polygon",
            &[[1.0, -3.0], [2.0, -3.0], [2.0, -2.0], [1.0, -3.0]],
            "length(polygon1)",
            2.0 + 2f64.sqrt(),
        ),
        ("Slider", &[], "a", 1.0),
    ];
    for (tool, clicks, formula, expected) in cases {
        user.click(tool);
        user.click_at(clicks);
        assert!((user.value(formula) - expected).abs() < 1e-12, "{tool}\n{}", user.text());
        user.press(Key::Escape);
    }
    user.expect("slider = [-5, 5]");
    user.click("Tangents");
    let before = user.text().to_string();
    user.click_at(&[[-0.5, 0.0], on_circle]);
    assert!(user.ui.editor.status.is_error && user.text() == before);
}

#[test]
fn a_curves_tool_uses_the_points_that_it_clicks() {
    let mut user = User::new(&format!("{VIEW}[objects]\nA = [0, 0]\nB = [1, 0]\n"));
    user.click("+ Add");
    user.click("Circle");
    user.click_at(&[[0.02, 0.03], [1.0, 0.0]]);
    user.expect("circle = { center = \"A\", radius = \"distance(A, B)\" }");
}

#[test]
fn the_input_line_previews_completes_defines_and_keeps_what_is_wrong() {
    let mut user = User::new(VIEW);
    user.control(Key::L);
    user.write("A = (1, 2)\nk = 3\nB = (k, 0)\ny = x^2 - k\nring: x^2 + y^2 = 4\n");
    for text in ["A = [1, 2]", "B = \"(k, 0)\"", "equation = \"y = x^2 - k\"", "name = \"ring\""] {
        user.expect(text);
    }
    user.write("midp");
    assert!(user.find("midpoint(").is_some());
    user.press(Key::Tab);
    user.write("A, Q)\n");
    assert!(user.sees("unknown name `Q`") && user.ui.editor.preview.is_none());
    (0..2).for_each(|_| user.press(Key::Backspace));
    user.write("B)");
    assert!(user.ui.editor.preview.is_some() && !user.text().contains("midpoint"));
    user.write("\nk = 5\n");
    assert_eq!(user.point("C"), [3.0, 1.0]);
    user.write("k = x(C)\n");
    assert!(user.sees("cycle") && user.ui.editor.live.is_none());
}

#[test]
fn text_and_labels_are_typed_dragged_and_styled() {
    let mut user = User::new(&format!(
        "{VIEW}[objects]\nA = [-3, -2]\n[[curve]]\nname = \"arch\"\ncontrol = [[-2, 0], [0, 2], [2, 0]]\nshow = [\"curve\", \"control\", \"labels\"]\n"
    ));
    user.click("Text");
    user.click_at(&[[1.0, -2.0]]);
    user.write("a word\n");
    user.expect("text1 = { text = \"a word\", at = [1, -2] }");
    for (owner, key) in [("text1", ""), ("A", ""), ("arch", "P₁")] {
        let middle = |user: &User| {
            let mut labels = user.ui.editor.viewport.shown.as_ref().unwrap().labels.iter();
            let (_, label) = labels
                .find(|(id, label)| {
                    user.ui.editor.scene().document().name(*id) == owner && &*label.key == key
                })
                .unwrap();
            user.on_screen(label.corners[0].midpoint(label.corners[1]))
        };
        let (from, by) = (middle(&user), Vec2::new(50.0, -30.0));
        user.drag(from, from + by);
        assert!(middle(&user).distance(from + by) < 1.0, "{owner}\n{}", user.text());
    }
    for text in ["at = [1.5, -1.7]", "label_offset = [", "labels = { P1 = { offset = ["] {
        user.expect(text);
    }
    user.click("DEFINITION");
    user.act([]);
    user.click("Dash");
    user.click("dotted");
    user.click("Fill");
    user.fill("arch.label", "$\\gamma$\n");
    for text in ["dash = \"dotted\"", "fill = \"#", "\\gamma$"] {
        user.expect(text);
    }
}
