//! Dragging, typing and the tools.

use glam::DVec2;

use super::{Bench, CIRCLE};
use crate::app::window::document::Document;
use crate::app::window::tools::TOOLS;
use crate::geometry::Xy;
use crate::scene::group::{Key, Quality};
use crate::scene::view::View;
use crate::{Conic, Kind, Massic, Scene};

#[test]
fn a_drag_is_one_step_of_undo_and_keeps_the_rest_of_the_text() {
    for original in [CIRCLE.to_string(), CIRCLE.replace('\n', "\r\n")] {
        let mut bench = Bench::new(&original);
        bench.drag([103.0, 98.0], [156.0, 125.0], false);
        let moved = original.replace("point = [1, 1]", "point = [1.53, 1.27]");
        assert_eq!(bench.text(), moved);
        bench.drag([-50.0, -50.0], [0.0, -150.0], false);
        assert_eq!(bench.0.camera().unwrap().center.to_f64(), Xy::new(-0.5, 1.0));
        bench.0.change_document(Document::undo);
        assert!(
            bench.text() == original
                && !bench.0.document.is_unsaved()
                && !bench.0.document.can_undo()
        );
        bench.0.change_document(Document::redo);
        assert_eq!(bench.text(), moved);
    }
}

#[test]
fn points_snap_to_the_grid_and_to_other_curves() {
    let mut bench =
        Bench::new(&format!("{CIRCLE}[[curve]]\ncontrol = [[-1.2345, -0.789], [-2, 1]]"));
    bench.drag([100.0, 100.0], [153.0, 46.0], true);
    assert!(bench.text().contains("point = [1.5, 0.5]"));
    bench.drag([100.0, 0.0], [-120.0, -82.0], true);
    assert!(bench.text().contains("control = [[-1.2345, -0.789], { point"));
}

#[test]
fn a_vector_is_dragged_by_its_tip_through_a_transform() {
    let mut bench = Bench::new(
        "view = { center = [0, 0], height = 4 }\n[[curve]]\ncontrol = [[1, 0], { vector = [0, 1] }, [-1, 0]]\n\
         transform = [{ rotation = { angle = \"90deg\" } }]",
    );
    bench.drag([-100.0, -100.0], [-150.0, -50.0], false);
    assert_eq!(bench.conic().controls()[1], Massic::vector([-1.5, 0.5]));
}

#[test]
fn the_shoulder_point_sets_the_weight() {
    let mut bench = Bench::new(CIRCLE);
    bench.drag([70.7, 70.7], [90.0, 90.0], false);
    assert!((bench.conic().controls()[1].w - 4.0).abs() < 0.05);
    bench.drag([90.0, 90.0], [77.0, 75.0], true);
    assert_eq!(bench.conic().kind(), Kind::Parabola);
    bench.drag([75.0, 75.0], [0.0, 0.0], false);
    assert!((bench.conic().controls()[1].w + 0.5).abs() < 0.01);
}

#[test]
fn a_mass_slides_through_every_kind_with_no_jump() {
    let (mut bench, mut kinds, mut last) = (Bench::new(CIRCLE), Vec::new(), None::<Xy>);
    for step in -150..=150 {
        bench.0.slide_mass(&bench.group(), &bench.group().given[1], f64::from(step) / 100.0);
        kinds.push(bench.conic().kind());
        let near_start = bench.conic().at(0.05).projection();
        assert!(
            last.replace(near_start).is_none_or(|last| last.distance(&near_start) < 0.01),
            "at {step}"
        );
    }
    kinds.dedup();
    assert_eq!(
        kinds,
        [Kind::Hyperbola, Kind::Parabola, Kind::Ellipse, Kind::Parabola, Kind::Hyperbola]
    );
}

#[test]
fn typed_expressions_are_kept_and_wrong_ones_refused() {
    let mut bench = Bench::new(CIRCLE);
    let x = bench.group().path(&[Key::Name("control"), Key::Index(0), Key::Index(0)]);
    assert!(bench.0.set_expression(x.clone(), "sqrt(3)/2"));
    assert!(!bench.0.set_expression(x, "1/0") && bench.0.message.text.contains("division by zero"));
    bench.0.switch_kind(&bench.group(), &bench.group().given[0]);
    assert!(bench.text().contains("[{ vector = [\"sqrt(3)/2\", 0] }, { point"), "{}", bench.text());
    bench.0.switch_kind(&bench.group(), &bench.group().given[0]);
    assert_eq!(bench.text(), CIRCLE.replace("[[1, 0]", "[[\"sqrt(3)/2\", 0]"));
}

