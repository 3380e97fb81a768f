//! The editing logic, with no window.

use std::sync::Arc;

use glam::DVec2;

use super::document::{DiskChange, Document};
use super::recovery::{Recovery, orphans};
use super::session::Session;
use super::tools::TOOLS;
use super::ui::{Desk, Intent};
use super::worker::Shown;
use crate::drawing::stage::Stage;
use crate::geometry::{Arithmetic, Big, Precision, Xy};
use crate::scene::group::{Finish, Group, Key};
use crate::scene::style::Show;
use crate::scene::view::View;
use crate::{Conic, Kind, Massic, Options, Scene};

const CIRCLE: &str = "\
# A quarter circle
[view]
center = [0, 0]
height = 4

[[curve]]
control = [[1, 0], { point = [1, 1], weight = \"sqrt(2)/2\" }, [0, 1]] # exact
depth = 2
";

/// A session in a picture of 600 × 400, and the stage that draws it.
struct Bench(Session, Stage);

impl Bench {
    fn new(text: &str) -> Self {
        let mut bench =
            Self(Session::new(Scene::parse("test", text).unwrap(), None), Stage::default());
        bench.0.options = Options::new(600, 400);
        bench.draw();
        bench
    }

    /// With its scene in a file.
    fn on_disk(text: &str) -> (Self, tempfile::TempDir, std::path::PathBuf) {
        let (mut bench, folder) = (Self::new(text), tempfile::tempdir().unwrap());
        let path = folder.path().join("scene.toml");
        assert!(bench.0.save(&path));
        (bench, folder, path)
    }

    /// Ends the gesture and any dive, as frames of the window would.
    fn draw(&mut self) {
        self.0.grab = None;
        self.0.end_gesture();
        while self.0.advance(0.05) {}
        if let Some(request) = self.0.request(false) {
            self.0.shown = Some(Shown::draw(&mut self.1, &request).unwrap().0);
        }
    }

    fn drag(&mut self, from: [f64; 2], to: [f64; 2], snaps: bool) {
        let (from, to) = (DVec2::from(from), DVec2::from(to));
        self.0.press(from);
        self.0.drag(from, from.midpoint(to), snaps);
        self.0.drag(from.midpoint(to), to, snaps);
        self.draw();
    }

    fn group(&self) -> Arc<Group> {
        self.0.selection().unwrap()
    }

    fn text(&self) -> &str {
        self.0.scene().text()
    }

    fn conic(&self) -> Conic {
        self.0.scene().arcs().next().unwrap().1.try_into().unwrap()
    }

    fn world_at(&self, point: DVec2) -> Xy<Big> {
        let camera = self.0.camera().unwrap();
        camera.precision().apply(|| self.0.world_at(&camera, point))
    }
}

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
    assert_eq!(bench.group().finish, Finish::Draft);
    bench.draw();
    assert_eq!(bench.group().finish, Finish::Exact);
    assert!(
        bench.0.scene().arcs().zip(draft).all(|((_, arc), draft)| arc
            .at(0.3)
            .projection()
            .distance(&draft)
            < 1e-9)
    );
}

#[test]
fn triangles_and_addresses_lead_to_each_other() {
    let mut bench = Bench::new(&CIRCLE.replace("[0, 0]\nheight = 4", "[0.5, 0.5]\nheight = 1"));
    for path in [&[][..], &[true], &[false, true]] {
        let [a, b, c] = bench.0.triangle_of(path).unwrap();
        assert_eq!(bench.0.node_at(0.2 * a + 0.6 * b + 0.2 * c).as_deref(), Some(path));
    }
    bench.0.dive_to_text(&"011".repeat(100));
    bench.draw();
    bench.0.dive_to_child(true);
    bench.0.dive_to_sibling();
    bench.draw();
    let node = bench.0.current_node();
    assert!(
        node.len() == 301
            && node.ends_with(&[true, true, false])
            && bench.group().style.show.has(Show::Triangles)
    );
    assert!(bench.0.triangle_of(&node).unwrap()[1].distance(DVec2::new(0.0, 160.0)) < 1e-3);
    assert_eq!(bench.0.node_at(DVec2::new(0.0, 100.0)), Some(node));
    bench.0.dive_to_parent();
    bench.draw();
    bench.0.zoom(DVec2::ZERO, 0.25);
    assert!(matches!(&bench.0.view, View::Follow(follow) if follow.depth == 300.25));
}

#[test]
fn the_point_under_the_cursor_stays_there_to_the_limit() {
    let (mut bench, cursor) = (Bench::new(CIRCLE), DVec2::new(123.0, -45.0));
    for _ in 0..400 {
        let anchor = bench.world_at(cursor);
        bench.0.zoom(cursor, 31.7);
        assert!(
            bench.world_at(cursor).distance(&anchor) / bench.0.camera().unwrap().height() < 1e-9
        );
    }
    assert!(
        (bench.0.camera().unwrap().log_extent / std::f64::consts::LOG2_10 + 3000.0).abs() < 1e-3
    );
}

#[test]
fn a_held_zoom_stays_on_the_curve_and_is_saved_with_all_its_digits() {
    let (mut bench, _folder, path) = Bench::on_disk(CIRCLE);
    bench.0.holds_curve = true;
    for _ in 0..150 {
        bench.0.zoom(DVec2::new(60.0, 90.0), 3.7);
        bench.draw();
    }
    assert!(bench.0.save(&path));
    let reopened = Scene::open(path).unwrap();
    assert!(
        reopened.text().starts_with("# A quarter circle")
            && reopened.text().contains("\"sqrt(2)/2\" }, [0, 1]] # exact")
    );
    let View::Fixed { center: Some(center), height: Some(height), .. } = reopened.view else {
        panic!()
    };
    assert!((height.log_size() + 553.0).abs() < 1e-6);
    let off_circle =
        Precision::BASE.plus(1000).apply(|| ((center.length() - 1.0) / height).to_f64());
    assert!(off_circle.abs() < 0.4, "{off_circle}");
}

#[test]
fn depth_stops_at_its_limits() {
    let mut bench = Bench::new(CIRCLE);
    for (change, expected) in [(1, 3), (-10, 0), (20_000, 10_000)] {
        bench.0.change_depth(change);
        assert_eq!(bench.0.depth(0), expected);
    }
}

#[test]
fn a_changed_file_reloads_but_never_over_edits_or_a_good_picture() {
    let (mut bench, _folder, path) = Bench::on_disk(CIRCLE);
    let rewrite = |bench: &mut Bench, depth: &str| {
        std::fs::write(&path, CIRCLE.replace("depth = 2", &format!("depth = {depth}"))).unwrap();
        assert!(bench.0.check_disk() && !bench.0.check_disk());
    };
    assert!(!bench.0.check_disk());
    rewrite(&mut bench, "10");
    assert_eq!(bench.0.depth(0), 10);
    rewrite(&mut bench, "oops");
    assert!(
        bench.0.depth(0) == 10
            && matches!(&bench.0.document.disk_change, Some(DiskChange::Wrong(error)) if error.line() == Some(8))
    );

    bench.0.change_depth(1);
    rewrite(&mut bench, "100");
    assert!(
        bench.0.depth(0) == 11
            && matches!(bench.0.document.disk_change, Some(DiskChange::Conflicting(_)))
    );
    bench.0.change_document(|document| document.settle_conflict(true));
    assert!(bench.0.depth(0) == 100 && !bench.0.document.is_unsaved());
    bench.0.change_document(Document::undo);
    assert_eq!(bench.0.depth(0), 11);
}

#[test]
fn unsaved_work_is_left_for_recovery_only_by_a_window_that_is_gone() {
    let (mut bench, folder, path) = Bench::on_disk(CIRCLE);
    let (copies, mut fresh) = (folder.path().join("recovery"), Bench::new(""));
    let mut recovery = Recovery::new(&copies);
    bench.0.change_depth(5);
    recovery.update(&bench.0.document).unwrap();
    assert!(orphans(&copies).is_empty());
    drop(recovery);

    let orphan = orphans(&copies).pop().unwrap();
    assert!(fresh.0.recover(&orphan) && fresh.0.document.is_unsaved());
    assert_eq!((fresh.text(), fresh.0.document.path.as_ref()), (bench.text(), Some(&path)));
    orphan.discard();
    assert_eq!(std::fs::read_dir(copies).unwrap().count(), 0);
}

#[derive(Debug)]
struct Dropped(std::path::PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &std::path::Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

#[test]
fn the_panels_take_a_dropped_file_and_show_every_built_in_scene_at_any_size() {
    let (bench, folder, path) = Bench::on_disk(CIRCLE);
    let (mut desk, context) =
        (Desk::new(Bench::new("").0, false, folder.path()), egui::Context::default());
    let mut graphics = super::ui::Graphics::default();
    graphics.texture_side = 8192;
    desk.attach(&context, graphics);
    let frame = |desk: &mut Desk, side: f32, dropped_files: Vec<egui::DroppedFileHandle>| {
        let screen_rect =
            Some(egui::Rect::from_min_size(egui::Pos2::ZERO, egui::Vec2::splat(side)));
        context
            .run_ui(egui::RawInput { screen_rect, dropped_files, ..Default::default() }, |ui| {
                desk.show(ui)
            })
            .textures_delta
            .clear();
    };
    frame(&mut desk, 900.0, vec![Arc::new(Dropped(path))]);
    assert_eq!(desk.session.scene().text(), bench.text());
    for name in Scene::built_in_names() {
        desk.intend(Intent::BuiltIn(name));
        [1.0, 300.0, 1400.0].into_iter().for_each(|side| frame(&mut desk, side, Vec::new()));
        assert!(desk.session.title() == format!("{name} - massic") && desk.request().is_some());
    }
}

fn first_point_at(film: &Scene, time: f64) -> Xy {
    film.at(time).unwrap().arcs().next().unwrap().1.controls()[0].position().unwrap()
}

#[test]
fn a_key_holds_what_was_changed_and_the_start_keeps_its_value() {
    let mut bench = Bench::new(CIRCLE);
    assert!(bench.0.set_duration(4.0));
    for (time, from, to) in [(2.0, 100.0, 200.0), (4.0, 200.0, 150.0), (2.0, 200.0, 250.0)] {
        bench.0.scrub(time);
        bench.draw();
        bench.drag([from, 0.0], [to, 0.0], true);
        bench.0.set_key();
    }
    let film = Scene::parse("saved", bench.0.film().unwrap().text()).unwrap();
    assert_eq!(
        [0.0, 1.0, 2.0, 4.0].map(|time| first_point_at(&film, time).x),
        [1.0, 1.75, 2.5, 1.5]
    );
    assert!(film.text().contains("# exact"));
}

#[test]
fn a_live_recording_replays_drags_and_pans_at_their_times() {
    let mut bench = Bench::new(CIRCLE);
    bench.0.live = Some(Default::default());
    bench.0.sample(0.0);
    bench.drag([100.0, 0.0], [200.0, 0.0], true);
    bench.0.sample(1.0);
    bench.drag([-250.0, -150.0], [-150.0, -150.0], true);
    bench.0.sample(2.0);
    let panned = bench.0.view.clone();
    bench.0.finish_live();
    let film = Scene::parse("saved", bench.0.film().unwrap().text()).unwrap();
    assert_eq!(
        [0.0, 0.8, 1.0, 2.0].map(|time| first_point_at(&film, time).x),
        [1.0, 1.0, 2.0, 2.0]
    );
    let center = |view: &View| match view {
        View::Fixed { center: Some(center), .. } => center.x.to_f64(),
        _ => f64::NAN,
    };
    assert_eq!([1.5, 2.0].map(|time| center(&film.at(time).unwrap().view)), [0.0, -1.0]);
    assert_eq!(center(&panned), -1.0);
}

#[test]
fn a_surface_is_added_turned_edited_keyed_saved_and_removed() {
    let (mut bench, _folder, path) = Bench::on_disk(CIRCLE);
    bench.0.add_surface(super::space::SURFACES[0].1);
    bench.draw();
    let seen = |bench: &Bench, point: [f64; 3]| {
        bench.0.shown.as_ref().unwrap().eye.unwrap().project(point.into()).truncate()
    };
    // A drag to the right brings the near side to the right.
    let before = seen(&bench, [1.0, -2.0, 0.0]);
    bench.0.orbit(DVec2::new(20.0, 0.0));
    bench.draw();
    assert!(seen(&bench, [1.0, -2.0, 0.0]).x > before.x + 5.0);

    let center = bench.0.view.orbit().center.unwrap().to_array();
    bench.0.slide_in_space(DVec2::new(30.0, -10.0), DVec2::ZERO, 0.0);
    bench.0.zoom(DVec2::new(30.0, -10.0), 0.25);
    bench.draw();
    assert!(seen(&bench, center).distance(DVec2::new(30.0, -10.0)) < 1e-6);

    assert!(bench.0.set_duration(2.0));
    bench.0.scrub(1.0);
    let from = seen(&bench, [0.0, 0.0, 3.0]);
    bench.0.drag_control(bench.0.net_handle_at(from).unwrap(), from + DVec2::new(40.0, -25.0));
    bench.draw();
    let apex = |scene: &Scene| scene.patches().next().unwrap().1.net()[1][1].projection();
    let moved = apex(bench.0.scene());
    assert!(seen(&bench, moved).distance(from + DVec2::new(40.0, -25.0)) < 1.5);
    bench.0.set_key();
    assert!(bench.0.save(&path), "{:?}", bench.0.message);
    let saved = Scene::open(&path).unwrap();
    assert_eq!([apex(&saved), apex(&saved.at(1.0).unwrap())], [[0.0, 0.0, 3.0], moved]);

    let surface = bench.0.scene().surfaces[0].clone();
    bench.0.set_net_mass(&surface, [0, 1], "0");
    assert!(bench.0.scene().text().contains("{ vector = [-2, 0, 1] }"));
    bench.0.delete_surface(&surface);
    bench.draw();
    assert!(!bench.0.scene().is_in_space() && bench.0.camera().is_some(), "{:?}", bench.0.message);
    bench.0.change_document(Document::undo);
    assert!(bench.0.scene().is_in_space() && bench.0.camera().is_none());
}

#[test]
fn an_opened_drawing_is_never_saved_over() {
    let (mut bench, folder, _) = Bench::on_disk(CIRCLE);
    let (path, drawing) = (folder.path().join("a.svg"), "<svg><circle r=\"2\"/></svg>");
    std::fs::write(&path, drawing).unwrap();
    bench.0.open(&path);
    assert_eq!((bench.0.scene().arcs().count(), bench.0.title()), (1, "a.svg - massic".into()));
    assert!(bench.0.document.path.is_none() && !bench.0.save(&path));
    assert_eq!(std::fs::read_to_string(&path).unwrap(), drawing);
}