#[test]
fn every_tool_adds_its_curve() {
    let clicks = [[-150.0, -80.0], [-41.0, 133.0], [120.0, 61.0], [163.0, -97.0], [10.0, -140.0]]
        .map(DVec2::from);
    for start in ["", "curve = [{ control = [[0, 0], [1, 1]] }]", CIRCLE] {
        let mut bench = Bench::new(start);
        for tool in &TOOLS {
            let before = bench.0.scene().groups.len();
            bench.0.start_tool(tool);
            let count = if tool.is_open_ended { 5 } else { tool.prompts.len() };
            clicks[..count - 1].iter().for_each(|&at| bench.0.place(at, false));
            bench.0.hover(Some(clicks[count - 1]), false);
            assert_eq!(
                bench.0.preview.as_ref().map(|scene| scene.groups.len()),
                Some(before + 1),
                "{}",
                tool.name
            );
            bench.draw();
            (0..=usize::from(tool.is_open_ended))
                .for_each(|_| bench.0.place(clicks[count - 1], false));
            assert!(
                bench.0.placing.is_none() && bench.0.message.text.is_empty(),
                "{}: {:?}",
                tool.name,
                bench.0.message
            );
            assert_eq!(
                (bench.0.scene().groups.len(), bench.group().section),
                (before + 1, tool.section)
            );
            assert!(bench.group().members.iter().all(|member| member.shape.arc().is_some()));
        }
        assert_eq!(
            Scene::parse("again", bench.text()).unwrap().arcs().count(),
            bench.0.scene().arcs().count()
        );
    }
}

#[test]
fn a_tool_takes_back_a_click_that_gives_no_curve() {
    let mut bench = Bench::new(CIRCLE);
    bench.0.start_tool(TOOLS.iter().find(|tool| tool.name.starts_with("Circular arc")).unwrap());
    [-200.0, -100.0, 200.0].into_iter().for_each(|x| bench.0.place(DVec2::new(x, -100.0), true));
    assert!(
        bench.0.message.text.contains("collinear")
            && bench.0.placing.as_ref().unwrap().spots.len() == 2
    );
}

#[test]
fn curves_are_selected_hidden_renamed_and_deleted_even_while_followed() {
    let mut bench = Bench::new(&format!("{CIRCLE}[[curve]]\nequation = \"y = x^2 - 1.5\""));
    assert_eq!(
        [[50.0, 86.0], [0.0, -148.0], [250.0, 0.0]].map(|at| bench.0.group_at(at.into())),
        [Some(0), Some(1), None]
    );
    bench.0.set(&bench.group(), "hidden", true);
    bench.draw();
    assert_eq!(bench.0.group_at(DVec2::new(50.0, 86.0)), None);

    bench.0.selected = Some(1);
    bench.0.dive_to(&[false, true]);
    bench.0.rename(&bench.group(), "curve1");
    assert!(bench.0.message.is_error);
    bench.0.rename(&bench.group(), "a \"bowl\"");
    bench.0.selected = Some(0);
    bench.0.delete_selection();
    assert!(matches!(&bench.0.view, View::Follow(follow) if follow.member == (0, 0)));
    bench.0.selected = Some(0);
    assert_eq!(bench.group().name, "a \"bowl\"");
    bench.0.delete_selection();
    bench.draw();
    assert!(bench.0.scene().groups.is_empty() && bench.text().starts_with("# A quarter circle"));
}

#[test]
fn a_pencil_shows_the_member_under_the_cursor_and_is_exact_after_a_drag() {
    let mut bench = Bench::new(
        "view = { center = [0, 0], height = 4 }\n[[pencil]]\nkind = \"four-points\"\npoints = [[1, 0], [0, 1], [-1, 0], [0, -1]]",
    );
    bench.0.hover(Some(DVec2::new(60.0, 80.0)), true);
    let (_, member) = bench.0.preview.as_ref().unwrap().arcs().last().unwrap();
    assert_eq!(Conic::try_from(member).unwrap().kind(), Kind::Circle);
    assert!(!bench.0.document.is_unsaved());

    bench.0.press(DVec2::new(100.0, 0.0));
    bench.0.drag(DVec2::new(100.0, 0.0), DVec2::new(130.0, 20.0), false);
    let draft: Vec<_> = bench.0.scene().arcs().map(|(_, arc)| arc.at(0.3).projection()).collect();
    assert_eq!(bench.group().finish, Quality::Draft);
    bench.draw();
    assert_eq!(bench.group().finish, Quality::Exact);
    assert!(
        bench.0.scene().arcs().zip(draft).all(|((_, arc), draft)| arc
            .at(0.3)
            .projection()
            .distance(&draft)
            < 1e-9)
    );
}
